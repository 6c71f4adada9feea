#include "broadcaster/cycles/sources.h"

#include "index_formats/air/bytes.h"
#include "platform/io/clock.h"

#include <stdio.h>

adx_source *adx_sources_add(adx_sources *sources, const char *name, double stale_s, double patience_s)
{
    ADX_ASSERT(sources->count < ADX_SOURCES_MAX);
    adx_source *source = &sources->items[sources->count++];
    *source = (adx_source){.stale_ms = (int64_t)(stale_s * 1e3),
                           .patience_ms = (int64_t)(patience_s * 1e3),
                           .began_ms = adx_wall_ms(),
                           .is_reached = patience_s == 0};
    source->was_stale = !source->is_reached;
    snprintf(source->name, sizeof source->name, "%s", name);
    return source;
}

void adx_source_note_reached(adx_source *source)
{
    source->is_reached = true;
    source->failing_since_ms = 0;
}

void adx_source_note_good(adx_source *source)
{
    adx_source_note_reached(source);
    source->good_ms = adx_wall_ms();
}

void adx_source_note_fault(adx_source *source, const char *text)
{
    adx_fault_set(&source->fault, "%s", text);
    if (source->failing_since_ms == 0)
        source->failing_since_ms = adx_wall_ms();
}

double adx_source_age_s(const adx_source *source, int64_t now_ms)
{
    return (double)(now_ms - (source->good_ms ? source->good_ms : source->began_ms)) / 1e3;
}

bool adx_source_is_stale(const adx_source *source, int64_t now_ms)
{
    if (!source->is_reached)
        return true;
    if (source->stale_ms == 0)
        return source->patience_ms > 0 && source->failing_since_ms &&
               now_ms - source->failing_since_ms >= source->patience_ms;
    bool has_old_snapshot = source->snapshot_ms && now_ms - source->snapshot_ms >= source->stale_ms;
    return has_old_snapshot || adx_source_age_s(source, now_ms) * 1e3 >= (double)source->stale_ms;
}

bool adx_sources_review(adx_sources *sources, int64_t now_ms)
{
    bool any_is_stale = false;
    for (adx_source *source = sources->items; source < sources->items + sources->count; source++) {
        bool is_stale = adx_source_is_stale(source, now_ms);
        if (is_stale && !source->was_stale)
            adx_log("%s is stale, so the air says that the area is unknown", source->name);
        else if (!is_stale && source->was_stale)
            adx_log("%s is up to date", source->name);
        source->was_stale = is_stale;
        any_is_stale = any_is_stale || is_stale;
    }
    return any_is_stale;
}

int64_t adx_sources_true_ms(const adx_sources *sources, int64_t now_ms)
{
    int64_t true_ms = now_ms;
    for (const adx_source *source = sources->items; source < sources->items + sources->count; source++)
        if (source->good_ms && (source->failing_since_ms || adx_source_is_stale(source, now_ms)))
            true_ms = ADX_MIN(true_ms, source->good_ms);
    return true_ms;
}
