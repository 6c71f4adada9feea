/* The table as GeoJSON. */
#include "broadcaster/web/web.h"
#include "platform/text/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What is needed of the station, copied so that its lock is not held while writing. */
typedef struct {
    adx_buffer rows, records, names;
    adx_space space;
    bool categorised;
} copy;

static bool is_shown(const adx_row *row)
{
    return (row->flags & (ADX_ROW_LIVE | ADX_ROW_HIDDEN)) == ADX_ROW_LIVE;
}

static copy copy_objects(adx_station *station, double limit)
{
    const adx_table *table = &station->table;
    copy c = {0};
    pthread_mutex_lock(&station->lock);
    uint64_t shown = 0;
    for (uint32_t i = 0; i < table->row_count; i++)
        shown += is_shown(&table->rows[i]);
    uint64_t wanted = (uint64_t)fmin(limit, (double)shown);
    uint64_t passed = 0;
    for (uint32_t i = 0; i < table->row_count; i++) {
        adx_row row = table->rows[i];
        /* This takes just `wanted` of them, evenly spread. */
        if (!is_shown(&row) || passed++ * wanted % shown >= wanted)
            continue;
        adx_buffer_append(&c.records, adx_table_record(table, &row), row.size);
        row.record = (uint32_t)(c.records.size - row.size);
        adx_buffer_append(&c.rows, &row, sizeof row);
    }
    adx_buffer_append(&c.names, station->attributes.text.bytes, station->attributes.text.size);
    c.space = station->space;
    c.categorised = table->categorised;
    pthread_mutex_unlock(&station->lock);
    return c;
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

static void write_feature(FILE *out, const copy *c, const adx_row *row)
{
    uint8_t *record = c->records.bytes + row->record;
    adx_field fields[ADX_ATTRIBUTES_MAX + 2];
    size_t count = adx_record_split(record, row->size, fields);
    record[row->size - 1] = 0;
    fputs("{\"type\":\"Feature\",\"id\":", out);
    adx_write_json(out, (const char *)record);
    fprintf(out, ",\"geometry\":{\"type\":\"Point\",\"coordinates\":[%.12g,%.12g]},\"properties\":{",
            adx_space_real(&c->space, row->at.x), adx_space_real(&c->space, row->at.y));
    const char *separator = "";
    for (size_t i = 1U + c->categorised, at = 0; i < count && at < c->names.size;
         i++, at += strlen((char *)c->names.bytes + at) + 1) {
        if (!fields[i].text)
            continue;
        fputs(separator, out);
        adx_write_json(out, (char *)c->names.bytes + at);
        fputc(':', out);
        adx_write_json(out, (const char *)fields[i].text);
        separator = ",";
    }
    fputc('}', out);
    if (c->categorised)
        write_categories(out, count > 1 ? (char *)record + row->id_size + 1 : NULL);
    fputc('}', out);
}

unsigned adx_serve_objects(adx_request *request)
{
    double limit = adx_request_number(request, "limit", UINT32_MAX);
    if (!(limit >= 1)) {
        fputs("limit is a number from 1\n", request->out);
        return 400;
    }
    copy c = copy_objects(request->web->live->station, limit);
    fputs("{\"type\":\"FeatureCollection\",\"features\":[", request->out);
    for (size_t at = 0; at < c.rows.size; at += sizeof(adx_row)) {
        fputs(at ? ",\n" : "\n", request->out);
        write_feature(request->out, &c, (const adx_row *)(void *)(c.rows.bytes + at));
    }
    fputs("\n]}\n", request->out);
    adx_buffer_free(&c.rows);
    adx_buffer_free(&c.records);
    adx_buffer_free(&c.names);
    return 200;
}
