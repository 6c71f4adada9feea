/* The search for encounters. It keeps every object whose key is within the reach, and lowers that to what k objects are
 * sure to come within. For a timeline, that is what one object is sure to stay within. */
#include "client_sdk/questions/encounters.h"
#include "index_formats/air/numbers/fixed.h"

/* A bound allows for rounding the client's offsets, and for the flat distances of paths.c. */
#define SLACK_UNITS 2
#define SLACK_SHARE 1e-4

static adx_encounters *encounters_of(const adx_search *search)
{
    return adx_search_ranking(search);
}

static double stage_end_s(const adx_encounters *e, unsigned stage)
{
    return e->from_s + (e->until_s - e->from_s) * (stage + 1) / ADX_STAGES;
}

uint64_t adx_encounters_bound(const adx_region *region, const adx_box *box, const adx_cell *cell, adx_key_kind kind)
{
    const adx_encounters *e = encounters_of(adx_region_search(region));
    bool is_farthest = kind == ADX_FARTHEST;
    bool takes_greatest = is_farthest && e->is_timeline;
    double bound_m = 0;
    for (unsigned i = e->first_stage; i < ADX_STAGES; i++) {
        adx_origin centre = adx_origin_at(region->space, e->stages[i].centre);
        adx_box spread = *box;
        if (e->paths->spread)
            e->paths->spread(e, &spread, cell, stage_end_s(e, i));
        double metres = adx_key_metres(
            region->space, adx_key(region->space, &centre, &spread, is_farthest ? ADX_FARTHEST : ADX_NEAREST));
        double slack_m = (double)e->stages[i].radius_m + metres * SLACK_SHARE;
        metres += is_farthest ? slack_m : -slack_m;
        if (i == e->first_stage || (takes_greatest ? metres > bound_m : metres < bound_m))
            bound_m = metres;
    }

    return adx_millimetres(bound_m);
}

/* A result is no farther from the origin than the sum of the reach, the client's travel and the object's travel. */
uint64_t adx_encounters_radius(const adx_region *region)
{
    const adx_encounters *e = encounters_of(adx_region_search(region));
    adx_box around = adx_box_at(region->origin.at);
    if (e->paths->spread)
        e->paths->spread(e, &around, NULL, e->until_s);
    double own_units = ((double)around.x1 - around.x0 + (double)around.y1 - around.y0) * 2;
    double client_m = 0;
    for (unsigned i = e->first_stage; i < ADX_STAGES; i++) {
        adx_box centre = adx_box_at(e->stages[i].centre);
        double metres = adx_key_metres(region->space, adx_key(region->space, &region->origin, &centre, ADX_EXACT));
        client_m = ADX_MAX(client_m, metres + (double)e->stages[i].radius_m);
    }
    double metres = (double)region->reach / 1e3 + client_m + own_units * adx_space_unit_m(region->space);

    return adx_key_of_metres(region->space, metres * (1 + SLACK_SHARE));
}

static double error_of(const adx_encounters *e, const adx_entry *entry)
{
    double from_s = e->from_s;
    double until_s = e->until_s;
    return e->paths->presence(e, e->paths->object_of(e, entry), &from_s, &until_s);
}

/* After a merge, the frontier's counts may include objects that are among the results. */
static bool are_k_within(const adx_search *search, uint64_t limit)
{
    const adx_encounters *e = encounters_of(search);
    const adx_results *results = adx_search_results(search);
    uint32_t count = 0;
    for (uint32_t i = 0; i < results->count && count < e->k && !e->is_timeline; i++) {
        const adx_entry *entry = adx_results_at(results, i);
        count += entry->key <= limit && entry->key + adx_millimetres(2 * error_of(e, entry)) + 1 <= limit;
    }
    for (const adx_span *span = search->spans; span < search->spans + search->span_count && !search->merged; span++)
        count += adx_coarse_ceiling(span->far) <= limit ? span->count : 0;
    return count >= e->k;
}

static void lower_reach(adx_search *search)
{
    uint64_t high = search->region.reach;
    if (encounters_of(search)->k == 0)
        return;
    for (uint64_t low = are_k_within(search, high) ? 0 : high; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        if (are_k_within(search, middle))
            high = middle;
        else
            low = middle + 1;
    }
    adx_search_lower_reach(search, high);
    adx_query_drop_distant(adx_search_query(search));
}

void adx_encounters_threshold(adx_search *search, bool is_mid_bucket)
{
    (void)is_mid_bucket;
    if (adx_query_threshold_is_due(adx_search_query(search)))
        lower_reach(search);
}

adx_encounters *adx_encounters_add(airdex_query *query, const adx_ranker *ranker, size_t size, const adx_paths *paths,
                                   airdex_status *status)
{
    ADX_ASSERT(ranker->meet == adx_encounters_meet && size >= sizeof(adx_encounters));
    adx_encounters *e = adx_query_add_ranker(query, ranker, size, status);
    if (!e)
        return NULL;
    e->paths = paths;
    e->region = adx_query_region(query);
    e->k = adx_query_settings_of(query)->k;
    return e;
}

static adx_stage stage_between(const adx_encounters *e, double from_s, double until_s)
{
    adx_offset low = e->paths->client_at(e, from_s);
    adx_offset high = low;
    while (from_s < until_s) {
        from_s = e->paths->next_corner(e, from_s);
        adx_offset at = e->paths->client_at(e, ADX_MIN(from_s, until_s));
        low = (adx_offset){ADX_MIN(low.x, at.x), ADX_MIN(low.y, at.y)};
        high = (adx_offset){ADX_MAX(high.x, at.x), ADX_MAX(high.y, at.y)};
    }
    double diagonal = adx_square_root((high.x - low.x) * (high.x - low.x) + (high.y - low.y) * (high.y - low.y));
    double radius_m = (diagonal / 2 * (1 + SLACK_SHARE) + SLACK_UNITS) * adx_space_unit_m(e->region->space);
    return (adx_stage){adx_point_of(e, adx_offset_between(low, high, 0.5)), (float)radius_m};
}

void adx_encounters_aim(adx_search *search)
{
    adx_encounters *e = encounters_of(search);
    adx_region *region = &search->region;
    ADX_ASSERT(e->from_s <= 0 && e->until_s >= 0);
    e->cosine = (float)((double)region->origin.cosine / (double)ADX_ONE);
    e->sine =
        (float)adx_square_root(1 - (double)e->cosine * (double)e->cosine) * (region->origin.at.y < 0 ? -1.0F : 1.0F);
    e->stages[ADX_STAGES - 1] = stage_between(e, e->from_s, e->until_s);
    bool stands = (double)e->stages[ADX_STAGES - 1].radius_m < 2 * SLACK_UNITS * adx_space_unit_m(region->space);
    e->first_stage = stands ? ADX_STAGES - 1 : 0;
    for (unsigned i = 0; i < ADX_STAGES && !stands; i++)
        e->stages[i] = stage_between(e, i > 0 ? stage_end_s(e, i - 1) : e->from_s, stage_end_s(e, i));
    adx_region_open(region);
    /* An error may put more than k objects among the results, so the k here is not that of the search. */
    search->k = 0;
    if (e->k == 0)
        adx_region_shrink(region, adx_millimetres(adx_query_settings_of(adx_search_query(search))->size_m));
}

adx_entry *adx_encounters_score(adx_search *search, const adx_candidate *candidate, const void *object,
                                const adx_box *box)
{
    const adx_encounters *e = encounters_of(search);
    airdex_query *query = adx_search_query(search);
    adx_results *results = adx_search_results(search);
    airdex_encounter encounter;
    double farthest_m;
    if (!adx_paths_meet(e, object, &encounter, &farthest_m))
        return NULL;
    adx_entry entry = adx_entry_of(candidate, adx_millimetres(encounter.closest_m - encounter.error_m));
    if (entry.key > search->region.reach || adx_query_leaves_out(query, candidate))
        return NULL;
    bool is_unverified = adx_query_filter(query) && !candidate->verified;
    if (farthest_m >= 0 && !is_unverified)
        adx_search_lower_reach(search, adx_millimetres((farthest_m + encounter.error_m) * (1 + SLACK_SHARE)) + 1);
    if (results->count == results->capacity)
        lower_reach(search);
    uint32_t index = adx_results_find(results, &entry, adx_by_ordinal);
    bool is_known = index < results->count && adx_results_at(results, index)->ordinal == entry.ordinal;
    if (is_known || entry.key > search->region.reach)
        return NULL;
    if (is_unverified || results->count == results->capacity) {
        adx_query_add_unknown(query, box, AIRDEX_SHORT_MEMORY);
        return NULL;
    }
    entry.state = ADX_MISSING;
    adx_entry *kept = adx_results_insert(results, index, &entry);
    if (results->stride > 0)
        adx_query_spell_record(query, candidate, kept);
    return kept;
}

static void keep_only_the_nearest(const adx_encounters *e, adx_results *results)
{
    airdex_turn turn = {0};
    uint32_t kept = 0;
    for (adx_entry *entry; (entry = adx_timeline_next(e, results, &turn));)
        entry->is_marked = true;
    for (uint32_t i = 0; i < results->count; i++)
        if (results->entries[i].is_marked)
            results->entries[kept++] = results->entries[i];
    adx_results_truncate(results, kept);
}

void adx_encounters_finish(adx_search *search)
{
    const adx_encounters *e = encounters_of(search);
    adx_results *results = adx_search_results(search);
    if (e->is_timeline)
        keep_only_the_nearest(e, results);
    for (adx_entry *entry = results->entries; entry < results->entries + results->count; entry++) {
        airdex_encounter encounter = {0};
        double farthest_m;
        adx_paths_meet(e, e->paths->object_of(e, entry), &encounter, &farthest_m);
        entry->key = adx_millimetres(encounter.closest_m);
    }
    adx_results_sort(results, adx_by_key);
}

const adx_encounters *adx_encounters_of_result(const airdex_query *query, const airdex_result *result)
{
    const adx_ranker *ranker = adx_ranker_of(adx_query_search(query));
    return ranker->meet == adx_encounters_meet ? adx_result_ranking(query, ranker, result) : NULL;
}

bool adx_encounters_meet(const adx_search *search, const adx_entry *entry, airdex_encounter *encounter)
{
    const adx_encounters *e = encounters_of(search);
    double farthest_m;
    return adx_paths_meet(e, e->paths->object_of(e, entry), encounter, &farthest_m);
}
