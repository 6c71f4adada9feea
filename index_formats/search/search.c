#include "index_formats/search/ranker.h"

#include <string.h>

enum { MANTISSA = 26 };

uint32_t adx_coarse(uint64_t key)
{
    unsigned shift = adx_width(key >> MANTISSA);
    return (uint32_t)shift << MANTISSA | (uint32_t)(key >> shift);
}

uint64_t adx_coarse_ceiling(uint32_t coarse)
{
    unsigned shift = coarse >> MANTISSA;
    return (uint64_t)(coarse % (1U << MANTISSA)) << shift | ((UINT64_C(1) << shift) - 1);
}

static bool is_of_format(const adx_span *span)
{
    return span->level != ADX_LEVEL_DICTIONARY && span->level != ADX_LEVEL_COVERAGE;
}

static bool is_spatial(const adx_span *span)
{
    return span->level >= ADX_LEVEL_DIRECTORY;
}

static bool wants_cell(adx_search *search, const adx_box *box, const adx_cell *cell)
{
    return adx_region_meets_cell(&search->region, box, cell) && search->searcher->needs(search, box);
}

bool adx_search_wants(adx_search *search, const adx_box *box)
{
    return wants_cell(search, box, NULL);
}

void adx_search_begin(adx_search *search)
{
    const adx_header *header = search->header;
    memset(search->format_state, 0, sizeof search->format_state);
    search->spent = 0;
    search->merged = false;
    search->ordered = search->once;
    /* The trails have objects that are gone, so there may be some where the edition has no object. */
    if (adx_ranker_of(search)->trails) {
        if (adx_moving_traits_of(search->format, header).trail_buckets > 0)
            search->format->moving->begin_trails(search);
        return;
    }
    if (header->objects == 0 || (search->categories && search->categories->count == 0))
        return;
    /* Objects that move may leave the extent. */
    if (search->format->moving || adx_search_wants(search, &header->extent))
        search->format->begin(search);
}

void adx_search_read(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    const adx_ranker *ranker = adx_ranker_of(search);
    if (ranker->trails)
        search->format->moving->read_trails(search, ranker->trails(search), level, address, payload);
    else
        search->format->read(search, level, address, payload);
}

void adx_search_lower_reach(adx_search *search, uint64_t reach)
{
    if (reach >= search->region.reach)
        return;
    search->region.reach = reach;
    search->bounds_are_loose = true;
}

void adx_search_bound(adx_search *search, const adx_box *box, uint32_t count)
{
    if (search->k > 0 && search->counts_hold && count >= search->k && adx_region_meets(&search->region, box))
        adx_search_lower_reach(search, adx_region_key(&search->region, box, ADX_FARTHEST));
}

void adx_search_remove(adx_search *search, uint32_t index)
{
    ADX_ASSERT(index < search->span_count);
    search->span_count--;
    for (adx_span *span = search->spans + index; span < search->spans + search->span_count; span++)
        span[0] = span[1];
}

static void measure(const adx_search *search, adx_span *span, const adx_cell *cell)
{
    span->near = span->far = 0;
    if (!search->is_competitive)
        return;
    span->near = adx_coarse(adx_region_cell_key(&search->region, &span->box, cell, ADX_NEAREST));
    span->far = adx_coarse(adx_region_cell_key(&search->region, &span->box, cell, ADX_FARTHEST));
}

static void drop_distant(adx_search *search)
{
    uint32_t reach = adx_coarse(search->region.reach);
    for (uint32_t i = search->span_count; i-- > 0;)
        if (is_spatial(&search->spans[i]) && search->spans[i].near > reach)
            adx_search_remove(search, i);
}

/* What it costs to hear the addresses between two spans as well; ADX_NEVER if they must stay apart. */
static uint32_t merge_cost(const adx_search *search, const adx_span *a, const adx_span *b)
{
    if (a->level != b->level)
        return ADX_NEVER;
    uint32_t gap = b->first > a->last ? b->first - a->last : 0;
    if (search->once && gap > 1 && a->level != ADX_LEVEL_COVERAGE && a->last < search->spent)
        return ADX_NEVER;
    /* The farther of two kNN spans would probably never have been heard. */
    return search->is_competitive && ADX_MIN(a->near, b->near) == 0 ? 2 * gap + 8 : gap;
}

/* Frees one place in the frontier, which is in order of level and address. */
static void make_room(adx_search *search)
{
    uint32_t best = 0;
    uint32_t least = ADX_NEVER;
    for (uint32_t i = 0; i + 1 < search->span_count; i++) {
        uint32_t cost = merge_cost(search, &search->spans[i], &search->spans[i + 1]);
        if (cost < least) {
            least = cost;
            best = i;
        }
    }
    if (least == ADX_NEVER) {
        search->searcher->unknown(search, &search->spans[--search->span_count].box);
        return;
    }
    adx_span *span = &search->spans[best];
    adx_box_grow(&span->box, &span[1].box);
    span->last = ADX_MAX(span->last, span[1].last);
    span->near = ADX_MIN(span->near, span[1].near);
    span->count = 0;
    search->merged = true;
    adx_search_remove(search, best + 1);
}

/* One place is always free, so that the newcomer is among those considered for merging. */
static void insert(adx_search *search, const adx_span *span)
{
    uint32_t at = search->span_count;
    ADX_ASSERT(at < search->span_capacity && span->first <= span->last);
    for (; at > 0; at--) {
        const adx_span *before = &search->spans[at - 1];
        if (before->level < span->level || (before->level == span->level && before->first <= span->first))
            break;
        search->spans[at] = *before;
    }
    search->spans[at] = *span;
    search->span_count++;
}

static void lower_threshold(adx_search *search, bool is_mid_bucket)
{
    const adx_ranker *ranker = adx_ranker_of(search);
    if (ranker->threshold)
        ranker->threshold(search, is_mid_bucket);
}

static void keep_place_free(adx_search *search)
{
    if (search->span_count < search->span_capacity)
        return;
    lower_threshold(search, true);
    drop_distant(search);
    if (search->span_count == search->span_capacity)
        make_room(search);
}

static void push(adx_search *search, const adx_span *span, const adx_cell *cell)
{
    const adx_layout *layout = &search->header->layout;
    if (span->first > span->last || span->last >= adx_layout_lead_base(layout) + layout->lead ||
        span->local >= adx_layout_lead_base(layout))
        return;
    if (is_spatial(span) && !wants_cell(search, &span->box, cell))
        return;
    adx_span measured = *span;
    measured.count = search->counts_hold ? span->count : 0;
    measure(search, &measured, cell);
    if (search->k > 0 && measured.count >= search->k)
        adx_search_lower_reach(search, adx_coarse_ceiling(measured.far));
    insert(search, &measured);
    keep_place_free(search);
}

void adx_search_push(adx_search *search, const adx_span *span)
{
    push(search, span, NULL);
}

void adx_search_push_cell(adx_search *search, adx_cell *cell)
{
    const adx_ranker *ranker = adx_ranker_of(search);
    if (!ranker->admit || ranker->admit(search, cell))
        push(search, &cell->span, cell);
}

bool adx_search_wants_cell(adx_search *search, adx_cell *cell)
{
    const adx_ranker *ranker = adx_ranker_of(search);
    return (!ranker->admit || ranker->admit(search, cell)) && wants_cell(search, &cell->span.box, cell);
}

bool adx_search_absorb(adx_search *search, const adx_span *span, uint32_t count)
{
    const adx_ranker *ranker = adx_ranker_of(search);
    return ranker->absorb && ranker->absorb(search, span, count);
}

void adx_search_push_counted(adx_search *search, adx_span *span, uint32_t count)
{
    span->count = adx_span_count(count);
    if (adx_search_absorb(search, span, count))
        search->spent = ADX_MAX(search->spent, span->last);
    else
        adx_search_push(search, span);
}

void adx_search_hint(adx_search *search, const adx_box *box, uint32_t count)
{
    adx_span span = {.box = *box, .count = adx_span_count(count), .level = ADX_LEVEL_POSITIONS};
    measure(search, &span, NULL);
    span.first = span.last = span.far; /* keeps the hints in order, so that the farthest is the one dropped */
    insert(search, &span);
    if (search->span_count == search->span_capacity)
        search->span_count--;
}

/* Makes `address` the first of a span wherever it lies inside one. A full frontier leaves spans whole. */
static void split_before(adx_search *search, uint32_t address)
{
    for (uint32_t i = 0; i < search->span_count && search->span_count + 1 < search->span_capacity; i++) {
        adx_span *span = &search->spans[i];
        if (span->level != ADX_LEVEL_POSITIONS || address <= span->first || address > span->last)
            continue;
        adx_span rest = *span;
        rest.first = address;
        rest.count = span->count = 0;
        span->last = address - 1;
        insert(search, &rest);
    }
}

void adx_search_narrow(adx_search *search, uint32_t first, uint32_t last, const adx_box *box)
{
    split_before(search, first);
    split_before(search, last + 1);
    for (uint32_t i = search->span_count; i-- > 0;) {
        adx_span *span = &search->spans[i];
        if (span->level != ADX_LEVEL_POSITIONS || span->first < first || span->first > last)
            continue;
        if (span->last > last) {
            span->first = box ? span->first : last + 1;
        } else if (box && adx_box_clip(&span->box, box) && adx_search_wants(search, &span->box)) {
            span->count = 0;
            measure(search, span, NULL);
        } else {
            adx_search_remove(search, i);
        }
    }
}

void adx_search_offer(adx_search *search, adx_point position, uint32_t ordinal, uint64_t offset, uint32_t chain)
{
    const adx_header *header = search->header;
    adx_candidate candidate = {.position = position, .ordinal = ordinal, .chain = chain};
    adx_box spot = adx_box_at(candidate.position);
    if (!adx_box_holds(&header->extent, &spot))
        return;
    uint32_t bucket = (uint32_t)adx_divide(offset, header->payload);
    candidate.address = adx_layout_base(&header->layout, ADX_LAYERS) + bucket;
    candidate.at = (uint16_t)(offset - (uint64_t)bucket * header->payload);
    adx_search_score(search, &candidate);
}

static bool is_halted(const adx_search *search, const adx_span *span)
{
    return search->ordered && span->level == ADX_LEVEL_POSITIONS && search->spans[0].level == ADX_LEVEL_DIRECTORY;
}

static bool has_local_copy(const adx_span *span)
{
    return span->local != 0 && span->level == ADX_LEVEL_POSITIONS;
}

static adx_level find_level(const adx_search *search, uint32_t *address)
{
    for (uint32_t i = 0; i < search->span_count; i++) {
        const adx_span *span = &search->spans[i];
        if (is_halted(search, span))
            continue;
        if (has_local_copy(span) && span->local == *address) {
            *address = span->first;
            return (adx_level)span->level;
        }
        if (span->first <= *address && *address <= span->last && !(search->paced && has_local_copy(span)))
            return (adx_level)span->level;
    }
    return ADX_LEVEL_NONE;
}

adx_level adx_search_take(adx_search *search, uint32_t *address)
{
    adx_level level = find_level(search, address);
    uint32_t taken = *address;
    search->next_local = 0;
    if (level == ADX_LEVEL_DIRECTORY || level == ADX_LEVEL_POSITIONS)
        search->spent = ADX_MAX(search->spent, taken);
    for (uint32_t i = search->span_count; i-- > 0;) {
        adx_span rest = search->spans[i];
        if (rest.level != level || taken < rest.first || taken > rest.last)
            continue;
        if (taken == rest.first) {
            adx_search_remove(search, i);
        } else {
            search->spans[i].last = taken - 1;
            search->spans[i].count = 0;
        }
        rest.first = taken + 1;
        rest.count = 0;
        rest.local = level == ADX_LEVEL_POSITIONS ? 0 : rest.local;
        if (rest.first <= rest.last)
            insert(search, &rest);
        if (search->span_count == search->span_capacity)
            make_room(search);
    }
    return level;
}

void adx_search_review(adx_search *search, uint32_t address)
{
    lower_threshold(search, false);
    if (search->bounds_are_loose)
        adx_region_fit_bounds(&search->region);
    search->bounds_are_loose = false;
    drop_distant(search);
    for (uint32_t i = search->span_count; i-- > 0;) {
        adx_span *span = &search->spans[i];
        if (span->level == ADX_LEVEL_POSITIONS && span->first == address + 1 && span->local == 0)
            span->local = search->next_local;
        uint32_t first = span->first;
        if (!is_of_format(span) || !search->format->trim)
            continue;
        if (!search->format->trim(search, span)) {
            adx_search_remove(search, i);
        } else if (span->first != first) {
            adx_span moved = *span;
            adx_search_remove(search, i);
            insert(search, &moved);
        }
    }
}

uint32_t adx_span_next(const adx_search *search, const adx_span *span, uint32_t from)
{
    const adx_layout *layout = &search->header->layout;
    uint32_t local = has_local_copy(span) ? adx_layout_next(layout, span->local, span->local, from) : ADX_NEVER;
    if (search->paced && has_local_copy(span))
        return local;
    uint32_t copy = adx_layout_next(layout, span->first, span->last, from);
    return ADX_MIN(local, copy);
}

/* A kNN search hears the unknown boxes last, when its circle is smallest, unless they would not come again. */
static uint32_t plan_coverage(const adx_search *search, const adx_span *span, uint32_t from)
{
    uint32_t slot = adx_span_next(search, span, from);
    if (!search->is_competitive || search->spans[0].level == ADX_LEVEL_COVERAGE)
        return slot;
    const adx_layout *layout = &search->header->layout;
    bool last_chance = adx_layout_next(layout, span->first, span->first, slot + 1) >= layout->slots;
    return search->in_cycle && last_chance ? slot : ADX_NEVER;
}

static uint32_t plan_span(const adx_search *search, const adx_span *span, uint32_t from)
{
    if (span->level == ADX_LEVEL_COVERAGE)
        return plan_coverage(search, span, from);
    if (is_of_format(span) && search->format->plan)
        return search->format->plan(search, span, from);
    return adx_span_next(search, span, from);
}

uint32_t adx_search_next(const adx_search *search, uint32_t from)
{
    uint32_t next = ADX_NEVER;
    for (uint32_t i = 0; i < search->span_count && next != from; i++) {
        const adx_span *span = &search->spans[i];
        if (is_halted(search, span))
            continue;
        uint32_t slot = plan_span(search, span, from);
        ADX_ASSERT(slot >= from);
        next = ADX_MIN(next, slot);
    }
    return next;
}
