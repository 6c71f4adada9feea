/* airdex_broadcaster.h. A broadcaster is a station, the cycle that is on air, and the heap in which both live. */
#include "airdex_broadcaster.h"
#include "broadcaster/core/intake/intake.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_BUCKET = 256 };

#define JITTER_MAX_NS UINT64_C(60000000000)

struct airdex_broadcaster {
    adx_heap heap;
    bool is_out_of_memory;
    adx_station *station;
    adx_seal seal;
    void (*notice)(void *context, const char *code, const char *subject);
    void *context;
    adx_buffer pairs; /* Those of the report at hand. */
    adx_cycle cycle;
    uint32_t next_slot;
    uint8_t bucket[AIRDEX_BUCKET_MAX];
};

typedef airdex_status (*operation)(airdex_broadcaster *broadcaster, const void *in, void *out);

/* Runs an operation within the broadcaster's heap. If memory runs out, the operation is left half done, so nothing of
 * the station can be used again. */
static airdex_status run(airdex_broadcaster *broadcaster, operation operate, const void *in, void *out)
{
    if (!broadcaster)
        return AIRDEX_BAD_CALL;
    if (broadcaster->is_out_of_memory)
        return AIRDEX_SHORT_MEMORY;
    adx_heap_enter(&broadcaster->heap);
    if (setjmp(broadcaster->heap.escape) != 0) {
        adx_heap_leave(&broadcaster->heap);
        adx_heap_free(&broadcaster->heap);
        broadcaster->is_out_of_memory = true;
        return AIRDEX_SHORT_MEMORY;
    }
    airdex_status status = operate(broadcaster, in, out);
    adx_heap_leave(&broadcaster->heap);
    return status;
}

static void tell(const airdex_broadcaster *broadcaster, const char *code, const char *subject)
{
    if (broadcaster->notice)
        broadcaster->notice(broadcaster->context, code, subject);
}

static void pass_notice_on(void *broadcaster, const adx_notice *notice)
{
    tell(broadcaster, adx_notice_labels[notice->code], notice->text);
}

static const adx_format *format_of(const airdex_broadcaster_options *options)
{
    return options->index ? adx_format_named(options->index) : adx_formats;
}

static bool has_valid_channel(const airdex_broadcaster_options *options)
{
    if (options->bucket_size != 0 && (options->bucket_size < ADX_BUCKET_MIN || options->bucket_size > ADX_BUCKET_MAX))
        return false;
    if (options->slot_ns == 0 || options->slot_ns > ADX_SLOT_MAX_NS)
        return false;
    return options->packet_ns <= options->slot_ns && options->jitter_ns <= JITTER_MAX_NS;
}

static bool is_valid(const airdex_broadcaster_options *options)
{
    const adx_format *format = format_of(options);
    if (!format || !has_valid_channel(options) || options->space > AIRDEX_PLANE)
        return false;
    if (options->name && strlen(options->name) > ADX_STATION_NAME_MAX)
        return false;
    if (!format->reader->moving)
        return !options->fast && options->trail_s == 0;
    return adx_fast_list_fits(options->fast) && options->trail_s <= ADX_TRAIL_S_MAX;
}

static adx_station_config config_of(airdex_broadcaster *broadcaster, const airdex_broadcaster_options *options)
{
    const airdex_box *area = options->area;
    adx_station_config config = {
        .air = {.format = format_of(options),
                .timing = {options->slot_ns, options->packet_ns ? options->packet_ns : options->slot_ns,
                           options->jitter_ns},
                .bucket = options->bucket_size ? options->bucket_size : DEFAULT_BUCKET},
        .motion = {.details_share = -1, .outside_m_s = -1, .rest_m = -1, .trail_s = options->trail_s},
        .notifier = {pass_notice_on, broadcaster},
        .name = adx_copy_text(options->name ? options->name : "airdex"),
        .resolution_m = 1,
        .ttl_s = options->ttl_ms ? options->ttl_ms / 1e3 : -1,
        .step_s = -1,
        .begin_ms = ADX_NO_TIME,
        .objects_max = ADX_TABLE_MAX};
    if (options->fast)
        config.motion.fast = adx_copy_text(options->fast);
    if (area)
        config.area = (adx_area){{area->x0, area->y0, area->x1, area->y1}, true};
    return config;
}

static airdex_status open_station(airdex_broadcaster *broadcaster, const void *in, void *out)
{
    const airdex_broadcaster_options *options = in;
    int64_t now_ms = (int64_t)broadcaster->cycle.stamp.run;
    adx_station_config config = config_of(broadcaster, options);
    (void)out;
    adx_station *station = broadcaster->station = adx_station_new(&config, now_ms);
    adx_station_go_live(station, false);
    if (options->stale_ms > 0)
        adx_station_watch_source(station, adx_station_sources(station),
                                 (adx_health_rules){options->stale_ms / 1e3, .heeds_ttl = true});
    airdex_space space = options->space == AIRDEX_PLANE ? AIRDEX_PLANE : AIRDEX_GLOBE;
    return adx_store_settle_space(adx_station_edit_store(station), space) ? AIRDEX_OK : AIRDEX_BAD_CALL;
}

/* A header has 48 bits for a time. */
static bool is_valid_time(int64_t time_ms)
{
    return time_ms >= 0 && time_ms < INT64_C(1) << 47;
}

airdex_status airdex_broadcaster_new(airdex_broadcaster **broadcaster, const airdex_broadcaster_options *options,
                                     int64_t now_ms)
{
    if (!broadcaster || !options || !is_valid(options) || !is_valid_time(now_ms))
        return AIRDEX_BAD_CALL;
    airdex_broadcaster *made = calloc(1, sizeof *made);
    if (!made)
        return AIRDEX_SHORT_MEMORY;
    made->seal = (adx_seal){options->siphash, options->key};
    made->notice = options->notice;
    made->context = options->context;
    made->cycle.stamp.run = (uint64_t)now_ms;
    airdex_status status = run(made, open_station, options, NULL);
    if (status == AIRDEX_OK)
        *broadcaster = made;
    else
        airdex_broadcaster_free(made);
    return status;
}

void airdex_broadcaster_free(airdex_broadcaster *broadcaster)
{
    if (broadcaster)
        adx_heap_free(&broadcaster->heap);
    free(broadcaster);
}

static airdex_status advance(airdex_broadcaster *broadcaster, const void *now_ms, void *out)
{
    (void)out;
    adx_station_set_time(broadcaster->station, *(const int64_t *)now_ms);
    return AIRDEX_OK;
}

airdex_status airdex_broadcaster_advance(airdex_broadcaster *broadcaster, int64_t now_ms)
{
    return is_valid_time(now_ms) ? run(broadcaster, advance, &now_ms, NULL) : AIRDEX_BAD_CALL;
}

static airdex_status take_report(airdex_broadcaster *broadcaster, const void *in, void *out)
{
    const adx_report *report = in;
    (void)out;
    adx_outcome outcome = adx_station_take(broadcaster->station, report);
    if (outcome < ADX_NO_FIX)
        return AIRDEX_OK;
    tell(broadcaster, adx_outcome_labels[outcome], report->id);
    return AIRDEX_BAD_CALL;
}

static airdex_status put(airdex_broadcaster *broadcaster, const void *in, void *out)
{
    const airdex_object *object = in;
    broadcaster->pairs.size = 0;
    for (size_t i = 0; i < object->attribute_count; i++) {
        adx_pair pair = {object->attributes[i].name, object->attributes[i].value, ADX_ATTRIBUTE};
        if (!pair.name || !pair.value)
            return AIRDEX_BAD_CALL;
        adx_buffer_append(&broadcaster->pairs, &pair, sizeof pair);
    }
    adx_report report = {.id = object->id,
                         .categories = object->categories,
                         .pairs = (const adx_pair *)(void *)broadcaster->pairs.bytes,
                         .pair_count = object->attribute_count,
                         .x = object->x,
                         .y = object->y,
                         .time_ms = object->time_ms ? object->time_ms : ADX_NO_TIME,
                         .has_velocity = object->has_velocity};
    if (object->has_velocity)
        report.velocity = (adx_reported){(float)object->speed_m_s, (float)fmod(object->course_degrees, 360)};
    return take_report(broadcaster, &report, out);
}

airdex_status airdex_broadcaster_put(airdex_broadcaster *broadcaster, const airdex_object *object)
{
    if (!object || !object->id || !is_valid_time(object->time_ms))
        return AIRDEX_BAD_CALL;
    if (object->attribute_count > 0 && !object->attributes)
        return AIRDEX_BAD_CALL;
    bool has_sound_speed = object->speed_m_s >= 0 && object->speed_m_s <= ADX_FASTEST_M_S;
    if (object->has_velocity && (!has_sound_speed || !(object->course_degrees >= 0 && object->course_degrees <= 360)))
        return AIRDEX_BAD_CALL;
    return run(broadcaster, put, object, NULL);
}

airdex_status airdex_broadcaster_remove(airdex_broadcaster *broadcaster, const char *id)
{
    adx_report report = {.id = id, .time_ms = ADX_NO_TIME, .deleted = true};
    return id ? run(broadcaster, take_report, &report, NULL) : AIRDEX_BAD_CALL;
}

/* False if there is no edition to send, since not even the first could be built. */
static bool begin_cycle(airdex_broadcaster *broadcaster)
{
    adx_next_cycle next_cycle;
    bool is_planned = adx_station_plan_cycle(broadcaster->station, &broadcaster->cycle, &next_cycle);
    ADX_ASSERT(is_planned); /* The space was settled at the start. */
    if (adx_station_build_cycle(broadcaster->station, &next_cycle))
        tell(broadcaster, "cannot_build", NULL);
    adx_station_finish_cycle(broadcaster->station, &next_cycle);
    if (!next_cycle.fresh && !broadcaster->cycle.shared)
        return false;
    adx_cycle_advance(&broadcaster->cycle, &next_cycle);
    return true;
}

static airdex_status take(airdex_broadcaster *broadcaster, const void *in, void *out)
{
    const adx_cycle *cycle = &broadcaster->cycle;
    uint32_t slot = broadcaster->next_slot;
    (void)in;
    if (slot == 0 && !begin_cycle(broadcaster))
        return AIRDEX_BAD_CALL;
    const adx_header *header = adx_cycle_header(cycle);
    adx_edition_bucket(&cycle->shared->edition, &cycle->stamp, &broadcaster->seal, slot, broadcaster->bucket);
    *(airdex_bucket *)out =
        (airdex_bucket){broadcaster->bucket, header->payload + (size_t)ADX_FRAMING, slot, header->layout.slots};
    broadcaster->next_slot = (slot + 1) % header->layout.slots;
    return AIRDEX_OK;
}

airdex_status airdex_broadcaster_take(airdex_broadcaster *broadcaster, airdex_bucket *bucket)
{
    return bucket ? run(broadcaster, take, NULL, bucket) : AIRDEX_BAD_CALL;
}
