/* An approach as a collision alarm: its margin for uncertainty, its order, and a client that is under way.
 * docs/trust.md gives the reason for the margin. */
#include "client_sdk/features/uncertainty.h"
#include "client_sdk/questions/approach.h"

#define GROWING_S 180.0 /* The margin stops growing so long after the object's last fix. */
#define ROOT_OF_TWO 1.4143

enum { MOMENTS = 12, DISTANCE_BITS = 40 };

/* On the globe, the client's own latitude stands for that of every object, so that one bound holds for a whole cell. */
static double margin_m(const adx_encounters *e, adx_mover_traits traits, double age_s)
{
    traits.cosine = adx_is_globe(e->region->space) ? (double)e->cosine : -1;
    return adx_uncertainty_m(&adx_region_search(e->region)->header->trust, &traits, ADX_MIN(age_s, GROWING_S));
}

static double speed_of_bound_m_s(const adx_space *space, adx_speed_bound bound)
{
    double grains = (double)((bound % 8U + 1) << ADX_BOUND_SHIFT) / (UINT32_C(1) << (ADX_EXPONENT_MAX - bound / 8));
    return ROOT_OF_TWO * grains * 1e3 * adx_space_unit_m(space);
}

static double widest_margin_m(const adx_encounters *e, const adx_cell *cell)
{
    const adx_search *search = adx_region_search(e->region);
    const adx_space *space = e->region->space;
    adx_speed_bound bound = cell ? cell->speed_bound : adx_moving_traits_of(search->format, search->header).speed_bound;
    adx_mover_traits traits = {ADX_AT_REST, 0, adx_space_unit_m(space), -1};
    double widest_m = margin_m(e, traits, GROWING_S);
    if (adx_trust_has(&search->header->trust, ADX_HAS_UNKNOWN_VELOCITIES)) {
        traits.kind = ADX_UNKNOWN_MOVEMENT;
        widest_m = ADX_MAX(widest_m, margin_m(e, traits, GROWING_S));
    }
    if (bound == 0)
        return widest_m;
    traits.kind = ADX_MOVING;
    traits.speed_m_s = speed_of_bound_m_s(space, bound);
    return ADX_MAX(widest_m, margin_m(e, traits, GROWING_S));
}

/* The time in which the margin grows is cut into parts, and each part has the margin of its end. The rest is one part.
 */
static bool may_come_within(const adx_encounters *e, const adx_entry *entry, double radius_m)
{
    adx_mover_traits traits = adx_entry_traits(e->region->space, entry);
    double age_s = adx_age_unpack(entry->age);
    double growing_s = ADX_MIN(ADX_MAX(GROWING_S - age_s, 0), e->until_s);

    for (unsigned i = 0; i <= MOMENTS; i++) {
        airdex_encounter encounter;
        double from_s = growing_s * i / MOMENTS;
        double until_s = i < MOMENTS ? growing_s * (i + 1) / MOMENTS : e->until_s;
        adx_paths_meet_during(e, entry, from_s, until_s, &encounter);
        if (encounter.closest_m <= radius_m + margin_m(e, traits, age_s + until_s))
            return true;
    }
    return false;
}

static void carry_client_forward(adx_search *search, const adx_approach *approach)
{
    const airdex_query *query = adx_search_query(search);
    const adx_link *link = adx_query_link(query);
    adx_moment now = adx_link_now(link);
    adx_moment then = adx_query_answer_moment(query);
    bool is_ahead = (int32_t)(adx_moment_tick(then) - adx_moment_tick(now)) >= 0;
    double seconds = is_ahead ? (double)adx_link_ms_between(link, now, then) / 1e3
                              : -(double)adx_link_ms_between(link, then, now) / 1e3;
    adx_offset way = {approach->rate.x * seconds, approach->rate.y * seconds};
    search->region.origin = adx_origin_at(search->region.space, adx_point_of(&approach->encounters, way));
}

static bool aim(adx_search *search, adx_approach *approach)
{
    if (approach->position_is_current && adx_query_has_round(adx_search_query(search)))
        carry_client_forward(search, approach);
    return !approach->encounters.caution || adx_trust_is_sent(&search->header->trust);
}

/* The key's high part holds the milliseconds, and its low part the millimetres. */
static void finish(adx_search *search)
{
    const adx_approach *approach = adx_search_ranking(search);
    adx_results *results = adx_search_results(search);
    if (!approach->is_soonest_first)
        return;
    for (adx_entry *entry = results->entries; entry < results->entries + results->count; entry++) {
        airdex_encounter encounter;
        adx_paths_meet_during(&approach->encounters, entry, 0, approach->encounters.until_s, &encounter);
        uint64_t millimetres = ADX_MIN(entry->key, (UINT64_C(1) << DISTANCE_BITS) - 1);
        entry->key = (uint64_t)(encounter.closest_at_s * 1e3) << DISTANCE_BITS | millimetres;
    }
    adx_results_sort(results, adx_by_key);
}

airdex_status airdex_query_alarm(airdex_query *query, const airdex_alarm *alarm)
{
    static const adx_alarm_calls calls = {aim, finish};
    static const adx_caution caution = {widest_margin_m, may_come_within};
    adx_approach *approach = adx_approach_of(query);
    if (!alarm || !approach || adx_query_link(query))
        return AIRDEX_BAD_CALL;
    if (approach->encounters.is_timeline && (alarm->cautious || alarm->soonest_first))
        return AIRDEX_BAD_CALL;
    approach->alarm = &calls;
    approach->encounters.caution = alarm->cautious ? &caution : NULL;
    approach->is_soonest_first = alarm->soonest_first;
    approach->position_is_current = alarm->position_is_current;
    return AIRDEX_OK;
}

bool airdex_query_is_only_possible(const airdex_query *query, const airdex_result *result)
{
    const adx_approach *approach = adx_approach_of(query);
    airdex_encounter encounter;
    if (!approach || !approach->encounters.caution || !airdex_query_encounter(query, result, &encounter))
        return false;
    return adx_millimetres(encounter.closest_m) > adx_millimetres(adx_query_settings_of(query)->size_m);
}
