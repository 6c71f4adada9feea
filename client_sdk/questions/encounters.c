/* The search for encounters. It keeps every object whose key is within the reach, and lowers that to what k objects are
 * sure to come within. For a timeline, that is what one object is sure to stay within. */
#include "client_sdk/questions/encounters.h"
#include "index_formats/air/numbers/fixed.h"

/* A bound allows for rounding the client's places, and for the flat distances of paths.c. */
#define SLACK_UNITS 2
#define SLACK_SHARE 1e-4

static adx_encounters *encounters_of(const adx_search *search)
{
    return (adx_encounters *)adx_steering_of(search);
}

static double leg_end_s(const adx_encounters *e, unsigned leg)
{
    return e->from_s + (e->until_s - e->from_s) * (leg + 1) / ADX_LEGS;
}

static uint64_t key_of(const adx_region *region, const adx_box *box, adx_key_kind kind)
{
    const adx_encounters *e = encounters_of(adx_region_search(region));
    bool is_farthest = kind == ADX_FARTHEST;
    bool takes_greatest = is_farthest && e->is_timeline;
    double bound_m = 0;
    for (unsigned i = e->first_leg; i < ADX_LEGS; i++) {
        adx_origin centre = adx_origin_at(region->space, e->legs[i].centre);
        adx_box spread = *box;
        if (e->paths->spread)
            e->paths->spread(e, &spread, leg_end_s(e, i));
        double metres = adx_key_metres(
            region->space, adx_key(region->space, &centre, &spread, is_farthest ? ADX_FARTHEST : ADX_NEAREST));
        double slack_m = (double)e->legs[i].radius_m + metres * SLACK_SHARE;
        metres += is_farthest ? slack_m : -slack_m;
        if (i == e->first_leg || (takes_greatest ? metres > bound_m : metres < bound_m))
            bound_m = metres;
    }
    return adx_millimetres(bound_m);
}

/* An object is no farther from the origin than the reach, the client's way and its own. */
static uint64_t farthest_key(const adx_region *region)
{
    const adx_encounters *e = encounters_of(adx_region_search(region));
    adx_box around = adx_box_at(region->origin.at);
    if (e->paths->spread)
        e->paths->spread(e, &around, e->until_s);
    double own_units = ((double)around.x1 - around.x0 + (double)around.y1 - around.y0) * 2;
    double client_m = 0;
    for (unsigned i = e->first_leg; i < ADX_LEGS; i++) {
        adx_box centre = adx_box_at(e->legs[i].centre);
        double metres = adx_key_metres(region->space, adx_key(region->space, &region->origin, &centre, ADX_EXACT));
        client_m = ADX_MAX(client_m, metres + (double)e->legs[i].radius_m);
    }
    double metres = (double)region->reach / 1e3 + client_m + own_units * adx_space_unit_m(region->space);
    return adx_key_of_metres(region->space, metres * (1 + SLACK_SHARE));
}

static double error_of(const adx_encounters *e, const adx_entry *entry)
{
    double from_s = e->from_s;
    double until_s = e->until_s;
    return e->paths->limit(e, e->paths->object_of(e, entry), &from_s, &until_s);
}

/* After a merge, the frontier's counts may include objects that are among the results. */
static bool are_k_within(const adx_search *search, uint64_t limit)
{
    const adx_encounters *e = encounters_of(search);
    const adx_results *results = &adx_query_findings(adx_search_query(search))->results;
    uint32_t count = 0;
    for (uint32_t i = 0; i < results->count && count < e->k && !e->is_timeline; i++) {
        const adx_entry *entry = adx_results_at(results, i);
        count += entry->key <= limit && entry->key + adx_millimetres(2 * error_of(e, entry)) + 1 <= limit;
    }
    for (const adx_span *span = search->spans; span < search->spans + search->span_count && !search->merged; span++)
        count += adx_coarse_ceiling(span->far) <= limit ? span->count : 0;
    return count >= e->k;
}

static void tighten(adx_search *search)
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
    adx_steering_drop_distant(adx_search_query(search));
}

adx_encounters *adx_encounters_add(airdex_query *query, size_t size, const adx_paths *paths, airdex_status *status)
{
    adx_encounters *e = (adx_encounters *)adx_steering_add(query, size, status);
    if (!e)
        return NULL;
    e->steering.hooks.revise = adx_encounters_revise;
    e->steering.searcher.tighten = tighten;
    e->paths = paths;
    e->region = adx_query_region(query);
    e->k = adx_query_settings_of(query)->k;
    return e;
}

static adx_leg leg_between(const adx_encounters *e, double from_s, double until_s)
{
    adx_place low = e->paths->client_at(e, from_s);
    adx_place high = low;
    while (from_s < until_s) {
        from_s = e->paths->next_corner(e, from_s);
        adx_place at = e->paths->client_at(e, ADX_MIN(from_s, until_s));
        low = (adx_place){ADX_MIN(low.x, at.x), ADX_MIN(low.y, at.y)};
        high = (adx_place){ADX_MAX(high.x, at.x), ADX_MAX(high.y, at.y)};
    }
    double diagonal = adx_square_root((high.x - low.x) * (high.x - low.x) + (high.y - low.y) * (high.y - low.y));
    double radius_m = (diagonal / 2 * (1 + SLACK_SHARE) + SLACK_UNITS) * adx_space_unit_m(e->region->space);
    return (adx_leg){adx_point_of(e, adx_place_between(low, high, 0.5)), (float)radius_m};
}

void adx_encounters_aim(airdex_query *query)
{
    static const adx_metric metric = {.key = key_of, .distance_key = farthest_key};
    adx_search *search = adx_query_search(query);
    adx_encounters *e = encounters_of(search);
    adx_region *region = &search->region;
    e->cosine = (float)((double)region->origin.cosine / (double)ADX_ONE);
    e->sine =
        (float)adx_square_root(1 - (double)e->cosine * (double)e->cosine) * (region->origin.at.y < 0 ? -1.0F : 1.0F);
    e->legs[ADX_LEGS - 1] = leg_between(e, e->from_s, e->until_s);
    bool stands = (double)e->legs[ADX_LEGS - 1].radius_m < 2 * SLACK_UNITS * adx_space_unit_m(region->space);
    e->first_leg = stands ? ADX_LEGS - 1 : 0;
    for (unsigned i = 0; i < ADX_LEGS && !stands; i++)
        e->legs[i] = leg_between(e, i > 0 ? leg_end_s(e, i - 1) : e->from_s, leg_end_s(e, i));
    region->metric = &metric;
    adx_region_open(region);
    /* The usual rules for k must never apply, but the frontier measures its spans only for a search that has one. */
    if (e->k > 0)
        search->k = UINT32_MAX;
    else
        adx_region_shrink(region, adx_millimetres(adx_query_settings_of(query)->size_m));
}

adx_entry *adx_encounters_offer(airdex_query *query, const adx_candidate *candidate, const void *object,
                                const adx_box *box)
{
    adx_search *search = adx_query_search(query);
    adx_results *results = &adx_query_findings(query)->results;
    airdex_encounter encounter;
    double farthest_m;
    if (!adx_paths_meet(encounters_of(search), object, &encounter, &farthest_m))
        return NULL;
    adx_entry entry = adx_entry_of(candidate, adx_millimetres(encounter.closest_m - encounter.error_m));
    bool is_unverified = adx_query_filter(query) && !candidate->verified;
    if (farthest_m >= 0 && !is_unverified)
        adx_search_lower_reach(search, adx_millimetres((farthest_m + encounter.error_m) * (1 + SLACK_SHARE)) + 1);
    if (results->count == results->capacity)
        tighten(search);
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

/* Each entry that gets a turn is marked as carried, which these results otherwise never are. */
static void keep_only_the_nearest(const adx_encounters *e, adx_results *results)
{
    airdex_turn turn = {0};
    uint32_t kept = 0;
    for (adx_entry *entry; (entry = adx_timeline_next(e, results, &turn));)
        entry->carried = true;
    for (uint32_t i = 0; i < results->count; i++)
        if (results->entries[i].carried)
            results->entries[kept++] = results->entries[i];
    adx_results_truncate(results, kept);
}

void adx_encounters_revise(airdex_query *query)
{
    const adx_encounters *e = encounters_of(adx_query_search(query));
    adx_results *results = &adx_query_findings(query)->results;
    if (!adx_steering_revise(query))
        return;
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

bool airdex_query_encounter(const airdex_query *query, const airdex_result *result, airdex_encounter *encounter)
{
    const adx_encounters *e = (const adx_encounters *)adx_steering_behind(query, adx_encounters_revise, result);
    double farthest_m;
    return e && adx_paths_meet(e, e->paths->object_of(e, adx_result_entry(result)), encounter, &farthest_m);
}
