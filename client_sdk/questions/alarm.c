/* All that will come within a distance of the client, and for a cautious alarm all that may. An object's key is its
 * closest approach in millimetres. docs/trust.md gives the reason for the margin. */
#include "client_sdk/questions/alarm.h"

#include "client_sdk/features/uncertainty.h"
#include "client_sdk/questions/closing.h"
#include "index_formats/air/numbers/real.h"

enum {
    GROWING_MS = 180000, /* The margin stops growing so long after the object's last fix. */
    MOMENTS = 12,
    DISTANCE_BITS = 40,
    ROOT_OF_TWO = 1415, /* In thousandths, rounded up. */
};

typedef struct {
    adx_ranking ranking;
    adx_closing client;
    const airdex_approach *given;
    double ahead_s;
    double speed_m_s, course_degrees; /* The last that were in range. */
    /* On the globe, the client's own latitude stands for that of every object, so that one bound holds for a cell. */
    adx_mover_traits at_rest;
    uint64_t limits[ADX_MOVEMENT_KINDS]; /* No object of a kind is a result if it stays beyond this length. */
    uint64_t still_margin_mm;            /* The widest of any object without a speed. */
    uint64_t outside_gain;               /* How far something from unknown space may come in all of the time. */
    /* The object being weighed. They are here, and not on a device's stack. */
    adx_relative_path path;
    adx_mover_traits traits;
    adx_speed_bound speed_bound; /* Of all objects on air. */
    bool is_cautious, is_soonest_first, position_is_current;
} alarm_state;

_Static_assert(sizeof(alarm_state) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");

static const adx_trust *trust_of(const alarm_state *a)
{
    return &adx_region_search(a->client.region)->header->trust;
}

static uint64_t margin_mm(const alarm_state *a, const adx_mover_traits *traits, uint32_t age_ms)
{
    return a->is_cautious ? adx_uncertainty_mm(trust_of(a), traits, ADX_MIN(age_ms, GROWING_MS)) : 0;
}

static uint64_t widest_margin_mm(const alarm_state *a, adx_movement_kind kind, adx_speed_bound bound)
{
    adx_mover_traits traits = a->at_rest;
    uint64_t grains = (uint64_t)((bound % 8U + 1) << ADX_BOUND_SHIFT) * ROOT_OF_TWO * (traits.unit_mm + UINT64_C(1));
    uint64_t speed_mm_s = (grains >> (ADX_EXPONENT_MAX - bound / 8)) + 1;
    traits.kind = kind;
    if (kind == ADX_MOVING)
        traits.speed_mm_s = (uint32_t)ADX_MIN(speed_mm_s, UINT32_MAX);
    return margin_mm(a, &traits, GROWING_MS);
}

static uint64_t cell_margin_mm(const alarm_state *a, adx_speed_bound bound)
{
    uint64_t moving_mm = bound == 0 ? 0 : widest_margin_mm(a, ADX_MOVING, bound);
    return ADX_MAX(moving_mm, a->still_margin_mm);
}

/* A box without a cell may be one that the station knows nothing of. Its objects may be as fast as any on air, or as
 * fast as the station expects from outside. */
static uint64_t bound(const adx_region *region, const adx_box *box, const adx_cell *cell, adx_key_kind kind)
{
    const alarm_state *a = adx_search_ranking(adx_region_search(region));
    if (kind == ADX_FARTHEST)
        return ADX_ANY_KEY;
    adx_speed_bound speed_bound = cell ? cell->speed_bound : a->speed_bound;
    uint64_t length = adx_closest_of_box(&a->client, box, speed_bound, 0);
    if (!cell) {
        uint64_t from_outside = adx_closest_of_box(&a->client, box, 0, a->outside_gain);
        length = ADX_MIN(length, from_outside);
    }
    if (length == 0)
        return 0;
    uint64_t closest_mm = adx_millimetres(adx_length_m(&a->client, length));
    uint64_t widest_mm = cell_margin_mm(a, speed_bound);
    return closest_mm - ADX_MIN(widest_mm, closest_mm);
}

static uint64_t widest_limit(const alarm_state *a)
{
    return ADX_MAX(ADX_MAX(a->limits[ADX_AT_REST], a->limits[ADX_MOVING]), a->limits[ADX_UNKNOWN_MOVEMENT]);
}

/* A result is no farther from the origin than the sum of the limit, the client's travel and the object's travel. */
static uint64_t radius(const adx_region *region)
{
    const alarm_state *a = adx_search_ranking(adx_region_search(region));
    uint64_t own = 2 * adx_bound_travel(&a->client, a->speed_bound);
    uint64_t length = widest_limit(a) + adx_magnitude(a->client.travel.x) + adx_magnitude(a->client.travel.y);
    length += ADX_MAX(own, a->outside_gain) + (4U << ADX_LENGTH_BITS);
    return adx_key_of_metres(region->space, adx_length_m(&a->client, length + length / 1024));
}

static void set_limits(alarm_state *a, uint64_t radius_mm)
{
    a->still_margin_mm = 0;
    for (unsigned kind = 0; kind < ADX_MOVEMENT_KINDS; kind++) {
        uint64_t widest_mm = widest_margin_mm(a, (adx_movement_kind)kind, a->speed_bound);
        if (kind == ADX_UNKNOWN_MOVEMENT && !adx_trust_has(trust_of(a), ADX_HAS_UNKNOWN_VELOCITIES))
            widest_mm = 0;
        if (kind != ADX_MOVING)
            a->still_margin_mm = ADX_MAX(a->still_margin_mm, widest_mm);
        a->limits[kind] = adx_length_of_mm(&a->client, radius_mm + widest_mm + 1);
    }
    adx_closing_limit(&a->client, widest_limit(a));
}

/* A velocity that is out of range is ignored, as a position is. */
static bool aim(adx_search *search)
{
    alarm_state *a = adx_search_ranking(search);
    adx_region *region = &search->region;
    const airdex_query *query = adx_search_query(search);
    bool moves = search->format && search->format->moving;
    if (adx_approach_has_velocity(a->given)) {
        a->speed_m_s = a->given->speed_m_s;
        a->course_degrees = a->given->course_degrees;
    }
    a->client.travel = adx_client_travel(region, a->speed_m_s, a->course_degrees, a->ahead_s);
    if (moves && a->position_is_current && adx_query_has_round(query))
        adx_carry_client_forward(search, a->speed_m_s, a->course_degrees);
    a->client.unit_m = adx_space_unit_m(region->space);
    a->at_rest = adx_traits_at_rest(region->space, region->origin.cosine);
    a->speed_bound = adx_moving_traits_of(search->format, search->header).speed_bound;
    uint64_t outside_mm = (uint64_t)adx_trust_outside_speed(trust_of(a)) * a->client.fine_ms / ADX_OUTSIDE_STEPS;
    a->outside_gain = adx_length_of_mm(&a->client, outside_mm >> ADX_FINE_MS_BITS);
    uint64_t radius_mm = adx_millimetres(adx_query_settings_of(query)->size_m);
    set_limits(a, radius_mm);
    adx_region_open(region);
    adx_region_shrink(region, radius_mm);
    return moves && (!a->is_cautious || adx_trust_is_sent(trust_of(a)));
}

/* The time in which the margin grows is cut into parts, and each part has the margin of its end. The rest is one part.
 * They are tried from the last, since the margin of a later part is never less and so rules most earlier parts out. */
ADX_OWN_FRAME static bool is_within_margin(alarm_state *a, const adx_entry *entry)
{
    a->traits = a->at_rest;
    uint64_t radius_mm = a->client.region->reach;
    uint32_t age_ms = 1000 * ADX_MIN(adx_age_unpack(entry->age), GROWING_MS / 1000);
    uint32_t ahead_ms = a->client.fine_ms >> ADX_FINE_MS_BITS;
    uint32_t growing_ms = ADX_MIN(GROWING_MS - age_ms, ahead_ms);
    uint64_t part = growing_ms == 0 ? 0 : adx_scale(ADX_ONE / MOMENTS, growing_ms, ahead_ms);
    adx_traits_take_movement(&a->traits, a->client.region->space, entry);
    uint64_t allowed_mm = radius_mm + margin_mm(a, &a->traits, age_ms + ahead_ms);
    if (entry->key > allowed_mm)
        return false;
    for (unsigned i = MOMENTS + 1; i-- > 0;) {
        uint64_t when;
        uint64_t closest_mm = adx_millimetres(
            adx_closest_m(&a->client, &a->path, part * i, i < MOMENTS ? part * (i + 1) : ADX_ONE, &when));
        if (i < MOMENTS && closest_mm <= allowed_mm)
            allowed_mm = radius_mm + margin_mm(a, &a->traits, age_ms + growing_ms * (i + 1) / MOMENTS);
        if (closest_mm <= allowed_mm)
            return true;
        if (entry->key > allowed_mm)
            return false;
    }
    return false;
}

/* Sets the entry's key, unless a quick test shows that it is no result. */
ADX_OWN_FRAME static bool weigh(alarm_state *a, adx_entry *entry)
{
    uint64_t when;
    adx_relative_path_of(&a->client, entry->at, entry->velocity, &a->path);
    if (!adx_may_come_within(&a->client, &a->path, a->limits[adx_movement_kind_of(entry->velocity)]))
        return false;
    entry->key = adx_millimetres(adx_closest_m(&a->client, &a->path, 0, ADX_ONE, &when));
    return true;
}

static void give_up(airdex_query *query, adx_point at)
{
    adx_box spot = adx_box_at(at);
    adx_query_add_unknown(query, &spot, AIRDEX_SHORT_MEMORY);
}

/* The results are full. The newcomer takes the place of the object that passes farthest off, if it is closer. */
static void displace_farthest(airdex_query *query, const adx_entry *newcomer)
{
    const adx_results *results = &adx_query_findings(query)->results;
    uint32_t farthest = 0;
    for (uint32_t i = 1; i < results->count; i++)
        if (adx_results_at(results, i)->key > adx_results_at(results, farthest)->key)
            farthest = i;
    if (results->count == 0 || adx_results_at(results, farthest)->key <= newcomer->key)
        return;
    give_up(query, adx_results_at(results, farthest)->at);
    adx_query_drop_result(query, farthest);
}

static void score(adx_search *search, const adx_candidate *candidate)
{
    airdex_query *query = adx_search_query(search);
    adx_results *results = adx_search_results(search);
    adx_entry entry = adx_entry_of(candidate, 0);
    alarm_state *a = adx_search_ranking(search);
    if (!weigh(a, &entry))
        return;
    /* An object that only may come near ranks after all that will. */
    if (entry.key > search->region.reach && a->is_cautious && is_within_margin(a, &entry))
        entry.key = search->region.reach;
    if (entry.key > search->region.reach || adx_query_leaves_out(query, candidate))
        return;
    uint32_t index = adx_results_find(results, &entry, adx_by_ordinal);
    if (index < results->count && adx_results_at(results, index)->ordinal == entry.ordinal)
        return;
    bool is_unverified = adx_query_filter(query) && !candidate->verified;
    if (!is_unverified && results->count == results->capacity)
        displace_farthest(query, &entry);
    if (is_unverified || results->count == results->capacity) {
        give_up(query, entry.at);
        return;
    }
    entry.state = ADX_MISSING;
    adx_entry *kept = adx_results_insert(results, adx_results_find(results, &entry, adx_by_ordinal), &entry);
    if (results->stride > 0)
        adx_query_spell_record(query, candidate, kept);
}

static bool meet(const adx_search *search, const adx_entry *entry, airdex_encounter *encounter)
{
    const alarm_state *a = adx_search_ranking(search);
    adx_relative_path path;
    uint64_t when;
    adx_relative_path_of(&a->client, entry->at, entry->velocity, &path);
    encounter->closest_m = adx_closest_m(&a->client, &path, 0, ADX_ONE, &when);
    encounter->closest_at_s = adx_real_multiply(adx_soft_real((int64_t)when, -ADX_FIXED_BITS), a->ahead_s);
    encounter->error_m = 0;
    return true;
}

/* For the soonest first, the key's high part holds the milliseconds, and its low part the millimetres. */
static void finish(adx_search *search)
{
    const alarm_state *a = adx_search_ranking(search);
    adx_results *results = adx_search_results(search);
    for (adx_entry *entry = results->entries; entry < results->entries + results->count; entry++) {
        airdex_encounter encounter;
        meet(search, entry, &encounter);
        entry->key = adx_millimetres(encounter.closest_m);
        if (a->is_soonest_first)
            entry->key = adx_thousandths(encounter.closest_at_s) << DISTANCE_BITS |
                         ADX_MIN(entry->key, (UINT64_C(1) << DISTANCE_BITS) - 1);
    }
    adx_results_sort(results, adx_by_key);
}

static const adx_ranker ranker = {
    .aim = aim, .bound = bound, .radius = radius, .score = score, .finish = finish, .meet = meet};

airdex_status airdex_query_alarm(airdex_query *query, const airdex_approach *approach, const airdex_alarm *alarm)
{
    airdex_status status;
    if (!alarm || !adx_approach_is_valid(approach) || adx_query_settings_of(query)->kind != AIRDEX_RADIUS)
        return AIRDEX_BAD_CALL;
    alarm_state *a = adx_query_add_ranker(query, &ranker, sizeof *a, &status);
    if (!a)
        return status;
    a->given = approach;
    a->ahead_s = adx_real_is_less(approach->ahead_s, 1e-3) ? 0 : approach->ahead_s;
    a->client.region = adx_query_region(query);
    a->client.fine_ms = (uint32_t)adx_real_floor(adx_real_multiply(a->ahead_s, 1e3), ADX_FINE_MS_BITS);
    a->is_cautious = alarm->cautious;
    a->is_soonest_first = alarm->soonest_first;
    a->position_is_current = alarm->position_is_current;
    return AIRDEX_OK;
}

bool adx_alarm_is_cautious(const airdex_query *query)
{
    const alarm_state *a = adx_query_ranking(query, &ranker);
    return a && a->is_cautious;
}

bool airdex_query_encounter(const airdex_query *query, const airdex_result *result, airdex_encounter *encounter)
{
    const adx_search *search = adx_query_search(query);
    const adx_ranker *own = adx_ranker_of(search);
    return own->meet && adx_result_ranking(query, own, result) &&
           own->meet(search, adx_result_entry(result), encounter);
}

bool airdex_query_is_only_possible(const airdex_query *query, const airdex_result *result)
{
    airdex_encounter encounter;
    if (!adx_alarm_is_cautious(query) || !airdex_query_encounter(query, result, &encounter))
        return false;
    return adx_millimetres(encounter.closest_m) > adx_millimetres(adx_query_settings_of(query)->size_m);
}
