#include "broadcaster/core/objects/table.h"

#include "index_formats/memory/names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NUMBER_MASK = 0xFFFFFF, RECORDS_MIN = 1 << 16 };
enum { FINE_FIX_MS = 200000 }; /* A fine fix outranks a coarse one for so long. A moored ship reports every 180 s. */

static uint64_t hash_of(const adx_table *table, const adx_row *row)
{
    return adx_text_hash((const char *)adx_table_record(table, row), row->id_size);
}

static uint32_t *find_slot(const adx_table *table, const char *id, size_t size, uint64_t hash)
{
    for (uint32_t at = (uint32_t)hash;; at++) {
        uint32_t *slot = &table->slots[at & (table->slot_count - 1)];
        if (*slot == 0)
            return slot;
        const adx_row *row = &table->rows[(*slot & NUMBER_MASK) - 1];
        if (*slot >> 24 == hash >> 56 && row->id_size == size && memcmp(adx_table_record(table, row), id, size) == 0)
            return slot;
    }
}

adx_row *adx_table_find(const adx_table *table, const char *id, size_t id_size)
{
    uint32_t slot = table->slot_count ? *find_slot(table, id, id_size, adx_text_hash(id, id_size)) : 0;
    return slot ? &table->rows[(slot & NUMBER_MASK) - 1] : NULL;
}

static void place(adx_table *table, const adx_row *row)
{
    uint64_t hash = hash_of(table, row);
    *find_slot(table, (const char *)adx_table_record(table, row), row->id_size, hash) =
        (uint32_t)(hash >> 56) << 24 | (uint32_t)(row - table->rows + 1);
}

static void enter(adx_table *table, const adx_row *row)
{
    if (++table->objects <= table->slot_count / 3 * 2) {
        place(table, row);
        return;
    }
    adx_free(table->slots);
    table->slot_count = ADX_MAX(2 * table->slot_count, 64);
    table->slots = adx_alloc(table->slot_count, sizeof *table->slots);
    for (const adx_row *other = table->rows; other < adx_table_end(table); other++)
        if (other->flags & ADX_ROW_LIVE)
            place(table, other);
}

/* Closes the gap, so that no probe stops short and no tombstones pile up. */
static void leave(adx_table *table, const adx_row *row)
{
    uint32_t mask = table->slot_count - 1;
    uint32_t gap =
        (uint32_t)(find_slot(table, (const char *)adx_table_record(table, row), row->id_size, hash_of(table, row)) -
                   table->slots);
    for (uint32_t at = (gap + 1) & mask; table->slots[at]; at = (at + 1) & mask) {
        uint32_t home = (uint32_t)hash_of(table, &table->rows[(table->slots[at] & NUMBER_MASK) - 1]);
        if (((at - home) & mask) >= ((at - gap) & mask)) {
            table->slots[gap] = table->slots[at];
            gap = at;
        }
    }
    table->slots[gap] = 0;
    table->objects--;
}

/* Copies the live records to new memory, since a builder may be reading the old. With `widen`, each gains a field
 * for categories. */
static void rewrite_records(adx_table *table, bool widen)
{
    adx_buffer old = table->records;
    size_t live = old.size - table->garbage + (widen ? table->objects : 0);
    size_t capacity = ADX_MIN(2 * live + RECORDS_MIN, UINT32_MAX);
    table->records = (adx_buffer){adx_realloc(NULL, capacity, 1), 0, capacity};
    table->garbage = 0;
    for (adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if (!(row->flags & ADX_ROW_LIVE))
            continue;
        const uint8_t *record = old.bytes + row->record;
        size_t head = widen && row->size > row->id_size + 1 ? row->id_size + 1U : 0;
        row->record = (uint32_t)table->records.size;
        adx_buffer_append(&table->records, record, head);
        adx_buffer_extend(&table->records, head > 0);
        adx_buffer_append(&table->records, record + head, row->size - head);
        row->size = (uint16_t)(row->size + (head > 0));
        row->flags |= head > 0 ? ADX_ROW_REWRITTEN | ADX_ROW_UNSAVED : 0;
    }
    if (old.bytes != table->lent)
        adx_free(old.bytes);
}

static bool make_room(adx_table *table, size_t size)
{
    if (table->records.size - table->garbage > UINT32_MAX / 4 * 3)
        return false;
    if (table->records.capacity - table->records.size < size)
        rewrite_records(table, false);
    return true;
}

static void store_record(adx_table *table, adx_row *row, const uint8_t *record, size_t size)
{
    table->garbage += row->size;
    row->record = (uint32_t)table->records.size;
    row->size = (uint16_t)size;
    adx_buffer_append(&table->records, record, size);
}

/* Writes the record that the update makes of a row's, and returns its size even if that is over the limit. */
static size_t compose(const adx_table *table, const adx_row *row, const adx_update *update, uint8_t *record)
{
    adx_field fields[ADX_ATTRIBUTES_MAX + 2];
    size_t count = row && !update->whole ? adx_record_split(adx_table_record(table, row), row->size, fields) : 1;
    fields[0] = (adx_field){(const uint8_t *)update->id, update->id_size};
    for (const uint8_t *at = update->fields; at < update->fields + update->fields_size;) {
        size_t number = *at++ + (size_t)table->categorised;
        for (; count <= number; count++)
            fields[count] = (adx_field){table->categorised && count == 1 ? at : NULL, 0};
        fields[number] = (adx_field){at, strlen((const char *)at)};
        at += fields[number].size + 1;
    }
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        static const uint8_t absent = ADX_FIELD_ABSENT;
        adx_field field = fields[i].text ? fields[i] : (adx_field){&absent, 1};
        if (size + field.size < ADX_RECORD_MAX) {
            memcpy(record + size, field.text, field.size);
            record[size + field.size] = i + 1 < count ? 0 : ADX_RECORD_END;
        }
        size += field.size + 1;
    }
    return size;
}

static adx_row *take_row(adx_table *table)
{
    if (table->free_row) {
        adx_row *row = &table->rows[table->free_row - 1];
        table->free_row = row->record; // NOLINT(clang-analyzer-core.NullDereference): a free row is among the rows
        return row;
    }
    table->rows = adx_grow(table->rows, table->row_count, &table->row_capacity, sizeof *table->rows);
    return &table->rows[table->row_count++];
}

static bool categorise(adx_table *table)
{
    for (const adx_row *row = table->rows; row < adx_table_end(table); row++)
        if ((row->flags & ADX_ROW_LIVE) && row->size > row->id_size + 1 && row->size >= table->record_max)
            return false;
    rewrite_records(table, true);
    table->categorised = table->changed = true;
    return true;
}

static adx_outcome set_record(adx_table *table, adx_row **row, const adx_update *update)
{
    uint8_t record[ADX_RECORD_MAX];
    adx_outcome too_long = table->record_max < ADX_RECORD_MAX ? ADX_OVER_RECORD : ADX_LONG_RECORD;
    if (update->fields_size > 0 && update->fields[0] == 0 && !table->categorised && !categorise(table))
        return too_long;
    size_t size = compose(table, *row, update, record);
    if (size > table->record_max)
        return too_long;
    if (*row && (*row)->size == size && memcmp(adx_table_record(table, *row), record, size) == 0)
        return ADX_APPLIED;
    if ((!*row && table->objects >= table->objects_max) || !make_room(table, size))
        return ADX_MANY_OBJECTS;
    bool is_new = !*row;
    if (is_new)
        *(*row = take_row(table)) = (adx_row){.id_size = (uint8_t)update->id_size, .flags = ADX_ROW_LIVE};
    store_record(table, *row, record, size);
    if (is_new)
        enter(table, *row);
    (*row)->flags |= ADX_ROW_REWRITTEN;
    table->rows_have_shifted |= table->estimator.ids_are_row_numbers && table->has_been_taken;
    table->changed = true;
    return ADX_APPLIED;
}

void adx_table_keep_tracks(adx_table *table)
{
    ADX_ASSERT(table->row_count == 0);
    table->keeps_tracks = true;
}

void adx_table_drop_tracks(adx_table *table)
{
    adx_free(table->tracks);
    table->tracks = NULL;
    table->track_capacity = 0;
    table->keeps_tracks = false;
}

static adx_track *track_of(adx_table *table, const adx_row *row)
{
    if (table->track_capacity < table->row_capacity) {
        table->track_capacity = table->row_capacity;
        table->tracks = adx_realloc(table->tracks, table->track_capacity, sizeof *table->tracks);
        if (table->estimator.ways)
            table->travellers = adx_realloc(table->travellers, table->track_capacity, sizeof *table->travellers);
    }
    return &table->tracks[row - table->rows];
}

static adx_traveller *traveller_of(const adx_table *table, const adx_row *row)
{
    return table->travellers ? &table->travellers[row - table->rows] : NULL;
}

static void begin_track(adx_table *table, const adx_row *row, adx_owner owner, const adx_fix *fix)
{
    adx_feed_model *model = adx_estimator_model(&table->estimator, adx_feed_of_owner(owner));
    adx_track_begin(&table->estimator, model, track_of(table, row), fix);
    if (table->travellers)
        *traveller_of(table, row) = (adx_traveller){0};
}

static void end_trail(adx_table *table, const adx_row *row)
{
    if (table->trails.length_ms > 0)
        adx_trails_end(&table->trails, adx_table_record(table, row), row->size, row->id_size, table->categorised);
}

/* The first fix outside the station's area ends the trail, so that the way out is in it. */
static void extend_trail(adx_table *table, const adx_row *row)
{
    if (table->trails.length_ms > 0)
        adx_trails_add(&table->trails, (const char *)adx_table_record(table, row), row->id_size,
                       (adx_kept_fix){row->time_ms, row->at, 0}, track_of(table, row)->serial,
                       table->estimator.ids_are_row_numbers);
    if (row->flags & ADX_ROW_HIDDEN)
        end_trail(table, row);
}

/* The row still has the fix before. A new time or velocity changes what is on air, even at the same position. */
static void follow(adx_table *table, const adx_row *row, bool is_new, const adx_update *update)
{
    adx_track *track = track_of(table, row);
    adx_feed_model *model = adx_estimator_model(&table->estimator, adx_feed_of_owner(update->owner));
    adx_fix fix = {update->at, update->time_ms - row->time_ms, update->reported, update->dated};
    if (is_new)
        begin_track(table, row, update->owner, &fix);
    else
        adx_track_follow(&table->estimator, model, track, traveller_of(table, row), &fix);
    table->has_new_fixes = true;
}

adx_owner adx_table_owner(const adx_table *table, const adx_row *row)
{
    size_t number = (size_t)(row - table->rows);
    if (!(row->flags & ADX_ROW_PUSHED))
        return ADX_MAIN_FEED;
    return number < table->owner_capacity ? table->owners[number] : ADX_NO_OWNER;
}

static void set_owner(adx_table *table, adx_row *row, adx_owner owner)
{
    size_t number = (size_t)(row - table->rows);
    if (adx_table_owner(table, row) != owner)
        row->flags &= (uint8_t) ~(ADX_ROW_SEEN | ADX_ROW_PUSHED);
    if (owner != ADX_MAIN_FEED)
        row->flags |= ADX_ROW_PUSHED;
    if (owner > ADX_NO_OWNER && number >= table->owner_capacity) {
        table->owners = adx_realloc(table->owners, table->row_capacity, sizeof *table->owners);
        while (table->owner_capacity < table->row_capacity)
            table->owners[table->owner_capacity++] = ADX_NO_OWNER;
    }
    if (number < table->owner_capacity)
        table->owners[number] = owner;
}

void adx_table_mark_seen(const adx_table *table, adx_row *row, adx_owner owner)
{
    if (row && adx_table_owner(table, row) == owner)
        row->flags |= ADX_ROW_SEEN;
}

static void take_place(adx_table *table, adx_row *row, const adx_update *update)
{
    set_owner(table, row, update->owner);
    row->at = update->at;
    row->time_ms = update->time_ms;
    row->flags = (uint8_t)((row->flags & ~(ADX_ROW_HIDDEN | ADX_ROW_UNDATED)) | update->flags | ADX_ROW_UNSAVED);
}

/* An object that has a fix keeps it, with its time and its owner. */
static adx_outcome add_attributes(adx_table *table, adx_row *row, const adx_update *update)
{
    bool has_fix = row && adx_is_somewhere(row->at);
    if (update->fields_size == 0)
        return ADX_ATTRIBUTES_ONLY;
    adx_outcome outcome = set_record(table, &row, update);
    if (outcome != ADX_APPLIED)
        return outcome;
    if (!has_fix) {
        take_place(table, row, update);
        row->flags |= ADX_ROW_HIDDEN;
        if (table->keeps_tracks)
            *track_of(table, row) = (adx_track){.basis = ADX_NO_BASIS};
    }
    row->flags |= ADX_ROW_UNSAVED;
    return ADX_ATTRIBUTES_ONLY;
}

static void set_lifetime(adx_table *table, const adx_row *row, uint32_t lifetime_s)
{
    size_t number = (size_t)(row - table->rows);
    if (lifetime_s > 0 && number >= table->lifetime_capacity) {
        table->lifetimes_s = adx_realloc(table->lifetimes_s, table->row_capacity, sizeof *table->lifetimes_s);
        while (table->lifetime_capacity < table->row_capacity)
            table->lifetimes_s[table->lifetime_capacity++] = 0;
    }
    if (number < table->lifetime_capacity)
        table->lifetimes_s[number] = lifetime_s;
}

static bool has_fresh_fine_fix(const adx_table *table, const adx_row *row, const adx_update *update)
{
    int64_t coarse_ms;
    bool is_coarse =
        adx_recent_get(&table->coarse_fixes, update->id, &coarse_ms, sizeof coarse_ms) && coarse_ms == row->time_ms;
    return !is_coarse && update->time_ms - row->time_ms < FINE_FIX_MS;
}

adx_outcome adx_table_set_row(adx_table *table, adx_row *row, const adx_update *update)
{
    bool is_new = !row || !adx_is_somewhere(row->at);
    if (update->removes && row)
        adx_table_remove(table, row);
    if (update->removes)
        return ADX_FILTERED;
    if (update->flags & ADX_ROW_SEEN)
        adx_table_mark_seen(table, row, update->owner);
    if (!adx_is_somewhere(update->at))
        return add_attributes(table, row, update);
    if (!is_new && update->dated && !(row->flags & ADX_ROW_UNDATED) && update->time_ms < row->time_ms)
        return ADX_LATE;
    if (!is_new && update->reported.is_coarse && has_fresh_fine_fix(table, row, update))
        return ADX_LATE;
    if (!row && (update->flags & ADX_ROW_HIDDEN))
        return ADX_OUTSIDE;
    adx_outcome outcome =
        !row || update->fields_size > 0 || update->whole ? set_record(table, &row, update) : ADX_APPLIED;
    if (outcome != ADX_APPLIED)
        return outcome;
    if (update->reported.is_coarse)
        adx_recent_set(&table->coarse_fixes, update->id, &update->time_ms, sizeof update->time_ms, table->objects);
    if (table->keeps_tracks)
        follow(table, row, is_new, update);
    table->changed = table->changed || row->at.x != update->at.x || row->at.y != update->at.y;
    bool stays_outside = row->flags & update->flags & ADX_ROW_HIDDEN;
    take_place(table, row, update);
    set_lifetime(table, row, update->lifetime_s);
    if (!stays_outside)
        extend_trail(table, row);
    return update->flags & ADX_ROW_HIDDEN ? ADX_OUTSIDE : ADX_APPLIED;
}

adx_outcome adx_table_set(adx_table *table, const adx_update *update)
{
    return adx_table_set_row(table, adx_table_find(table, update->id, update->id_size), update);
}

static void free_row(adx_table *table, adx_row *row, uint8_t flags)
{
    *row = (adx_row){.record = table->free_row, .flags = flags};
    table->free_row = (uint32_t)(row - table->rows) + 1;
}

void adx_table_remove(adx_table *table, adx_row *row)
{
    if (row->flags & ADX_ROW_AIRED)
        adx_buffer_append(&table->vacated, &row->aired, sizeof row->aired);
    end_trail(table, row);
    set_lifetime(table, row, 0);
    leave(table, row);
    table->garbage += row->size;
    table->changed = true;
    free_row(table, row, ADX_ROW_UNSAVED);
}

uint32_t adx_table_expire(adx_table *table, adx_owner owner, int64_t after_ms, int64_t before_ms)
{
    uint32_t before = table->objects;
    for (adx_row *row = table->rows; row < adx_table_end(table); row++)
        if ((row->flags & ADX_ROW_LIVE) && row->time_ms > after_ms && row->time_ms < before_ms &&
            adx_same_feed(adx_table_owner(table, row), owner))
            adx_table_remove(table, row);
    return before - table->objects;
}

uint32_t adx_table_end_lifetimes(adx_table *table, int64_t now_ms)
{
    uint32_t before = table->objects;
    for (size_t i = 0; i < ADX_MIN(table->lifetime_capacity, table->row_count); i++)
        if (table->lifetimes_s[i] > 0 && now_ms - table->rows[i].time_ms >= 1000LL * table->lifetimes_s[i])
            adx_table_remove(table, &table->rows[i]);
    return before - table->objects;
}

void adx_table_sweep(adx_table *table, adx_owner owner, bool whole)
{
    for (adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if (!(row->flags & ADX_ROW_LIVE) || adx_table_owner(table, row) != owner)
            continue;
        if (whole && !(row->flags & ADX_ROW_SEEN))
            adx_table_remove(table, row);
        row->flags &= (uint8_t)~ADX_ROW_SEEN;
    }
}

/* The record shrinks where it is, so no world may be reading it. */
static void drop_fields(adx_table *table, adx_row *row, const bool is_used[ADX_ATTRIBUTES_MAX])
{
    size_t first_attribute = table->categorised ? 2 : 1;
    uint8_t *record = table->records.bytes + row->record;
    size_t field = 0;
    size_t size = 0;
    for (size_t at = 0; at < row->size; at++) {
        uint8_t byte = record[at];
        if (field < first_attribute ||
            (field - first_attribute < ADX_ATTRIBUTES_MAX && is_used[field - first_attribute]))
            record[size++] = byte;
        field += byte == 0;
    }
    record[size - 1] = ADX_RECORD_END;
    table->garbage += row->size - size;
    if (size < row->size)
        row->flags |= ADX_ROW_UNSAVED;
    row->size = (uint16_t)size;
}

void adx_table_drop_unused_fields(adx_table *table, size_t attribute_count, bool is_used[ADX_ATTRIBUTES_MAX])
{
    size_t first_attribute = table->categorised ? 2 : 1;
    ADX_ASSERT(!table->lent && attribute_count <= ADX_ATTRIBUTES_MAX);
    memset(is_used, 0, ADX_ATTRIBUTES_MAX * sizeof *is_used);
    for (const adx_row *row = table->rows; row < adx_table_end(table); row++) {
        adx_field fields[ADX_FIELDS_IN_RECORD];
        size_t count =
            row->flags & ADX_ROW_LIVE ? adx_record_split(adx_table_record(table, row), row->size, fields) : 0;
        for (size_t i = first_attribute; i < count && i - first_attribute < attribute_count; i++)
            is_used[i - first_attribute] |= fields[i].text != NULL;
    }
    if (!memchr(is_used, false, attribute_count))
        return;
    for (adx_row *row = table->rows; row < adx_table_end(table); row++)
        if (row->flags & ADX_ROW_LIVE)
            drop_fields(table, row, is_used);
}

bool adx_table_restore(adx_table *table, uint32_t number, const adx_row *row, adx_owner owner, const uint8_t *record)
{
    if (number < table->row_count || number >= ADX_TABLE_MAX || row->size < 2 || row->size > ADX_RECORD_MAX ||
        memchr(record, ADX_RECORD_END, row->size) != record + row->size - 1)
        return false;
    size_t id_size = strnlen((const char *)record, row->size - 1U);
    if (id_size == 0 || id_size > ADX_ID_MAX || adx_table_find(table, (const char *)record, id_size) ||
        !make_room(table, row->size))
        return false;
    while (table->row_count <= number) {
        table->rows = adx_grow(table->rows, table->row_count, &table->row_capacity, sizeof *table->rows);
        if (table->row_count++ < number)
            free_row(table, &table->rows[table->row_count - 1], 0);
    }
    table->rows[number] = (adx_row){
        .at = row->at, .time_ms = row->time_ms, .id_size = (uint8_t)id_size, .flags = row->flags | ADX_ROW_LIVE};
    store_record(table, &table->rows[number], record, row->size);
    enter(table, &table->rows[number]);
    set_owner(table, &table->rows[number], owner);
    if (table->keeps_tracks)
        begin_track(table, &table->rows[number], owner, &(adx_fix){row->at, 0, ADX_NOTHING_REPORTED});
    if (!(row->flags & ADX_ROW_HIDDEN))
        extend_trail(table, &table->rows[number]);
    return table->changed = true;
}

void adx_table_step_back(adx_table *table, int64_t now_ms, int64_t step_ms)
{
    for (adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if ((row->flags & ADX_ROW_LIVE) && row->time_ms > now_ms) {
            row->time_ms -= step_ms;
            row->flags |= ADX_ROW_UNSAVED;
        }
    }
    table->changed = true;
}

void adx_table_free(adx_table *table)
{
    if (table->lent != table->records.bytes)
        adx_free(table->lent);
    adx_free(table->rows);
    adx_free(table->slots);
    adx_free(table->travellers);
    adx_free(table->owners);
    adx_free(table->lifetimes_s);
    adx_free(table->tracks);
    adx_estimator_free(&table->estimator);
    adx_recent_free(&table->coarse_fixes);
    adx_trails_free(&table->trails);
    adx_buffer_free(&table->movements);
    adx_buffer_free(&table->records);
    adx_buffer_free(&table->vacated);
    adx_buffer_free(&table->listed);
}
