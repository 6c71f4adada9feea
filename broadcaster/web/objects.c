/* The table as GeoJSON. */
#include "broadcaster/web/web.h"
#include "platform/text/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MATCHES_MAX = 12 };

/* What is needed of the station, copied so that its lock is not held while writing. */
typedef struct {
    adx_buffer rows, records, names;
    adx_buffer estimates; /* A search has one for each row. */
    adx_space space;
    bool categorised, has_velocities, is_search;
    uint32_t matches; /* Of a search, of which only the first are copied. */
} copy;

static void copy_row(copy *c, const adx_table *table, adx_row row)
{
    adx_buffer_append(&c->records, adx_table_record(table, &row), row.size);
    row.record = (uint32_t)(c->records.size - row.size);
    adx_buffer_append(&c->rows, &row, sizeof row);
}

static void copy_schema(copy *c, const adx_station *station)
{
    adx_buffer_append(&c->names, adx_station_store(station)->attributes.text.bytes,
                      adx_station_store(station)->attributes.text.size);
    c->space = adx_station_store(station)->space;
    c->categorised = adx_station_store(station)->table.categorised;
    c->has_velocities = adx_config_estimates(adx_station_config_of(station));
}

static copy copy_objects(adx_host *host, double limit)
{
    const adx_station *station = adx_host_lock(host);
    const adx_table *table = &adx_station_store(station)->table;
    copy c = {0};
    uint64_t on_air = 0;
    for (uint32_t i = 0; i < table->row_count; i++)
        on_air += adx_is_on_air(&table->rows[i]);
    uint64_t wanted = (uint64_t)fmin(limit, (double)on_air);
    uint64_t passed = 0;
    for (uint32_t i = 0; i < table->row_count; i++) {
        adx_row row = table->rows[i];
        /* This takes just `wanted` of them, evenly spread. */
        if (!adx_is_on_air(&row) || passed++ * wanted % on_air >= wanted)
            continue;
        copy_row(&c, table, row);
    }
    copy_schema(&c, station);
    adx_host_unlock(host);
    return c;
}

static void copy_match(copy *c, const adx_station *station, const adx_row *row)
{
    adx_shown_object shown = adx_show_object(station, row, adx_station_data_ms(station));
    adx_row moved = *row;
    moved.at = shown.at;
    copy_row(c, &adx_station_store(station)->table, moved);
    adx_buffer_append(&c->estimates, &shown, sizeof shown);
}

/* Whether the id, a category or an attribute holds the text, in either case. */
static bool holds_text(const adx_table *table, const adx_row *row, const char *sought)
{
    char record[ADX_RECORD_MAX + 1];
    size_t size = ADX_MIN(row->size, sizeof record);
    memcpy(record, adx_table_record(table, row), size);
    record[size - 1] = 0;
    for (const char *field = record; field < record + size; field += strlen(field) + 1)
        if (strcasestr(field, sought))
            return true;
    return false;
}

/* The object with this id; or else, unless only that is wanted, the first few that hold the text. */
static copy copy_matches(adx_host *host, const char *sought, bool is_exact)
{
    const adx_station *station = adx_host_lock(host);
    const adx_table *table = &adx_station_store(station)->table;
    copy c = {.is_search = true};
    const adx_row *exact = strlen(sought) <= ADX_ID_MAX ? adx_table_find(table, sought, strlen(sought)) : NULL;
    if (exact && adx_is_on_air(exact)) {
        copy_match(&c, station, exact);
        c.matches = 1;
        is_exact = true;
    }
    for (const adx_row *row = table->rows; row < adx_table_end(table) && !is_exact; row++) {
        if (!adx_is_on_air(row) || !holds_text(table, row, sought))
            continue;
        if (c.matches < MATCHES_MAX)
            copy_match(&c, station, row);
        c.matches++;
    }
    copy_schema(&c, station);
    adx_host_unlock(host);
    return c;
}

static void write_estimate(FILE *out, const copy *c, const adx_shown_object *shown)
{
    adx_heading heading = adx_heading_of(&c->space, shown);
    fprintf(out, ",\"age\":%.1f", (double)shown->age_ms / 1e3);
    if (c->has_velocities)
        fprintf(out, ",\"speed\":%.2f,\"course\":%.0f", heading.speed_m_s, heading.course_degrees);
}

static void write_categories(FILE *out, char *list)
{
    const char *separator = "";
    fputs(",\"categories\":[", out);
    for (const char *name; (name = adx_next_item(&list)) && *name; separator = ",") {
        fputs(separator, out);
        adx_write_json(out, name);
    }
    fputc(']', out);
}

void adx_write_attributes(FILE *out, const uint8_t *record, size_t size, bool is_categorised, const adx_buffer *names)
{
    adx_field fields[ADX_ATTRIBUTES_MAX + 2];
    size_t count = adx_record_split(record, size, fields);
    const char *separator = "";
    fputc('{', out);
    for (size_t i = 1U + is_categorised, at = 0; i < count && at < names->size;
         i++, at += strlen((char *)names->bytes + at) + 1) {
        char text[ADX_RECORD_MAX + 1];
        if (!fields[i].text)
            continue;
        snprintf(text, sizeof text, "%.*s", (int)fields[i].size, (const char *)fields[i].text);
        fputs(separator, out);
        adx_write_json(out, (char *)names->bytes + at);
        fputc(':', out);
        adx_write_json(out, text);
        separator = ",";
    }
    fputc('}', out);
}

static void write_feature(FILE *out, const copy *c, const adx_row *row)
{
    uint8_t *record = c->records.bytes + row->record;
    char id[ADX_ID_MAX + 1];
    snprintf(id, sizeof id, "%.*s", row->id_size, (const char *)record);
    fputs("{\"type\":\"Feature\",\"id\":", out);
    adx_write_json(out, id);
    fprintf(out, ",\"geometry\":{\"type\":\"Point\",\"coordinates\":[%.12g,%.12g]},\"properties\":",
            adx_space_real(&c->space, row->at.x), adx_space_real(&c->space, row->at.y));
    adx_write_attributes(out, record, row->size, c->categorised, &c->names);
    record[row->size - 1] = 0;
    if (c->categorised)
        write_categories(out, row->size > row->id_size + 1 ? (char *)record + row->id_size + 1 : NULL);
    if (c->estimates.size > 0)
        write_estimate(out, c,
                       (const adx_shown_object *)(void *)c->estimates.bytes +
                           (row - (const adx_row *)(void *)c->rows.bytes));
    fputc('}', out);
}

static void write_and_free(FILE *out, copy *c)
{
    fputs("{\"type\":\"FeatureCollection\",", out);
    if (c->is_search)
        fprintf(out, "\"matches\":%u,", c->matches);
    fputs("\"features\":[", out);
    for (size_t at = 0; at < c->rows.size; at += sizeof(adx_row)) {
        fputs(at ? ",\n" : "\n", out);
        write_feature(out, c, (const adx_row *)(void *)(c->rows.bytes + at));
    }
    fputs("\n]}\n", out);
    adx_buffer_free(&c->rows);
    adx_buffer_free(&c->records);
    adx_buffer_free(&c->names);
    adx_buffer_free(&c->estimates);
}

unsigned adx_serve_find(adx_request *request)
{
    const char *sought = adx_request_text(request, "id");
    if (!sought || !*sought) {
        fputs("give an id, or a part of one or of an attribute\n", request->out);
        return 400;
    }
    copy c = copy_matches(request->web->live->host, sought, adx_request_text(request, "exact") != NULL);
    write_and_free(request->out, &c);
    return 200;
}

unsigned adx_serve_objects(adx_request *request)
{
    double limit = adx_request_number(request, "limit", UINT32_MAX);
    if (!(limit >= 1)) {
        fputs("limit is a number from 1\n", request->out);
        return 400;
    }
    copy c = copy_objects(request->web->live->host, limit);
    write_and_free(request->out, &c);
    return 200;
}
