#include "index_formats/search/search.h"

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

static bool is_of_format(const adx_run *run)
{
    return run->level != ADX_LEVEL_DICTIONARY && run->level != ADX_LEVEL_COVERAGE;
}

static bool is_spatial(const adx_run *run)
{
    return run->level >= ADX_LEVEL_DIRECTORY;
}

bool adx_search_wants(adx_search *search, const adx_box *box)
{
    return adx_region_meets(&search->region, box) && search->searcher->needs(search, box);
}

void adx_search_bound(adx_search *search, const adx_box *box, uint32_t count)
{
    if (search->k > 0 && search->counts_hold && count >= search->k && adx_region_meets(&search->region, box))
        adx_region_shrink(&search->region, adx_region_key(&search->region, box, ADX_FARTHEST));
}

void adx_search_remove(adx_search *search, uint32_t index)
{
    search->run_count--;
    memmove(&search->runs[index], &search->runs[index + 1], (search->run_count - index) * sizeof *search->runs);
}

static void measure(const adx_search *search, adx_run *run)
{
    run->near = run->far = 0;
    if (search->k == 0)
        return;
    run->near = adx_coarse(adx_region_key(&search->region, &run->box, ADX_NEAREST));
    run->far = adx_coarse(adx_region_key(&search->region, &run->box, ADX_FARTHEST));
}

static void drop_distant(adx_search *search)
{
    uint32_t reach = adx_coarse(search->region.reach);
    for (uint32_t i = search->run_count; i-- > 0;)
        if (is_spatial(&search->runs[i]) && search->runs[i].near > reach)
            adx_search_remove(search, i);
}

/* What it costs to hear the addresses between two runs as well; ADX_NEVER if they must stay apart. */
static uint32_t merge_cost(const adx_search *search, const adx_run *a, const adx_run *b)
{
    if (a->level != b->level)
        return ADX_NEVER;
    uint32_t gap = b->first > a->last ? b->first - a->last : 0;
    if (search->once && gap > 1 && a->level != ADX_LEVEL_COVERAGE && a->last < search->spent)
        return ADX_NEVER;
    /* The farther of two kNN runs would probably never have been heard. */
    return search->k > 0 && ADX_MIN(a->near, b->near) == 0 ? 2 * gap + 8 : gap;
}

/* Frees one place in the frontier, which is in order of level and address. */
static void make_room(adx_search *search)
{
    uint32_t best = 0;
    uint32_t least = ADX_NEVER;
    for (uint32_t i = 0; i + 1 < search->run_count; i++) {
        uint32_t cost = merge_cost(search, &search->runs[i], &search->runs[i + 1]);
        if (cost < least) {
            least = cost;
            best = i;
        }
    }
    if (least == ADX_NEVER) {
        search->searcher->unknown(search, &search->runs[--search->run_count].box);
        return;
    }
    adx_run *run = &search->runs[best];
    adx_box_grow(&run->box, &run[1].box);
    run->last = ADX_MAX(run->last, run[1].last);
    run->near = ADX_MIN(run->near, run[1].near);
    run->count = 0;
    search->merged = true;
    adx_search_remove(search, best + 1);
}

/* One place is always free, so that the newcomer is among those considered for merging. */
static void insert(adx_search *search, const adx_run *run)
{
    uint32_t at = search->run_count;
    for (; at > 0; at--) {
        const adx_run *before = &search->runs[at - 1];
        if (before->level < run->level || (before->level == run->level && before->first <= run->first))
            break;
        search->runs[at] = *before;
    }
    search->runs[at] = *run;
    search->run_count++;
}

static void keep_place_free(adx_search *search)
{
    if (search->run_count < search->run_capacity)
        return;
    search->searcher->tighten(search);
    drop_distant(search);
    if (search->run_count == search->run_capacity)
        make_room(search);
}

void adx_search_push(adx_search *search, const adx_run *run)
{
    const adx_layout *layout = &search->header->layout;
    if (run->first > run->last || run->last >= adx_layout_lead_base(layout) + layout->lead ||
        run->local >= adx_layout_lead_base(layout))
        return;
    if (is_spatial(run) && !adx_search_wants(search, &run->box))
        return;
    adx_run measured = *run;
    measured.count = search->counts_hold ? run->count : 0;
    measure(search, &measured);
    if (search->k > 0 && measured.count >= search->k)
        adx_region_shrink(&search->region, adx_coarse_ceiling(measured.far));
    insert(search, &measured);
    keep_place_free(search);
}

void adx_search_push_counted(adx_search *search, adx_run *run, uint32_t count)
{
    run->count = adx_run_count(count);
    if (search->searcher->absorb(search, &run->box, count))
        search->spent = ADX_MAX(search->spent, run->last);
    else
        adx_search_push(search, run);
}

void adx_search_hint(adx_search *search, const adx_box *box, uint32_t count)
{
    adx_run run = {.box = *box, .count = adx_run_count(count), .level = ADX_LEVEL_POSITIONS};
    measure(search, &run);
    run.first = run.far; /* keeps the hints in order, so that the farthest is the one dropped */
    insert(search, &run);
    if (search->run_count == search->run_capacity)
        search->run_count--;
}

/* Makes `address` the first of a run wherever it lies inside one. A full frontier leaves runs whole. */
static void split_before(adx_search *search, uint32_t address)
{
    for (uint32_t i = 0; i < search->run_count && search->run_count + 1 < search->run_capacity; i++) {
        adx_run *run = &search->runs[i];
        if (run->level != ADX_LEVEL_POSITIONS || address <= run->first || address > run->last)
            continue;
        adx_run rest = *run;
        rest.first = address;
        rest.count = run->count = 0;
        run->last = address - 1;
        insert(search, &rest);
    }
}

void adx_search_narrow(adx_search *search, uint32_t first, uint32_t last, const adx_box *box)
{
    split_before(search, first);
    split_before(search, last + 1);
    for (uint32_t i = search->run_count; i-- > 0;) {
        adx_run *run = &search->runs[i];
        if (run->level != ADX_LEVEL_POSITIONS || run->first < first || run->first > last)
            continue;
        if (run->last > last) {
            run->first = box ? run->first : last + 1;
        } else if (box && adx_box_clip(&run->box, box) && adx_search_wants(search, &run->box)) {
            run->count = 0;
            measure(search, run);
        } else {
            adx_search_remove(search, i);
        }
    }
}

void adx_search_sight(adx_search *search, const uint8_t *bytes, uint32_t ordinal, uint64_t offset, uint32_t chain)
{
    const adx_header *header = search->header;
    adx_sighting sighting = {.position = adx_point_load(bytes), .ordinal = ordinal, .chain = chain};
    adx_box spot = adx_box_at(sighting.position);
    if (!adx_box_holds(&header->extent, &spot))
        return;
    uint32_t bucket = (uint32_t)adx_divide(offset, header->payload);
    sighting.address = adx_layout_base(&header->layout, ADX_LAYERS) + bucket;
    sighting.at = (uint16_t)(offset - (uint64_t)bucket * header->payload);
    search->searcher->sight(search, &sighting);
}

static bool is_halted(const adx_search *search, const adx_run *run)
{
    return search->ordered && run->level == ADX_LEVEL_POSITIONS && search->runs[0].level == ADX_LEVEL_DIRECTORY;
}

static bool has_local_copy(const adx_run *run)
{
    return run->local != 0 && run->level == ADX_LEVEL_POSITIONS;
}

static adx_level find_level(const adx_search *search, uint32_t *address)
{
    for (uint32_t i = 0; i < search->run_count; i++) {
        const adx_run *run = &search->runs[i];
        if (is_halted(search, run))
            continue;
        if (has_local_copy(run) && run->local == *address) {
            *address = run->first;
            return (adx_level)run->level;
        }
        if (run->first <= *address && *address <= run->last && !(search->paced && has_local_copy(run)))
            return (adx_level)run->level;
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
    for (uint32_t i = search->run_count; i-- > 0;) {
        adx_run rest = search->runs[i];
        if (rest.level != level || taken < rest.first || taken > rest.last)
            continue;
        if (taken == rest.first) {
            adx_search_remove(search, i);
        } else {
            search->runs[i].last = taken - 1;
            search->runs[i].count = 0;
        }
        rest.first = taken + 1;
        rest.count = 0;
        rest.local = level == ADX_LEVEL_POSITIONS ? 0 : rest.local;
        if (rest.first <= rest.last)
            insert(search, &rest);
        if (search->run_count == search->run_capacity)
            make_room(search);
    }
    return level;
}

void adx_search_review(adx_search *search, uint32_t address)
{
    search->searcher->tighten(search);
    drop_distant(search);
    for (uint32_t i = search->run_count; i-- > 0;) {
        adx_run *run = &search->runs[i];
        if (run->level == ADX_LEVEL_POSITIONS && run->first == address + 1 && run->local == 0)
            run->local = search->next_local;
        uint32_t first = run->first;
        if (!is_of_format(run) || !search->format->trim)
            continue;
        if (!search->format->trim(search, run)) {
            adx_search_remove(search, i);
        } else if (run->first != first) {
            adx_run moved = *run;
            adx_search_remove(search, i);
            insert(search, &moved);
        }
    }
}

uint32_t adx_run_next(const adx_search *search, const adx_run *run, uint32_t from)
{
    const adx_layout *layout = &search->header->layout;
    uint32_t local = has_local_copy(run) ? adx_layout_next(layout, run->local, run->local, from) : ADX_NEVER;
    if (search->paced && has_local_copy(run))
        return local;
    uint32_t copy = adx_layout_next(layout, run->first, run->last, from);
    return ADX_MIN(local, copy);
}

/* A kNN search hears the unknown boxes last, when its circle is smallest, unless they would not come again. */
static uint32_t plan_coverage(const adx_search *search, const adx_run *run, uint32_t from)
{
    uint32_t slot = adx_run_next(search, run, from);
    if (search->k == 0 || search->runs[0].level == ADX_LEVEL_COVERAGE)
        return slot;
    const adx_layout *layout = &search->header->layout;
    bool last_chance = adx_layout_next(layout, run->first, run->first, slot + 1) >= layout->slots;
    return search->in_cycle && last_chance ? slot : ADX_NEVER;
}

uint32_t adx_search_next(const adx_search *search, uint32_t from)
{
    uint32_t next = ADX_NEVER;
    for (uint32_t i = 0; i < search->run_count && next != from; i++) {
        const adx_run *run = &search->runs[i];
        if (is_halted(search, run))
            continue;
        uint32_t slot = run->level == ADX_LEVEL_COVERAGE            ? plan_coverage(search, run, from)
                        : is_of_format(run) && search->format->plan ? search->format->plan(search, run, from)
                                                                    : adx_run_next(search, run, from);
        next = ADX_MIN(next, slot);
    }
    return next;
}
