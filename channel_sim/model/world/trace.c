#include "channel_sim/model/world/trace.h"

#include "channel_sim/model/judge/oracle.h"
#include "index_formats/air/numbers/invariant.h"

#include <stdlib.h>
#include <string.h>

/* Sets `counts[i]` to how many objects have reported within the gap up to the i-th report, and returns the most. */
static uint32_t count_reporting(const adx_replay *replay, const uint32_t *objects, uint32_t object_count,
                                uint32_t *counts)
{
    const adx_replayed *reports = adx_replay_reports(replay);
    uint32_t *recent = adx_alloc(object_count, sizeof *recent);
    uint32_t reporting = 0;
    uint32_t most = 0;
    for (size_t i = 0, oldest = 0; i < replay->count; i++) {
        reporting += recent[objects[i]]++ == 0;
        for (; reports[oldest].time_ms < reports[i].time_ms - ADX_TRACE_GAP_MS; oldest++)
            reporting -= --recent[objects[oldest]] == 0;
        counts[i] = reporting;
        most = ADX_MAX(most, reporting);
    }
    free(recent);
    return most;
}

static int64_t find_fleet_out(const adx_replay *replay, const uint32_t *objects, uint32_t object_count)
{
    uint32_t *counts = adx_alloc(replay->count, sizeof *counts);
    uint64_t most = count_reporting(replay, objects, object_count, counts);
    size_t first = 0;
    while (4 * (uint64_t)counts[first] < 3 * most)
        first++;
    free(counts);
    return adx_replay_reports(replay)[first].time_ms;
}

/* A report without categories leaves them as they were. */
static uint32_t categories_after(const adx_replay *replay, const adx_replayed *report, const char *names,
                                 uint32_t before)
{
    const uint8_t *field = replay->texts.bytes + report->text + report->id_size;
    if (!names)
        return 1;
    for (const uint8_t *end = field + report->fields_size; field < end;) {
        size_t size = strlen((const char *)field + 1);
        if (field[0] == 0)
            return adx_match_names(names, (adx_field){field + 1, size});
        field += size + 2;
    }
    return before;
}

static bool is_fix(const adx_replayed *report)
{
    return adx_is_somewhere(report->at) && !(report->flags & ADX_ROW_HIDDEN);
}

static void sort_by_object(adx_trace *trace, const adx_replay *replay, const uint32_t *objects, const char *names)
{
    const adx_replayed *reports = adx_replay_reports(replay);
    uint32_t *categories = adx_alloc(trace->ids.count, sizeof *categories);
    size_t *nexts = adx_alloc(trace->ids.count, sizeof *nexts);
    trace->firsts = adx_alloc(trace->ids.count + 1, sizeof *trace->firsts);
    trace->fixes = adx_alloc(replay->count, sizeof *trace->fixes);
    for (size_t i = 0; i < replay->count; i++)
        trace->firsts[objects[i] + 1] += is_fix(&reports[i]);
    for (uint32_t object = 0; object < trace->ids.count; object++) {
        nexts[object] = trace->firsts[object];
        trace->firsts[object + 1] += trace->firsts[object];
    }
    for (size_t i = 0; i < replay->count; i++) {
        uint32_t object = objects[i];
        categories[object] = categories_after(replay, &reports[i], names, categories[object]);
        if (is_fix(&reports[i]))
            trace->fixes[nexts[object]++] = (adx_trace_fix){reports[i].time_ms, reports[i].at, categories[object]};
    }
    free(categories);
    free(nexts);
}

void adx_trace_read(adx_trace *trace, const adx_station *station, const char *names)
{
    const adx_replay *replay = &adx_station_playback(station)->replay;
    const adx_replayed *reports = adx_replay_reports(replay);
    uint32_t *objects = adx_alloc(replay->count, sizeof *objects);
    ADX_ASSERT(replay->count > 0 && replay->played == 0);
    *trace = (adx_trace){.space = adx_station_store(station)->space};
    for (size_t i = 0; i < replay->count; i++)
        objects[i] =
            adx_names_add(&trace->ids, (const char *)replay->texts.bytes + reports[i].text, reports[i].id_size);
    trace->fleet_out_ms = find_fleet_out(replay, objects, trace->ids.count);
    sort_by_object(trace, replay, objects, names);
    free(objects);
}

bool adx_trace_find(const adx_trace *trace, uint32_t object, double time_ms, adx_true_state *found)
{
    size_t after = trace->firsts[object];
    for (size_t high = trace->firsts[object + 1]; after < high;) {
        size_t middle = after + (high - after) / 2;
        if ((double)trace->fixes[middle].time_ms <= time_ms)
            after = middle + 1;
        else
            high = middle;
    }
    if (after == trace->firsts[object] || after == trace->firsts[object + 1])
        return false;
    const adx_trace_fix *fixes = &trace->fixes[after - 1];
    double gap_ms = (double)(fixes[1].time_ms - fixes[0].time_ms);
    bool globe = adx_is_globe(&trace->space);
    adx_spot from = adx_spot_of(&trace->space, fixes[0].at);
    adx_spot to = adx_spot_of(&trace->space, fixes[1].at);
    *found = (adx_true_state){adx_spot_between(from, to, (time_ms - (double)fixes[0].time_ms) / gap_ms, globe),
                              adx_spot_distance(from, to, globe) / gap_ms * 1e3, fixes[0].categories};
    return gap_ms <= ADX_TRACE_GAP_MS;
}

void adx_trace_free(adx_trace *trace)
{
    adx_names_free(&trace->ids);
    free(trace->fixes);
    free(trace->firsts);
}
