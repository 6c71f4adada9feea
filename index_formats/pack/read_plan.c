/* When a kNN search hears what. The nearest span usually makes the others needless, so they wait for it wherever
 * waiting costs no latency. Where it might, they wait only if they are unlikely to hold a neighbour. */
#include "index_formats/pack/read.h"

static const adx_span *nearest_span(const adx_search *search)
{
    const adx_span *nearest = NULL;
    for (const adx_span *span = search->spans; span < search->spans + search->span_count; span++)
        if ((span->level == ADX_LEVEL_DIRECTORY || span->level == ADX_LEVEL_POSITIONS) &&
            (!nearest || span->near < nearest->near))
            nearest = span;
    return nearest;
}

/* The key within which the frontier should hold k objects, if a span's are spread evenly over its keys. */
static uint64_t crowded_key(const adx_search *search)
{
    uint32_t low = 0;
    uint32_t high = UINT32_MAX;
    while (high - low > 1U << 22) {
        uint32_t middle = low + (high - low) / 2;
        uint64_t key = adx_coarse_ceiling(middle);
        uint32_t expected = 0;
        for (const adx_span *span = search->spans; span < search->spans + search->span_count; span++) {
            uint64_t near = adx_coarse_ceiling(span->near);
            uint64_t step = adx_divide(adx_coarse_ceiling(span->far) - near, ADX_MAX(span->count, 1)) / 2 + 1;
            uint64_t reached = span->near < middle ? adx_divide((key - near) / 2, step) : 0;
            expected += (uint32_t)ADX_MIN(reached, span->count);
        }
        if (expected >= search->k)
            high = middle;
        else
            low = middle;
    }
    return high == UINT32_MAX ? ADX_ANY_KEY : adx_coarse_ceiling(high);
}

/* Were its objects spread evenly, k of them would lie within about k / (4 count) of a cell's greatest key, keys
 * being squares. Real data is clustered, so this allows twice as much. */
static uint64_t likely_key(const adx_search *search, const adx_span *nearest)
{
    uint64_t near = adx_coarse_ceiling(nearest->near);
    uint64_t share = adx_divide(adx_coarse_ceiling(nearest->far), 2 * ADX_MAX(nearest->count, 1U));
    if (nearest->count < 4 * (uint64_t)search->k || near > UINT64_MAX / 4)
        return crowded_key(search);
    return 2 * near + share * search->k;
}

uint64_t adx_pack_likely(const adx_search *search)
{
    const adx_span *nearest = nearest_span(search);
    return nearest ? likely_key(search, nearest) : ADX_ANY_KEY;
}

uint32_t adx_pack_plan_by_guess(const adx_search *search, const adx_span *span, uint32_t from, uint32_t likely)
{
    const adx_layout *layout = &search->header->layout;
    uint32_t slot = adx_span_next(search, span, from);
    if (search->k == 0 || search->merged || span->local == 0)
        return slot;
    const adx_span *nearest = nearest_span(search);
    uint32_t nearest_slot = adx_span_next(search, nearest, from);
    if (span->near == nearest->near || nearest_slot <= slot || nearest->local == 0)
        return slot;
    uint32_t again = adx_span_next(search, span, nearest_slot);
    uint32_t own_records = adx_layout_next(layout, span->local, span->local, from);
    if (search->in_cycle)
        return again <= own_records && own_records < layout->slots ? again : slot;
    uint32_t nearest_records = adx_layout_next(layout, nearest->local, nearest->local, nearest_slot);
    bool costs_nothing = again <= own_records && again <= nearest_records;
    if (costs_nothing)
        return again;
    if (!search->categories)
        likely = adx_coarse(likely_key(search, nearest));
    return span->near > likely && nearest->near <= likely ? again : slot;
}

uint32_t adx_pack_plan(const adx_search *search, const adx_span *span, uint32_t from)
{
    return adx_pack_plan_by_guess(search, span, from, UINT32_MAX);
}
