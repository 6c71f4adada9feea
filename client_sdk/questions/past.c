/* Who came by. The search goes down the tree of trails in place of the objects', and keeps each result's trail beside
 * its record. */
#include "client_sdk/questions/encounters.h"
#include "index_formats/air/geometry/trail.h"
#include "index_formats/motion/layout.h"

#define ROUNDING_UNITS 2
#define LEAST_PAST_S 1e-3

typedef struct {
    motion_trails head;
    adx_trail offered;
    bool has_begun, has_head;
    adx_trail trails[]; /* One for each cell of the results. */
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
    return (past_state *)adx_steering_of(search);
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

static adx_place place_of_fix(const adx_encounters *e, const airdex_fix *fix)
{
    return adx_place_of(e, adx_space_round(e->region->space, fix->x, fix->y));
}

static adx_place client_at(const adx_encounters *e, double at_s)
{
    const airdex_past *past = ((const past_state *)e)->past;
    uint32_t after = first_fix_after(e, at_s);
    if (past->fix_count == 0)
        return (adx_place){0, 0};
    if (after == 0 || after == past->fix_count)
        return place_of_fix(e, &past->fixes[after == 0 ? 0 : after - 1]);
    const airdex_fix *fix = &past->fixes[after - 1];
    double share = (at_s - seconds_of(e, fix)) / (seconds_of(e, fix + 1) - seconds_of(e, fix));
    return adx_place_between(place_of_fix(e, fix), place_of_fix(e, fix + 1), share);
}

static double step_s(const adx_encounters *e)
{
    return (double)((const past_state *)e)->store->head.length_s / ADX_TRAIL_STEPS;
}

static const void *object_of(const adx_encounters *e, const adx_entry *entry)
{
    return &((const past_state *)e)->store->trails[entry->cell];
}

static adx_place corner_of(const adx_trail *trail, adx_place centre, unsigned step)
{
    return (adx_place){centre.x + (double)adx_trail_offset(trail, step, 0),
                       centre.y + (double)adx_trail_offset(trail, step, 1)};
}

static adx_place object_at(const adx_encounters *e, const void *object, double at_s)
{
    const adx_trail *trail = object;
    adx_place centre = adx_place_of(e, trail->centre);
    if (trail->term_count == 0)
        return centre;
    double step = ADX_TRAIL_STEPS + at_s / step_s(e);
    step = ADX_MAX(ADX_MIN(step, trail->last), trail->first);
    unsigned before = ADX_MIN((unsigned)step, trail->last - 1U);
    return adx_place_between(corner_of(trail, centre, before), corner_of(trail, centre, before + 1), step - before);
}

static double limit(const adx_encounters *e, const void *object, double *from_s, double *until_s)
{
    const adx_trail *trail = object;
    *from_s = ADX_MAX(*from_s, (trail->first - ADX_TRAIL_STEPS) * step_s(e));
    *until_s = ADX_MIN(*until_s, (trail->last - ADX_TRAIL_STEPS) * step_s(e));
    return ((double)trail->deviation + ROUNDING_UNITS) * adx_space_unit_m(e->region->space);
}

/* The steps of the trails are known only once their head has been heard. */
static double next_corner(const adx_encounters *e, double after_s)
{
    const past_state *p = (const past_state *)e;
    uint32_t fix = first_fix_after(e, after_s);
    double corner_s = fix < p->past->fix_count ? seconds_of(e, &p->past->fixes[fix]) : 1;
    if (!p->store->has_head)
        return corner_s;
    double step_end_s = (double)(int64_t)(after_s / step_s(e)) * step_s(e);
    if (step_end_s <= after_s)
        step_end_s += step_s(e);
    return ADX_MIN(corner_s, step_end_s);
}

static void read_trail(adx_search *search, adx_bits *bits, adx_point centre)
{
    adx_trail *trail = &state_of(search)->store->offered;
    trail->centre = centre;
    adx_trail_read(bits, trail);
}

/* A result's position is where its trail ends. It has no velocity. */
static void offer(adx_search *search, const adx_candidate *candidate)
{
    past_state *p = state_of(search);
    const adx_trail *trail = &p->store->offered;
    adx_box box = adx_trail_box(search->region.space, trail);
    if (!adx_region_meets(&search->region, &box))
        return;
    adx_entry *kept = adx_encounters_offer(adx_search_query(search), candidate, trail, &box);
    if (!kept)
        return;
    p->store->trails[kept->cell] = *trail;
    kept->at = adx_point_of(&p->encounters, object_at(&p->encounters, trail, 0));
    kept->placement = ADX_AT_BYTE;
}

static void read_head(adx_search *search, const uint8_t *payload)
{
    airdex_query *query = adx_search_query(search);
    past_state *p = state_of(search);
    const motion_trails *head = &p->store->head;
    p->store->has_head = adx_motion_read_trails(search->header, payload, &p->store->head);
    if (!p->store->has_head)
        adx_steering_all_unknown(query, AIRDEX_UNHEARD);
    else if (-p->encounters.from_s > head->length_s)
        p->encounters.steering.is_on_air = false;
    else if (-p->encounters.from_s > head->known_s)
        adx_steering_all_unknown(query, AIRDEX_UNCOVERED);
}

static void read_bucket(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    trail_store *store = state_of(search)->store;
    if (address == adx_motion_trails_at(search->header))
        read_head(search, payload);
    if (store->has_head && level == ADX_LEVEL_DIRECTORY)
        adx_motion_read_node(search, &store->head.tree, address, payload);
    else if (store->has_head)
        adx_motion_read_leaf(search, &store->head.tree, payload);
}

/* A search of no objects is never begun, but there may still be trails. So the root is pushed when it resumes. */
static void begin(adx_search *search)
{
    (void)search;
}

static void resume(adx_search *search)
{
    trail_store *store = state_of(search)->store;
    uint32_t root = adx_motion_trails_at(search->header);
    adx_span span = {
        .box = adx_space_all(search->region.space), .first = root, .last = root, .level = ADX_LEVEL_DIRECTORY};
    if (!store->has_begun)
        adx_search_push(search, &span);
    store->has_begun = true;
}

/* A station that never has trails must be told apart at once. */
static bool may_begin_with(const adx_header *header)
{
    return header->format != airdex_format_motion.id || !motion_has_trails(header) ||
           adx_motion_trails_at(header) != ADX_NEVER;
}

static void aim(airdex_query *query)
{
    static const struct airdex_format trails = {.name = "motion",
                                                .moves = true,
                                                .begin = begin,
                                                .read = read_bucket,
                                                .resume = resume,
                                                .spell = adx_motion_spell};
    adx_search *search = adx_query_search(query);
    past_state *p = state_of(search);
    adx_steering_aim(query, adx_hears_motion(query) && motion_has_trails(search->header));
    p->store->has_begun = p->store->has_head = false;
    if (p->encounters.steering.is_on_air && adx_query_has_round(query)) {
        /* The trails end at the edition's time. */
        adx_query_findings(query)->time_ms -= search->ahead_ms;
        search->ahead_ms = 0;
        search->format = &trails;
    }
    adx_encounters_aim(query);
}

airdex_status airdex_query_past(airdex_query *query, const airdex_past *past)
{
    static const adx_paths paths = {client_at, object_at, object_of, limit, next_corner, NULL};
    const adx_query_settings *settings = adx_query_settings_of(query);
    uint32_t capacity = adx_query_findings(query)->results.capacity;
    airdex_status status;
    if (!past || !(past->past_s >= LEAST_PAST_S && past->past_s <= ADX_TRAIL_S_MAX) ||
        (past->fix_count > 0 && !past->fixes))
        return AIRDEX_BAD_CALL;
    if (settings->kind > AIRDEX_RADIUS || settings->record_room < ADX_STRIDE_MIN ||
        (past->timeline && settings->k != 1))
        return AIRDEX_BAD_CALL;
    if (adx_query_link(query) || adx_query_hooks(query) || adx_query_sink(query))
        return AIRDEX_BAD_CALL;
    if (adx_query_spare_bytes(query) < AIRDEX_FEATURE_SIZE + AIRDEX_PAST_SIZE(capacity))
        return AIRDEX_SHORT_MEMORY;
    past_state *p = (past_state *)adx_encounters_add(query, sizeof *p, &paths, &status);
    p->encounters.steering.hooks.aim = aim;
    p->encounters.steering.searcher.offer = offer;
    p->encounters.from_s = -past->past_s;
    p->encounters.is_timeline = past->timeline;
    p->past = past;
    p->store = adx_query_reserve_untouched(query, AIRDEX_PAST_SIZE(capacity) - ADX_PACING_SIZE);
    p->store->head = (motion_trails){.tree.read_trail = read_trail};
    adx_query_await_header(query, may_begin_with);
    return status;
}
