/* A report's categories and attributes, as the fields of a record. */
#include "broadcaster/core/intake/rules.h"

#include <string.h>

enum { NAMES_BYTES_MAX = 4000, KNOWN_NAMES_MAX = 4096, RECOUNT_MS = 1000, NO_ROOM = -1 };

/* A new name may fill the names up to one part in `share`. */
static int add_attribute(adx_station *station, const char *name, uint32_t share)
{
    adx_names *attributes = &station->store.attributes;
    adx_buffer clean = {0};
    adx_append_utf8(&clean, name, strlen(name));
    adx_buffer_extend(&clean, 1);
    uint32_t number = adx_names_find(attributes, (char *)clean.bytes, clean.size - 1);
    if (number == ADX_NO_NAME && attributes->count < ADX_ATTRIBUTES_MAX / share &&
        attributes->text.size + clean.size <= NAMES_BYTES_MAX / share) {
        number = adx_names_add(attributes, (char *)clean.bytes, clean.size - 1);
        station->store.unsaved = true;
    }
    adx_buffer_free(&clean);
    return number == ADX_NO_NAME ? NO_ROOM : (int)number + 1;
}

/* From 1; 0 if the attribute is not kept. Messages without a position are of many kinds, and so may use up only half
 * of the names. */
static int attribute_number(adx_batch *batch, const char *name, bool lacks_position)
{
    adx_station *station = batch->station;
    adx_source_notes *notes = &batch->source->notes;
    if (notes->attributes_epoch != station->store.attributes_epoch) {
        adx_names_free(&notes->known_names);
        notes->numbers.size = 0;
        notes->attributes_epoch = station->store.attributes_epoch;
    }
    size_t length = strlen(name);
    uint32_t known = adx_names_find(&notes->known_names, name, length);
    if (known != ADX_NO_NAME)
        return notes->numbers.bytes[known];
    const char *keep = batch->source->options.keep;
    const char *confidence = batch->source->options.confidence_column;
    bool is_kept = !keep || adx_list_has_name(keep, name) || (confidence && adx_same_name(confidence, name));
    int number = is_kept ? add_attribute(station, name, lacks_position ? 2 : 1) : 0;
    if (number != NO_ROOM && notes->known_names.count < KNOWN_NAMES_MAX && length <= ADX_ID_MAX) {
        adx_names_add(&notes->known_names, name, length);
        *adx_buffer_extend(&notes->numbers, 1) = (uint8_t)number;
    }
    return number == NO_ROOM && lacks_position ? 0 : number;
}

void adx_forget_attributes(adx_station *station, uint32_t kept)
{
    adx_names all = station->store.attributes;
    station->store.attributes = (adx_names){0};
    station->store.attributes_epoch++;
    for (uint32_t i = 0; i < kept; i++)
        adx_names_add(&station->store.attributes, adx_names_get(&all, i), strlen(adx_names_get(&all, i)));
    adx_names_free(&all);
}

/* Forgets the categories that no object has any more. */
static void recount_categories(adx_station *station)
{
    const adx_table *table = &station->store.table;
    adx_names_free(&station->store.categories);
    station->store.categories = (adx_names){0};
    station->store.categories_counted_ms = station->now_ms;
    for (const adx_row *row = table->rows; table->categorised && row < adx_table_end(table); row++) {
        const char *name = (const char *)adx_table_record(table, row) + row->id_size;
        for (bool more = (row->flags & ADX_ROW_LIVE) && row->size > row->id_size + 1; more; more = *name == ',') {
            size_t length = 0;
            for (name++; name[length] && name[length] != ',' && (uint8_t)name[length] < ADX_FIELD_ABSENT;)
                length++;
            if (length > 0)
                adx_names_add(&station->store.categories, name, length);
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
static adx_outcome add_categories(adx_batch *batch, const char *given)
{
    adx_station *station = batch->station;
    adx_buffer *out = &station->scratch;
    adx_names *names = &station->store.categories;
    if (station->store.categories_counted_ms == 0 ||
        (names->count + ADX_FILTER_MAX > ADX_CATEGORIES_MAX && batch->carrier != ADX_IN_FILE &&
         station->playback.replay.count == 0 &&
         batch->station->now_ms - station->store.categories_counted_ms > RECOUNT_MS))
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

/* An empty value says nothing in a message that is only about attributes. */
static bool is_sent(const adx_source *source, const adx_report *report, const adx_pair *pair)
{
    if (pair->use == ADX_NOT_SENT || (report->lacks_position && !*pair->value))
        return false;
    const char *confidence = source->options.confidence_column;
    return pair->use == ADX_ATTRIBUTE || source->options.keep || (confidence && adx_same_name(confidence, pair->name));
}

/* The length of a value that is JSON's text for a list or an object; 0 for any other. */
static size_t nested_length(const adx_pair *pair)
{
    return *pair->value == '{' || *pair->value == '[' ? strlen(pair->value) : 0;
}

/* It leaves out nested values of `nested_max` bytes or more, and gives the longest that it does not. */
static adx_outcome add_attributes(adx_batch *batch, const adx_report *report, size_t nested_max,
                                  const adx_pair **longest)
{
    adx_station *station = batch->station;
    adx_buffer *out = &station->scratch;
    size_t numbers = report->categories != NULL;
    *longest = NULL;
    for (size_t i = 0; i < report->pair_count; i++) {
        const adx_pair *pair = &report->pairs[i];
        if (!is_sent(batch->source, report, pair) || nested_length(pair) >= nested_max)
            continue;
        int number = attribute_number(batch, pair->name, report->lacks_position);
        if (number == NO_ROOM)
            return ADX_MANY_ATTRIBUTES;
        if (number == 0)
            continue;
        if (nested_length(pair) > (*longest ? nested_length(*longest) : 0))
            *longest = pair;
        *adx_buffer_extend(out, 1) = (uint8_t)number;
        adx_append_utf8(out, pair->value, strnlen(pair->value, ADX_RECORD_MAX));
        adx_buffer_extend(out, 1);
        numbers++;
    }
    if (out->size - numbers > station->store.table.record_max)
        return station->config.air.record ? ADX_OVER_RECORD : ADX_LONG_RECORD;
    return ADX_APPLIED;
}

adx_outcome adx_add_fields(adx_batch *batch, const adx_report *report)
{
    adx_buffer *out = &batch->station->scratch;
    const adx_pair *longest;
    if (report->categories && strlen(report->categories) > 2 * (size_t)ADX_RECORD_MAX)
        return ADX_LONG_RECORD;
    adx_outcome outcome = report->categories ? add_categories(batch, report->categories) : ADX_APPLIED;
    if (outcome != ADX_APPLIED)
        return outcome;
    size_t start = out->size;
    outcome = add_attributes(batch, report, SIZE_MAX, &longest);
    while (outcome == ADX_LONG_RECORD && longest) {
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_LARGE_ATTRIBUTE, .text = longest->name});
        out->size = start;
        outcome = add_attributes(batch, report, nested_length(longest), &longest);
    }
    return outcome;
}
