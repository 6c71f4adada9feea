/* The one way into the table, for every feed: checks a report, and turns it into an update. */
#include "broadcaster/cycles/station.h"
#include "platform/io/clock.h"
#include "platform/text/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    NAMES_MAX = 4000, /* bytes */
    KNOWN_NAMES_MAX = 4096,
    FUTURE_MS = 60000, /* a live report dated further ahead is dated by its arrival */
    RECOUNT_MS = 1000,
    NO_ROOM = -1,
};

static bool has_fix(const adx_space *space, double x, double y)
{
    if (adx_is_globe(space))
        return fabs(x) <= 180 && fabs(y) <= 90 && (x != 0 || y != 0);
    double limit = adx_space_real(space, ADX_PLANE_LIMIT);
    return fabs(x) <= limit && fabs(y) <= limit;
}

static bool is_kept(const char *keep, const char *name)
{
    char *copy = adx_copy_text(keep);
    char *list = copy;
    const char *item = adx_next_item(&list);
    while (item && !adx_same_name(item, name))
        item = adx_next_item(&list);
    free(copy);
    return item != NULL;
}

static int add_attribute(adx_station *station, const char *name)
{
    adx_names *attributes = &station->attributes;
    adx_buffer clean = {0};
    adx_append_utf8(&clean, name, strlen(name));
    adx_buffer_extend(&clean, 1);
    uint32_t number = adx_names_find(attributes, (char *)clean.bytes, clean.size - 1);
    if (number == ADX_NO_NAME && attributes->count < ADX_ATTRIBUTES_MAX &&
        attributes->text.size + clean.size <= NAMES_MAX) {
        number = adx_names_add(attributes, (char *)clean.bytes, clean.size - 1);
        station->unsaved = true;
    }
    adx_buffer_free(&clean);
    return number == ADX_NO_NAME ? NO_ROOM : (int)number + 1;
}

/* From 1; 0 if the attribute is not kept. */
static int attribute_number(adx_station *station, const char *name)
{
    size_t length = strlen(name);
    uint32_t known = adx_names_find(&station->known_names, name, length);
    if (known != ADX_NO_NAME)
        return station->numbers.bytes[known];
    const char *keep = station->options.feed.keep;
    int number = keep && !is_kept(keep, name) ? 0 : add_attribute(station, name);
    if (number != NO_ROOM && station->known_names.count < KNOWN_NAMES_MAX && length <= ADX_ID_MAX) {
        adx_names_add(&station->known_names, name, length);
        *adx_buffer_extend(&station->numbers, 1) = (uint8_t)number;
    }
    return number;
}

/* Names are few and last for ever, so a report that was dropped must not use any up. */
static void forget_attributes(adx_station *station, uint32_t kept)
{
    adx_names all = station->attributes;
    adx_names_free(&station->known_names);
    station->attributes = station->known_names = (adx_names){0};
    station->numbers.size = 0;
    for (uint32_t i = 0; i < kept; i++)
        adx_names_add(&station->attributes, adx_names_get(&all, i), strlen(adx_names_get(&all, i)));
    adx_names_free(&all);
}

/* Forgets the categories that no object has any more. */
static void recount_categories(adx_station *station)
{
    const adx_table *table = &station->table;
    adx_names_free(&station->categories);
    station->categories = (adx_names){0};
    station->categories_counted_ms = adx_wall_ms();
    for (const adx_row *row = table->rows; table->categorised && row < adx_table_end(table); row++) {
        const char *name = (const char *)adx_table_record(table, row) + row->id_size;
        for (bool more = (row->flags & ADX_ROW_LIVE) && row->size > row->id_size + 1; more; more = *name == ',') {
            size_t length = 0;
            for (name++; name[length] && name[length] != ',' && (uint8_t)name[length] < ADX_FIELD_ABSENT;)
                length++;
            if (length > 0)
                adx_names_add(&station->categories, name, length);
            name += length;
        }
    }
}

static bool lists(const char *list, const char *end, const char *name, size_t length)
{
    for (; list < end; list += strcspn(list, ",") + 1)
        if (strncmp(list, name, length) == 0 && list[length] == ',')
            return true;
    return false;
}

/* Appends the categories as a field: trimmed, each once, and separated by commas. */
static adx_outcome add_categories(adx_station *station, const char *given)
{
    adx_buffer *out = &station->scratch;
    adx_names *names = &station->categories;
    if (station->categories_counted_ms == 0 ||
        (names->count + ADX_FILTER_MAX > ADX_CATEGORIES_MAX && !station->loading && station->replay.count == 0 &&
         adx_wall_ms() - station->categories_counted_ms > RECOUNT_MS))
        recount_categories(station);
    adx_buffer_extend(out, 1);
    size_t start = out->size;
    size_t size = start;
    adx_append_utf8(out, given, strlen(given));
    adx_buffer_extend(out, 1);
    char *list = (char *)out->bytes + start;
    for (const char *name; (name = adx_next_item(&list));) {
        size_t length = strlen(name);
        if (length > ADX_CATEGORY_NAME_MAX)
            return ADX_LONG_CATEGORY;
        if (length == 0 || lists((char *)out->bytes + start, (char *)out->bytes + size, name, length))
            continue;
        if (names->count >= ADX_CATEGORIES_MAX && adx_names_find(names, name, length) == ADX_NO_NAME)
            return ADX_MANY_CATEGORIES;
        adx_names_add(names, name, length);
        memmove(out->bytes + size, name, length);
        size += length;
        out->bytes[size++] = ',';
    }
    out->size = ADX_MAX(size, start + 1);
    out->bytes[out->size - 1] = 0;
    return ADX_APPLIED;
}

/* Follows the id in the scratch buffer with the fields. */
static adx_outcome add_fields(adx_station *station, const adx_report *report)
{
    adx_buffer *out = &station->scratch;
    size_t numbers = report->categories != NULL;
    if (report->categories && strlen(report->categories) > 2 * (size_t)ADX_RECORD_MAX)
        return ADX_LONG_RECORD;
    adx_outcome outcome = report->categories ? add_categories(station, report->categories) : ADX_APPLIED;
    for (size_t i = 0; i < report->pair_count && outcome == ADX_APPLIED; i++) {
        int number = attribute_number(station, report->pairs[i].name);
        if (number == NO_ROOM)
            return ADX_MANY_ATTRIBUTES;
        if (number == 0)
            continue;
        *adx_buffer_extend(out, 1) = (uint8_t)number;
        adx_append_utf8(out, report->pairs[i].value, strnlen(report->pairs[i].value, ADX_RECORD_MAX));
        adx_buffer_extend(out, 1);
        numbers++;
    }
    size_t size = out->size - numbers + 1;
    if (outcome == ADX_APPLIED && size > station->table.record_max)
        return station->options.record ? ADX_OVER_RECORD : ADX_LONG_RECORD;
    return outcome;
}

/* The id and the categories go by the names of their options, or else by `id` and `category`. NULL if it has none. */
static const char *value_named(const adx_feed_options *options, const adx_report *report, const char *name)
{
    for (size_t i = 0; i < report->pair_count; i++)
        if (adx_same_name(report->pairs[i].name, name))
            return report->pairs[i].value;
    if (adx_same_name(name, "id") || (options->columns[ADX_ID] && adx_same_name(name, options->columns[ADX_ID])))
        return report->id;
    const char *category = options->columns[ADX_CATEGORY];
    return adx_same_name(name, category ? category : "category") ? report->categories : NULL;
}

static bool passes_where(const adx_feed_options *options, const adx_report *report)
{
    for (size_t i = 0; i < options->where.count; i++) {
        const char *test = options->where.items[i];
        const char *equals = strchr(test, '=');
        bool is_negated = equals[-1] == '!';
        char name[ADX_ID_MAX + 1];
        snprintf(name, sizeof name, "%.*s", (int)(equals - test) - is_negated, test);
        const char *value = value_named(options, report, name);
        if ((strcmp(value ? value : "", equals + 1) == 0) == is_negated)
            return false;
    }
    return true;
}

static adx_outcome take(adx_station *station, const adx_report *report, bool *deferred)
{
    adx_fault fault;
    if (!report->deleted && !passes_where(&station->options.feed, report))
        return ADX_FILTERED;
    station->scratch.size = 0;
    adx_append_utf8(&station->scratch, report->id, strnlen(report->id, ADX_ID_MAX + 1));
    size_t id_size = station->scratch.size;
    if (id_size == 0 || id_size > ADX_ID_MAX)
        return id_size ? ADX_LONG_ID : ADX_MALFORMED;
    if (!station->space_settled && !report->deleted && (report->space || !isnan(report->x)) &&
        !adx_station_settle_space(station, report->space ? report->space : AIRDEX_GLOBE, &fault))
        return ADX_OTHER_SPACE;
    if (report->space && (report->space == AIRDEX_GLOBE) != (adx_is_globe(&station->space)))
        return ADX_OTHER_SPACE;
    if (report->deleted || !has_fix(&station->space, report->x, report->y)) {
        adx_row *row = adx_table_find(&station->table, (char *)station->scratch.bytes, id_size);
        if (row && report->deleted)
            adx_table_remove(&station->table, row);
        else if (row && report->polled)
            row->flags |= ADX_ROW_SEEN;
        return report->deleted ? ADX_APPLIED : ADX_NO_FIX;
    }
    adx_outcome outcome = add_fields(station, report);
    if (outcome != ADX_APPLIED)
        return outcome;
    adx_update update = {.id = (char *)station->scratch.bytes,
                         .fields = station->scratch.bytes + id_size,
                         .id_size = id_size,
                         .fields_size = station->scratch.size - id_size,
                         .at = adx_space_round(&station->space, report->x, report->y),
                         .time_ms = report->time_ms};
    update.flags = (uint8_t)((report->polled ? 0 : ADX_ROW_PUSHED) |
                             (adx_station_covers(station, update.at) ? 0 : ADX_ROW_HIDDEN));
    update.reported = (adx_reported){NAN, NAN};
    if (station->table.keeps_tracks)
        update.reported = adx_station_reported(station, report);
    station->table.estimator.ids_are_places = station->row_ids;
    update.whole = report->polled && !station->loading;
    if (station->loading && (report->time_ms != ADX_NO_TIME || station->resuming)) {
        if (report->time_ms != ADX_NO_TIME)
            adx_replay_add(&station->replay, &update);
        *deferred = true;
        return ADX_APPLIED;
    }
    int64_t now_ms = adx_station_now_ms(station);
    update.dated = report->time_ms != ADX_NO_TIME && report->time_ms <= now_ms + FUTURE_MS;
    update.time_ms = update.dated ? report->time_ms : now_ms;
    return adx_table_set(&station->table, &update);
}

adx_outcome adx_station_take(adx_station *station, const adx_report *report)
{
    bool deferred = false;
    uint32_t attributes = station->attributes.count;
    adx_outcome outcome = take(station, report, &deferred);
    if (outcome >= ADX_NO_FIX && station->attributes.count > attributes)
        forget_attributes(station, attributes);
    station->outcomes[outcome] += !deferred;
    return outcome;
}

void adx_station_complain(const adx_station *station, const char *source, adx_outcome outcome)
{
    uint64_t count = station->outcomes[outcome];
    uint64_t round = count;
    while (outcome >= ADX_NO_FIX && round > 0 && round % 10 == 0)
        round /= 10;
    if (outcome >= ADX_NO_FIX && (count <= 3 || round == 1))
        adx_log("%s: dropped a report (%llu so far): %s", source, (unsigned long long)count,
                adx_outcome_texts[outcome].cause);
}
