/* What a moving format is told: which attributes are fast, whose turn it is for details, the confidences, and when
 * to send the trails. */
#include "broadcaster/core/cycles/scheduler.h"
#include "platform/text/values.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define REST_M 25.0

enum {
    TRAIL_SHARE_OF_AIR = 5, /* Trails take about a fifth of the air, but go in every second to sixth cycle. */
    TRAIL_CYCLES_MIN = 2,
    TRAIL_CYCLES_MAX = 6,
};

static uint32_t find_attribute(const adx_names *attributes, const char *name)
{
    uint32_t number = adx_names_find(attributes, name, strlen(name));
    for (uint32_t i = 0; i < attributes->count && number == ADX_NO_NAME; i++)
        if (adx_same_name(adx_names_get(attributes, i), name))
            number = i;
    return number;
}

/* Names on air must not change within a run, so one that no report has had yet keeps the user's spelling. */
static void settle_fast_names(adx_scheduler *scheduler, adx_object_store *store)
{
    char *copy = adx_copy_text(scheduler->config->motion.fast ? scheduler->config->motion.fast : "");
    char *list = copy;
    for (const char *name; (name = adx_next_item(&list));) {
        uint32_t number = find_attribute(&store->attributes, name);
        name = number == ADX_NO_NAME ? name : adx_names_get(&store->attributes, number);
        if (*name)
            adx_names_add(&scheduler->fast_names, name, strlen(name));
    }
    adx_free(copy);
}

static void append_name(adx_scheduler *scheduler, const char *name)
{
    adx_append_utf8(&scheduler->names, name, strlen(name));
    adx_buffer_extend(&scheduler->names, 1);
}

/* The fast attributes come first, and then the details, of which an object's own id is the first. */
static void append_names(adx_scheduler *scheduler, adx_object_store *store, adx_moving_world *moving)
{
    bool is_fast[ADX_ATTRIBUTES_MAX + 1] = {false};
    moving->fast_count = scheduler->fast_names.count;
    ADX_ASSERT(moving->fast_count <= ADX_FAST_MAX);
    for (uint32_t i = 0; i < moving->fast_count; i++) {
        const char *name = adx_names_get(&scheduler->fast_names, i);
        uint32_t number = find_attribute(&store->attributes, name);
        moving->fast[i] = (uint8_t)ADX_MIN(number, ADX_ATTRIBUTES_MAX);
        is_fast[moving->fast[i]] = true;
        append_name(scheduler, name);
    }
    if (moving->confidences)
        is_fast[moving->confidence_attribute] = true;
    if (moving->details_share == 0)
        return;
    size_t size = scheduler->names.size;
    if (moving->has_short_ids)
        append_name(scheduler, "id");
    for (uint32_t i = 0; i < store->attributes.count; i++)
        if (!is_fast[i])
            append_name(scheduler, adx_names_get(&store->attributes, i));
    moving->has_details = scheduler->names.size > size;
}

/* Objects are listed in the order of their rows. */
static uint32_t first_at_or_after(const adx_world *world, uint32_t row)
{
    uint32_t number = 0;
    while (number < world->count && world->moving.movements[number].row < row)
        number++;
    return number;
}

/* An object without a confidence is certain, and so is one whose confidence cannot be read. */
static uint8_t confidence_in(adx_scheduler *scheduler, const adx_field *fields, adx_field field)
{
    char text[40];
    double confidence;
    snprintf(text, sizeof text, "%.*s", (int)field.size, field.text ? (const char *)field.text : "");
    char *percent = strchr(text, '%');
    if (percent)
        *percent = '\0';
    if (!*text)
        return ADX_CERTAIN;
    double whole = percent ? 100 : 1;
    if (adx_parse_number(text, strchr(text, ',') ? ',' : '.', &confidence) == ADX_READ && confidence >= 0 &&
        confidence <= whole)
        return (uint8_t)lround(confidence / whole * ADX_CERTAIN);
    if (!scheduler->has_warned_of_confidence) {
        char id[ADX_ID_MAX + 1];
        snprintf(id, sizeof id, "%.*s", (int)fields[0].size, (const char *)fields[0].text);
        adx_notify(&scheduler->config->notifier,
                   &(adx_notice){ADX_NOTICE_BAD_CONFIDENCE, .text = id, .other_text = text});
    }
    scheduler->has_warned_of_confidence = true;
    return ADX_CERTAIN;
}

static void take_confidences(adx_scheduler *scheduler, adx_object_store *store, const char *column)
{
    adx_world *world = &scheduler->world;
    uint32_t attribute = find_attribute(&store->attributes, column);
    world->moving.confidence_attribute = (uint8_t)ADX_MIN(attribute, ADX_ATTRIBUTES_MAX);
    size_t field = world->moving.confidence_attribute + (store->table.categorised ? 2U : 1U);
    scheduler->confidences.size = 0;
    uint8_t *confidences = adx_buffer_extend(&scheduler->confidences, world->count + 1);
    for (uint32_t i = 0; i < world->count; i++) {
        adx_field fields[ADX_FIELDS_IN_RECORD];
        size_t count = adx_record_split(world->records + world->objects[i].record, world->objects[i].size, fields);
        confidences[i] = field < count ? confidence_in(scheduler, fields, fields[field]) : ADX_CERTAIN;
    }
    world->moving.confidences = confidences;
}

void adx_scheduler_advance_trails(adx_scheduler *scheduler, adx_object_store *store)
{
    const adx_outlook *outlook = &scheduler->outlook;
    store->table.trails.now_ms = outlook->time_ms;
    if (scheduler->cycles_to_trails > 0)
        scheduler->cycles_to_trails--;
    if (outlook->lacks_past || outlook->is_blind)
        scheduler->watching_since_ms = outlook->time_ms;
}

static const uint8_t *record_on_air(const void *table, const char *id, uint16_t *size)
{
    const adx_row *row = adx_table_find(table, id, strlen(id));
    if (!row || (row->flags & ADX_ROW_HIDDEN))
        return NULL;
    *size = row->size;
    return adx_table_record(table, row);
}

static const adx_past *take_past(adx_scheduler *scheduler, adx_object_store *store)
{
    adx_table *table = &store->table;
    adx_trails *trails = &table->trails;
    adx_trails_prune(trails, scheduler->outlook.has_one_ttl ? (int64_t)(scheduler->config->ttl_s * 1e3) : -1);
    adx_past *past = adx_trails_take(trails, table->categorised, record_on_air, table);
    int64_t since_ms = ADX_MAX(scheduler->watching_since_ms, trails->now_ms - trails->length_ms);
    past->known_s = (uint32_t)(ADX_MAX(trails->now_ms - since_ms, 0) / 1000);
    return past;
}

/* The fastest object of this hour and the one before, and never less than a fast ship. */
static double fastest_lately_m_s(adx_scheduler *scheduler, const adx_table *table)
{
    const int64_t hour_ms = 3600000;
    int64_t hour = scheduler->outlook.time_ms / hour_ms;
    double *fastest = scheduler->fastest_m_s;
    if (hour != scheduler->fastest_hour) {
        fastest[1] = fastest[0];
        fastest[0] = 0;
    }
    scheduler->fastest_hour = hour;
    fastest[0] = fmax(fastest[0], table->fastest_m_s);
    return fmax(fmax(fastest[0], fastest[1]), ADX_LEAST_OUTSIDE_M_S);
}

static adx_trust trust_of(adx_scheduler *scheduler, const adx_table *table)
{
    const adx_motion_options *options = &scheduler->config->motion;
    double fastest_m_s = fastest_lately_m_s(scheduler, table);
    uint8_t codes[ADX_TRUST_CODES];
    unsigned flags = 0;
    adx_estimator_codes(&table->estimator, fastest_m_s, codes);
    if (table->unknown_velocities > 0)
        flags |= ADX_HAS_UNKNOWN_VELOCITIES;
    if (table->unknown_velocities > table->at_rest)
        flags |= ADX_REST_IS_MARKED;
    return adx_trust_of(codes, flags, options->outside_m_s >= 0 ? options->outside_m_s : fastest_m_s);
}

static void lend_world(adx_scheduler *scheduler, adx_table *table)
{
    adx_lasting *lasting = scheduler->world.moving.lasting = &scheduler->lasting;
    lasting->objects = (adx_object *)(void *)table->listed.bytes;
    lasting->movements = (adx_movement *)(void *)table->movements.bytes;
    lasting->rest_m = scheduler->config->motion.rest_m >= 0 ? scheduler->config->motion.rest_m : REST_M;
    if (!scheduler->config->has_stated_resolution)
        adx_coarsen_movers(&scheduler->world, adx_scheduler_step_ms(scheduler) / 1e3);
}

void adx_scheduler_take_moving_world(adx_scheduler *scheduler, adx_object_store *store)
{
    const adx_motion_options *options = &scheduler->config->motion;
    adx_moving_world *moving = &scheduler->world.moving;
    if (scheduler->fast_names.count == 0)
        settle_fast_names(scheduler, store);
    scheduler->id_epoch = (uint8_t)(scheduler->id_epoch + store->table.rows_have_shifted);
    store->table.rows_have_shifted = false;
    moving->id_epoch = scheduler->id_epoch;
    moving->trust = trust_of(scheduler, &store->table);
    if (adx_has_slow_lane(scheduler->config->air.format->reader))
        lend_world(scheduler, &store->table);
    moving->details_share = options->details_share;
    moving->has_short_ids = options->short_ids;
    moving->has_details = false;
    moving->first_details = first_at_or_after(&scheduler->world, scheduler->next_details_row);
    moving->least_record_max = scheduler->header.record_max;
    moving->keeps_trails = options->trail_s > 0;
    moving->past = moving->keeps_trails && scheduler->cycles_to_trails == 0 ? take_past(scheduler, store) : NULL;
    if (scheduler->config->feed.confidence_column)
        take_confidences(scheduler, store, scheduler->config->feed.confidence_column);
    append_names(scheduler, store, moving);
    moving->may_stand =
        options->hold > 1 || (!store->table.has_movers && !moving->has_details && !moving->keeps_trails);
}

void adx_scheduler_note_moving_edition(adx_scheduler *scheduler, const adx_edition *edition)
{
    const adx_world *world = &scheduler->world;
    const adx_build_notes *notes = &edition->notes;
    scheduler->rotates = adx_moving_traits_of(edition->format, &edition->header).details_cycles > 1 || notes->rotates ||
                         world->moving.keeps_trails;
    if (notes->trail_buckets > 0) {
        uint32_t others = edition->header.layout.slots - notes->trail_buckets;
        uint32_t cycles = adx_ceil_div((TRAIL_SHARE_OF_AIR - 1) * notes->trail_buckets, others);
        scheduler->cycles_to_trails = ADX_MIN(ADX_MAX(cycles, TRAIL_CYCLES_MIN), TRAIL_CYCLES_MAX);
    }
    if (notes->details_sent > 0) {
        ADX_ASSERT(notes->details_sent <= world->count);
        uint32_t last = (world->moving.first_details + notes->details_sent - 1) % world->count;
        scheduler->next_details_row = world->moving.movements[last].row + 1;
    }
    if (notes->oversized > 0 && scheduler->oversized == 0) {
        const adx_object *object = &world->objects[notes->an_oversized];
        char id[ADX_ID_MAX + 1];
        snprintf(id, sizeof id, "%.*s", object->size - 1, (const char *)world->records + object->record);
        adx_notify(&scheduler->config->notifier,
                   &(adx_notice){ADX_NOTICE_OVERSIZED_OBJECTS, .text = id, .count = notes->oversized});
    }
    scheduler->oversized = notes->oversized;
}
