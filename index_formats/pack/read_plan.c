/* When a kNN search hears what. The nearest run usually makes the others needless, so they wait for it wherever
 * waiting costs no latency. Where it might, they wait only if they are unlikely to hold a neighbour. */
#include "index_formats/pack/read.h"

static const adx_run *nearest_run(const adx_search *search)
{
    const adx_run *nearest = NULL;
    for (const adx_run *run = search->runs; run < search->runs + search->run_count; run++)
        if ((run->level == ADX_LEVEL_DIRECTORY || run->level == ADX_LEVEL_POSITIONS) &&
            (!nearest || run->near < nearest->near))
            nearest = run;
    return nearest;
}

/* The key within which the frontier should hold k objects, if a run's are spread evenly over its keys. */
static uint64_t crowded_key(const adx_search *search)
{
    uint32_t low = 0;
    uint32_t high = UINT32_MAX;
    while (high - low > 1U << 22) {
        uint32_t middle = low + (high - low) / 2;
        uint64_t key = adx_coarse_ceiling(middle);
        uint64_t expected = 0;
        for (const adx_run *run = search->runs; run < search->runs + search->run_count; run++) {
            uint64_t near = adx_coarse_ceiling(run->near);
            uint64_t step = adx_divide(adx_coarse_ceiling(run->far) - near, ADX_MAX(run->count, 1)) / 2 + 1;
            uint64_t reached = run->near < middle ? adx_divide((key - near) / 2, step) : 0;
            expected += ADX_MIN(reached, run->count);
        }
        *(expected >= search->k ? &high : &low) = middle;
    }
    return high == UINT32_MAX ? ADX_ANY_KEY : adx_coarse_ceiling(high);
}

/* Were its objects spread evenly, k of them would lie within about k / (4 count) of a cell's greatest key, keys
 * being squares. Real data is clustered, so this allows several times as much. */
static uint64_t likely_key(const adx_search *search, const adx_run *nearest)
{
    uint64_t near = adx_coarse_ceiling(nearest->near);
    uint64_t share = adx_divide(adx_coarse_ceiling(nearest->far), ADX_MAX(nearest->count, 1));
    if (nearest->count < 4 * (uint64_t)search->k || near > UINT64_MAX / 4)
        return crowded_key(search);
    return 2 * near + share * search->k;
}

uint64_t adx_pack_likely(const adx_search *search)
{
    const adx_run *nearest = nearest_run(search);
    return nearest ? likely_key(search, nearest) : ADX_ANY_KEY;
}

uint32_t adx_pack_plan(const adx_search *search, const adx_run *run, uint32_t from)
{
    const adx_layout *layout = &search->header->layout;
    uint32_t slot = adx_run_next(search, run, from);
    if (search->k == 0 || search->merged || run->local == 0)
        return slot;
    const adx_run *nearest = nearest_run(search);
    uint32_t nearest_slot = adx_run_next(search, nearest, from);
    if (run->near == nearest->near || nearest_slot <= slot || nearest->local == 0)
        return slot;
    uint32_t again = adx_run_next(search, run, nearest_slot);
    uint32_t own_records = adx_layout_next(layout, run->local, run->local, from);
    if (search->in_cycle)
        return again <= own_records && own_records < layout->slots ? again : slot;
    uint32_t nearest_records = adx_layout_next(layout, nearest->local, nearest->local, nearest_slot);
    bool costs_nothing = again <= own_records && again <= nearest_records;
    uint32_t likely = search->filter ? search->filter->likely_near : adx_coarse(likely_key(search, nearest));
    return costs_nothing || (run->near > likely && nearest->near <= likely) ? again : slot;
}
