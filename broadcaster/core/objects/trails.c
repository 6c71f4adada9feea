#include "broadcaster/core/objects/trails.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FIXES_MAX = 256 }; /* For one object. Beyond that they are thinned, and what that loses counts as slack. */

static bool is_same_point(adx_point a, adx_point b)
{
    return a.x == b.x && a.y == b.y;
}

/* How far a fix is from the straight way between its neighbours, at its own time. */
static uint32_t detour_of(const adx_kept_fix *fix)
{
    double span_ms = (double)(fix[1].time_ms - fix[-1].time_ms);
    double share = span_ms > 0 ? (double)(fix->time_ms - fix[-1].time_ms) / span_ms : 0;
    double across = fix[-1].at.x + share * ((double)fix[1].at.x - fix[-1].at.x) - fix->at.x;
    double up = fix[-1].at.y + share * ((double)fix[1].at.y - fix[-1].at.y) - fix->at.y;
    return (uint32_t)fmin(ceil(hypot(across, up)) + ADX_MAX(fix->slack, fix[1].slack), UINT32_MAX);
}

static void drop_straightest(adx_kept_trail *kept)
{
    adx_kept_fix *end = kept->fixes + kept->count;
    adx_kept_fix *best = kept->fixes + 1;
    uint32_t least = UINT32_MAX;
    for (adx_kept_fix *fix = best; fix + 1 < end; fix++) {
        uint32_t detour = detour_of(fix);
        if (detour < least) {
            least = detour;
            best = fix;
        }
    }
    best[1].slack = least;
    memmove(best, best + 1, (size_t)(end - best - 1) * sizeof *best);
    kept->count--;
}

/* It keeps one fix from before the trail, which says where that begins. */
static void drop_before(adx_kept_trail *kept, int64_t start_ms)
{
    size_t old = 0;
    while (old + 1 < kept->count && kept->fixes[old + 1].time_ms < start_ms)
        old++;
    kept->count -= old;
    if (old > 0)
        memmove(kept->fixes, kept->fixes + old, kept->count * sizeof *kept->fixes);
}

void adx_trails_add(adx_trails *trails, const char *id, size_t id_size, adx_kept_fix fix, uint32_t serial, bool begins)
{
    uint32_t known = trails->ids.count;
    uint32_t number = adx_names_add(&trails->ids, id, id_size);
    if (number == known) {
        trails->kept = adx_grow(trails->kept, known, &trails->capacity, sizeof *trails->kept);
        trails->kept[number] = (adx_kept_trail){0};
    }
    adx_kept_trail *kept = &trails->kept[number];
    kept->is_gone = false;
    kept->serial = serial;
    if (begins)
        kept->count = 0;
    if (kept->count > 0)
        fix.time_ms = ADX_MAX(fix.time_ms, kept->fixes[kept->count - 1].time_ms);
    if (kept->count >= 2 && is_same_point(kept->fixes[kept->count - 1].at, fix.at) &&
        is_same_point(kept->fixes[kept->count - 2].at, fix.at)) {
        kept->fixes[kept->count - 1].time_ms = fix.time_ms;
        return;
    }
    if (kept->count == FIXES_MAX)
        drop_before(kept, fix.time_ms - trails->length_ms);
    if (kept->count == FIXES_MAX)
        drop_straightest(kept);
    if (kept->count == kept->capacity) {
        kept->capacity = ADX_MAX(2 * kept->capacity, 2);
        kept->fixes = adx_realloc(kept->fixes, kept->capacity, sizeof *kept->fixes);
    }
    kept->fixes[kept->count++] = fix;
}

void adx_trails_end(adx_trails *trails, const uint8_t *record, size_t size, size_t id_size, bool is_categorised)
{
    uint32_t number = adx_names_find(&trails->ids, (const char *)record, id_size);
    if (number == ADX_NO_NAME || trails->kept[number].is_gone)
        return;
    adx_kept_trail *kept = &trails->kept[number];
    kept->is_gone = true;
    kept->gone_ms = ADX_MAX(trails->now_ms, kept->fixes[kept->count - 1].time_ms);
    kept->was_categorised = is_categorised;
    kept->record.size = 0;
    adx_buffer_append(&kept->record, record, size);
}

static void free_kept(adx_kept_trail *kept)
{
    adx_free(kept->fixes);
    adx_buffer_free(&kept->record);
}

void adx_trails_prune(adx_trails *trails, int64_t ttl_ms)
{
    int64_t start_ms = trails->now_ms - trails->length_ms;
    adx_names ids = {0};
    for (uint32_t i = 0; i < trails->ids.count; i++) {
        adx_kept_trail kept = trails->kept[i];
        const char *id = adx_names_get(&trails->ids, i);
        if (kept.is_gone && ttl_ms >= 0)
            kept.gone_ms = ADX_MIN(kept.gone_ms, kept.fixes[kept.count - 1].time_ms + ttl_ms);
        if (kept.is_gone && kept.gone_ms < start_ms) {
            free_kept(&kept);
            continue;
        }
        drop_before(&kept, start_ms);
        trails->kept[adx_names_add(&ids, id, strlen(id))] = kept;
    }
    adx_names_free(&trails->ids);
    trails->ids = ids;
}

static uint32_t ms_ago(const adx_trails *trails, int64_t time_ms)
{
    return (uint32_t)ADX_MIN(ADX_MAX(trails->now_ms - time_ms, 0), UINT32_MAX);
}

/* A record from before the table had categories gains an empty field for them. */
static void append_last_record(adx_buffer *out, const adx_kept_trail *kept, size_t id_size, bool is_categorised)
{
    bool is_widened = is_categorised && !kept->was_categorised && kept->record.size > id_size + 1;
    size_t head = is_widened ? id_size + 1 : 0;
    adx_buffer_append(out, kept->record.bytes, head);
    adx_buffer_extend(out, is_widened);
    adx_buffer_append(out, kept->record.bytes + head, kept->record.size - head);
}

static void list_fixes(adx_trails *trails, const adx_kept_trail *kept)
{
    adx_history history = {(uint32_t)(trails->fixes.size / sizeof(adx_past_fix)), (uint32_t)kept->count,
                           kept->is_gone ? ms_ago(trails, kept->gone_ms) : 0};
    adx_buffer_append(&trails->histories, &history, sizeof history);
    for (const adx_kept_fix *fix = kept->fixes; fix < kept->fixes + kept->count; fix++) {
        adx_past_fix listed = {fix->at, ms_ago(trails, fix->time_ms), fix->slack};
        adx_buffer_append(&trails->fixes, &listed, sizeof listed);
    }
}

adx_past *adx_trails_take(adx_trails *trails, bool is_categorised, adx_record_finder find, const void *context)
{
    uint32_t count = 0;
    trails->objects.size = trails->movements.size = trails->histories.size = 0;
    trails->fixes.size = trails->records.size = 0;
    for (uint32_t i = 0; i < trails->ids.count && count + 1 < ADX_OBJECTS_MAX; i++) {
        const adx_kept_trail *kept = &trails->kept[i];
        const char *id = adx_names_get(&trails->ids, i);
        adx_object object = {.record = (uint32_t)trails->records.size};
        const uint8_t *record = find(context, id, &object.size);
        /* A reload may have moved the station's area away from an object. */
        if (!record && !kept->is_gone)
            continue;
        if (record)
            adx_buffer_append(&trails->records, record, object.size);
        else
            append_last_record(&trails->records, kept, strlen(id), is_categorised);
        object.size = (uint16_t)(trails->records.size - object.record);
        adx_buffer_append(&trails->objects, &object, sizeof object);
        adx_buffer_append(&trails->movements, &(adx_movement){.serial = kept->serial}, sizeof(adx_movement));
        list_fixes(trails, kept);
        count++;
    }
    trails->past = (adx_past){.objects = (const adx_object *)(void *)trails->objects.bytes,
                              .movements = (const adx_movement *)(void *)trails->movements.bytes,
                              .histories = (const adx_history *)(void *)trails->histories.bytes,
                              .fixes = (const adx_past_fix *)(void *)trails->fixes.bytes,
                              .records = trails->records.bytes,
                              .count = count,
                              .length_s = (uint32_t)(trails->length_ms / 1000)};
    return &trails->past;
}

void adx_trails_free(adx_trails *trails)
{
    for (uint32_t i = 0; i < trails->ids.count; i++)
        free_kept(&trails->kept[i]);
    adx_free(trails->kept);
    adx_names_free(&trails->ids);
    adx_buffer_free(&trails->objects);
    adx_buffer_free(&trails->movements);
    adx_buffer_free(&trails->histories);
    adx_buffer_free(&trails->fixes);
    adx_buffer_free(&trails->records);
}
