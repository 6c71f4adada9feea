/* Who came by. The search goes down the tree of trails in place of the objects', and keeps each result's trail beside
 * its record. */
#include "client_sdk/questions/encounters.h"
#include "index_formats/air/geometry/trail.h"

#define ROUNDING_UNITS 2
#define LEAST_PAST_S 1e-3

typedef struct {
    adx_trail_search search;
    adx_trail trails[]; /* One for each bin of the results. */
} trail_store;

typedef struct {
    adx_encounters encounters;
    const airdex_past *past;
    trail_store *store;
} past_state;

_Static_assert(sizeof(past_state) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");
_Static_assert(sizeof(trail_store) + ADX_PACING_SIZE + 8 <= AIRDEX_PAST_SIZE(0), "AIRDEX_PAST_SIZE is too small");
_Static_assert(sizeof(adx_trail) <= AIRDEX_PAST_SIZE(1) - AIRDEX_PAST_SIZE(0), "a trail is too large");

static past_state *state_of(const adx_search *search)
{
    return adx_search_ranking(search);
}

static double seconds_of(const adx_encounters *e, const airdex_fix *fix)
{
    int64_t time_ms = adx_query_findings(adx_search_query(adx_region_search(e->region)))->time_ms;
    return ((double)fix->time_ms - (double)time_ms) / 1e3;
}

/* The number of the client's first fix after this time. */
static uint32_t first_fix_after(const adx_encounters *e, double at_s)
{
    const airdex_past *past = ((const past_state *)e)->past;
    uint32_t low = 0;
    for (uint32_t high = past->fix_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (seconds_of(e, &past->fixes[middle]) <= at_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static adx_offset offset_of_fix(const adx_encounters *e, const airdex_fix *fix)
{
    return adx_offset_of(e, adx_space_round(e->region->space, fix->x, fix->y));
}

static adx_offset client_at(const adx_encounters *e, double at_s)
{
    const airdex_past *past = ((const past_state *)e)->past;
    uint32_t after = first_fix_after(e, at_s);
    if (past->fix_count == 0)
        return (adx_offset){0, 0};
    if (after == 0 || after == past->fix_count)
        return offset_of_fix(e, &past->fixes[after == 0 ? 0 : after - 1]);
    const airdex_fix *fix = &past->fixes[after - 1];
    double share = (at_s - seconds_of(e, fix)) / (seconds_of(e, fix + 1) - seconds_of(e, fix));
    return adx_offset_between(offset_of_fix(e, fix), offset_of_fix(e, fix + 1), share);
}

static double step_s(const adx_encounters *e)
{
    return (double)((const past_state *)e)->store->search.length_s / ADX_TRAIL_STEPS;
}

static const void *object_of(const adx_encounters *e, const adx_entry *entry)
{
    return &((const past_state *)e)->store->trails[entry->bin];
}

static adx_offset corner_of(const adx_trail *trail, adx_offset centre, unsigned step)
{
    return (adx_offset){centre.x + (double)adx_trail_offset(trail, step, 0),
                        centre.y + (double)adx_trail_offset(trail, step, 1)};
}

static adx_offset object_at(const adx_encounters *e, const void *object, double at_s)
{
    const adx_trail *trail = object;
    adx_offset centre = adx_offset_of(e, trail->centre);
    if (trail->term_count == 0)
        return centre;
    double step = ADX_TRAIL_STEPS + at_s / step_s(e);
    step = ADX_MAX(ADX_MIN(step, trail->last), trail->first);
    unsigned before = ADX_MIN((unsigned)step, trail->last - 1U);
    return adx_offset_between(corner_of(trail, centre, before), corner_of(trail, centre, before + 1), step - before);
}

static double presence(const adx_encounters *e, const void *object, double *from_s, double *until_s)
{
    const adx_trail *trail = object;
    *from_s = ADX_MAX(*from_s, (trail->first - ADX_TRAIL_STEPS) * step_s(e));
    *until_s = ADX_MIN(*until_s, (trail->last - ADX_TRAIL_STEPS) * step_s(e));
    return ((double)trail->deviation + ROUNDING_UNITS) * adx_space_unit_m(e->region->space);
}

/* The steps of the trails are known only once their length has been heard. */
static double next_corner(const adx_encounters *e, double after_s)
{
    const past_state *p = (const past_state *)e;
    uint32_t fix = first_fix_after(e, after_s);
    double corner_s = fix < p->past->fix_count ? seconds_of(e, &p->past->fixes[fix]) : 1;
    if (!p->store->search.has_length)
        return corner_s;
    double step_end_s = (double)(int64_t)(after_s / step_s(e)) * step_s(e);
    if (step_end_s <= after_s)
        step_end_s += step_s(e);
    return ADX_MIN(corner_s, step_end_s);
}

static adx_trail_search *trails_of(adx_search *search)
{
    return &state_of(search)->store->search;
}

/* A result's position is where its trail ends. */
static void score(adx_search *search, const adx_candidate *candidate)
{
    past_state *p = state_of(search);
    const adx_trail *trail = &p->store->search.offered;
    adx_box box = adx_trail_box(search->region.space, trail);
    if (!adx_region_meets(&search->region, &box))
        return;
    adx_entry *kept = adx_encounters_score(search, candidate, trail, &box);
    if (!kept)
        return;
    ADX_ASSERT(kept->bin < adx_search_results(search)->capacity);
    p->store->trails[kept->bin] = *trail;
    kept->at = adx_point_of(&p->encounters, object_at(&p->encounters, trail, 0));
    kept->is_from_trail = true;
}

/* A round waits for a cycle that has trails. If the station never sends any, it begins at once, to say so. */
static bool may_begin_with(const adx_link *link)
{
    adx_moving_traits traits = adx_moving_traits_of(link->format, &link->header);
    return !traits.keeps_trails || traits.trail_buckets > 0;
}

static uint32_t whole_seconds(double seconds)
{
    uint32_t whole = (uint32_t)seconds;
    return whole < seconds ? whole + 1 : whole;
}

static bool aim(adx_search *search)
{
    airdex_query *query = adx_search_query(search);
    past_state *p = state_of(search);
    bool has_trails = adx_moving_traits_of(search->format, search->header).keeps_trails;
    p->store->search = (adx_trail_search){.wanted_s = whole_seconds(-p->encounters.from_s)};
    if (has_trails && adx_query_has_round(query)) {
        /* The trails end at the edition's time. */
        adx_query_findings(query)->time_ms -= search->ahead_ms;
        search->ahead_ms = 0;
    }
    adx_encounters_aim(search);
    return has_trails;
}

/* A station that was not watching for all of the time cannot say that nobody came by. */
static void finish(adx_search *search)
{
    airdex_query *query = adx_search_query(search);
    const adx_trail_search *trails = trails_of(search);
    if (!trails->has_length)
        adx_query_all_unknown(query, AIRDEX_UNHEARD);
    else if (trails->wanted_s > trails->length_s)
        adx_query_all_unknown(query, AIRDEX_NOT_ON_AIR);
    else if (trails->wanted_s > trails->known_s)
        adx_query_all_unknown(query, AIRDEX_UNCOVERED);
    adx_encounters_finish(search);
}

static const adx_ranker ranker = {.aim = aim,
                                  .bound = adx_encounters_bound,
                                  .radius = adx_encounters_radius,
                                  .score = score,
                                  .threshold = adx_encounters_threshold,
                                  .finish = finish,
                                  .trails = trails_of,
                                  .meet = adx_encounters_meet};

airdex_status airdex_query_past(airdex_query *query, const airdex_past *past)
{
    static const adx_paths paths = {client_at, object_at, object_of, presence, next_corner, NULL};
    const adx_query_settings *settings = adx_query_settings_of(query);
    uint32_t capacity = adx_query_findings(query)->results.capacity;
    airdex_status status;
    if (!past || !(past->past_s >= LEAST_PAST_S && past->past_s <= ADX_TRAIL_S_MAX) ||
        (past->fix_count > 0 && !past->fixes))
        return AIRDEX_BAD_CALL;
    if (settings->kind > AIRDEX_RADIUS || settings->record_room < ADX_STRIDE_MIN ||
        (past->timeline && settings->k != 1))
        return AIRDEX_BAD_CALL;
    status = adx_query_check_ranker(query, AIRDEX_PAST_SIZE(capacity));
    if (status != AIRDEX_OK)
        return status;
    past_state *p = (past_state *)adx_encounters_add(query, &ranker, sizeof *p, &paths, &status);
    p->encounters.from_s = -past->past_s;
    p->encounters.is_timeline = past->timeline;
    p->past = past;
    p->store = adx_query_reserve_untouched(query, AIRDEX_PAST_SIZE(capacity) - ADX_PACING_SIZE);
    p->store->search = (adx_trail_search){0};
    adx_query_await_header(query, may_begin_with);
    return status;
}
