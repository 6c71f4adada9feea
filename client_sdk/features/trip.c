/* Trips by the minimum-distance method of Li, Cheng, Hadjieleftheriou, Kollios and Teng: from each category the
 * object with the least detour, visited nearest first. A leg is a 1-NN query that ranks by detour. */
#include "client_sdk/query/query.h"

enum {
    TRIES_MAX = 8,   /* A snapshot searches again so often if its legs were of different editions. */
    ROUNDING_MM = 4, /* Each of the two distances in a detour may be rounded by half of this. */
};

typedef struct {
    adx_ranking ranking;
    void (*answered)(void *context, airdex_query *query, const airdex_answer *answer); /* The caller's. */
    adx_origin to;
    double to_x, to_y;
    airdex_query *const *legs;
    airdex_cost spent;      /* of the first leg: the trip's, so far */
    uint32_t edition_cycle; /* the edition of the leg's answer */
    uint8_t count, tries, run_changes, status;
    bool done;
    uint8_t order[AIRDEX_LEGS_MAX], stops;
} leg;

_Static_assert(sizeof(leg) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");

static leg *leg_of(const airdex_query *query)
{
    return adx_search_ranking(adx_query_search(query));
}

/* The distance in metres gives a guess, and the keys' own arithmetic settles the last millimetre. */
static uint64_t millimetres(const adx_space *space, uint64_t key)
{
    uint64_t mm = (uint64_t)(adx_key_metres(space, key) * 1e3) + 1;
    for (unsigned i = 0; i < 2 && mm > 0 && adx_key_of_metres(space, (double)mm / 1e3) > key; i++)
        mm--;
    return mm;
}

static uint64_t detour(const adx_region *region, const adx_box *box, const adx_cell *cell, adx_key_kind kind)
{
    const leg *l = (const leg *)(const void *)region->ranking;
    (void)cell;
    uint64_t mm = millimetres(region->space, adx_key(region->space, &region->origin, box, kind)) +
                  millimetres(region->space, adx_key(region->space, &l->to, box, kind));
    if (kind == ADX_EXACT)
        return mm;
    return kind == ADX_FARTHEST ? mm + ROUNDING_MM : mm - ADX_MIN(mm, ROUNDING_MM);
}

/* No stop is farther from the start than its detour is long. A centimetre is added for rounding. */
static uint64_t farthest_stop(const adx_region *region)
{
    return adx_key_of_metres(region->space, (double)region->reach / 1e3 + 0.01);
}

static bool aim(adx_search *search)
{
    airdex_query *query = adx_search_query(search);
    leg *l = leg_of(query);
    const adx_space *space = adx_query_region(query)->space;
    l->to = adx_origin_at(space, adx_space_round(space, l->to_x, l->to_y));
    l->edition_cycle = adx_query_link(query)->edition_cycle;
    l->run_changes = adx_query_link(query)->run_changes;
    l->done = false;
    return true;
}

static const adx_ranker ranker = {.aim = aim,
                                  .bound = detour,
                                  .radius = farthest_stop,
                                  .score = adx_score_by_position,
                                  .threshold = adx_threshold_at_kth,
                                  .finish = adx_finish_at_kth,
                                  .goes_by_position = true};

static uint64_t key_between(const adx_space *space, adx_point a, adx_point b)
{
    adx_origin from = adx_origin_at(space, a);
    adx_box to = adx_box_at(b);
    return adx_key(space, &from, &to, ADX_EXACT);
}

static adx_point stop_of(const leg *first, unsigned index)
{
    return adx_query_findings(first->legs[first->order[index]])->results.entries[0].at;
}

static void order_stops(leg *first, const adx_region *region)
{
    first->stops = 0;
    for (uint8_t i = 0; i < first->count; i++)
        if (adx_query_findings(first->legs[i])->results.count > 0)
            first->order[first->stops++] = i;
    for (unsigned i = 0; i < first->stops; i++) {
        adx_point at = i ? stop_of(first, i - 1) : region->origin.at;
        for (unsigned j = i + 1; j < first->stops; j++) {
            if (key_between(region->space, at, stop_of(first, j)) < key_between(region->space, at, stop_of(first, i))) {
                uint8_t nearer = first->order[j];
                first->order[j] = first->order[i];
                first->order[i] = nearer;
            }
        }
    }
}

static void deliver(airdex_query *lead, airdex_answer *answer)
{
    leg *first = leg_of(lead);
    answer->status = AIRDEX_OK;
    answer->absent_categories = answer->left = 0;
    for (unsigned i = 0; i < first->count; i++) {
        airdex_query *query = first->legs[i];
        leg *l = leg_of(query);
        if (l->edition_cycle != first->edition_cycle || l->run_changes != first->run_changes) {
            adx_box all = adx_space_all(adx_query_region(lead)->space);
            adx_results_clear(&adx_query_findings(query)->results, 0);
            adx_boxes_add(&adx_query_findings(query)->unknown, &all);
            l->status = AIRDEX_UNHEARD;
        }
        for (uint32_t j = 0; i > 0 && j < adx_query_findings(query)->unknown.count; j++)
            adx_boxes_add(&adx_query_findings(lead)->unknown, &adx_query_findings(query)->unknown.boxes[j]);
        answer->status = answer->status ? answer->status : (airdex_status)l->status;
        answer->absent_categories |= (uint32_t)(adx_query_findings(query)->absent_categories != 0) << i;
        l->done = false;
    }
    order_stops(first, adx_query_region(lead));
    first->stops = first->stops == first->count ? first->stops : 0;
    answer->results = answer->count = first->stops;
    answer->unknown = adx_query_findings(lead)->unknown.count;
    answer->cycle = adx_query_findings(lead)->cycle;
    answer->time_ms = adx_query_findings(lead)->time_ms;
    first->spent = (airdex_cost){0};
    first->tries = 0;
    first->answered(adx_query_settings_of(lead)->context, lead, answer);
}

static void leg_answered(void *context, airdex_query *query, const airdex_answer *own_answer)
{
    airdex_answer answer = *own_answer;
    (void)context;
    leg *own = leg_of(query);
    airdex_query *lead = own->legs[0];
    leg *first = leg_of(lead);
    own->done = true;
    own->status = (uint8_t)answer.status;
    bool alike = true;
    uint32_t others_paid = 0;
    for (unsigned i = 0; i < own->count; i++) {
        const airdex_query *other = own->legs[i];
        if (!leg_of(other)->done) {
            airdex_query_cancel(query); /* a continuous leg must not run ahead of the others */
            return;
        }
        alike = alike && leg_of(other)->edition_cycle == first->edition_cycle &&
                leg_of(other)->run_changes == first->run_changes;
        others_paid += other != query && adx_query_findings(other)->results.count > 0
                           ? adx_entry_record_buckets(&adx_query_findings(other)->results.entries[0])
                           : 0;
    }
    /* The last leg to answer has counted what the client heard for all of them. */
    airdex_cost *cost = &answer.cost;
    *cost = (airdex_cost){first->spent.tuning + cost->tuning,
                          first->spent.index_tuning + cost->index_tuning - ADX_MIN(others_paid, cost->index_tuning),
                          first->spent.guard + cost->guard, first->spent.latency + cost->latency};
    for (unsigned i = 0; i < own->count && adx_query_is_asked(query); i++)
        adx_query_resume_with(own->legs[i], query);
    if (alike || adx_query_settings_of(query)->follow || adx_query_is_ending(query) || ++first->tries == TRIES_MAX) {
        deliver(lead, &answer);
        return;
    }
    first->spent = *cost;
    for (unsigned i = 0; i < own->count; i++) {
        adx_query_ask_for_next_cycle(own->legs[i]);
        leg_of(own->legs[i])->done = false;
    }
}

static airdex_status check_leg(airdex_query *const *legs, uint32_t index)
{
    const adx_query_settings *settings = adx_query_settings_of(legs[index]);
    if (settings->k != 1 || !adx_query_filter(legs[index]) ||
        settings->follow != adx_query_settings_of(legs[0])->follow)
        return AIRDEX_BAD_CALL;
    for (uint32_t earlier = 0; earlier < index; earlier++)
        if (legs[earlier] == legs[index])
            return AIRDEX_BAD_CALL;
    return adx_query_check_ranker(legs[index], 0);
}

airdex_status airdex_trip_plan(airdex_query *const *legs, uint32_t count, double to_x, double to_y)
{
    if (!legs || count == 0 || count > AIRDEX_LEGS_MAX || !(to_x > -1e12 && to_x < 1e12 && to_y > -1e12 && to_y < 1e12))
        return AIRDEX_BAD_CALL;
    /* All legs are checked before any is changed, so that a call that failed can be made again. */
    airdex_status status = AIRDEX_OK;
    for (uint32_t i = 0; i < count && status == AIRDEX_OK; i++)
        status = check_leg(legs, i);
    for (uint32_t i = 0; i < count && status == AIRDEX_OK; i++) {
        leg *l = adx_query_add_ranker(legs[i], &ranker, sizeof *l, &status);
        l->answered = adx_query_settings_of(legs[i])->answered;
        l->to_x = to_x;
        l->to_y = to_y;
        l->legs = legs;
        l->count = (uint8_t)count;
        adx_query_redirect_answers(legs[i], leg_answered);
    }
    return status;
}

static const leg *trip_of(const airdex_query *query)
{
    return adx_query_has_answer(query) ? adx_query_ranking(query, &ranker) : NULL;
}

bool airdex_trip_stop(const airdex_query *first_leg, uint32_t index, airdex_result *stop)
{
    const leg *first = trip_of(first_leg);
    return first && index < first->stops && airdex_query_result(first->legs[first->order[index]], 0, stop);
}

double airdex_trip_length_m(const airdex_query *first_leg)
{
    const leg *first = trip_of(first_leg);
    const adx_region *region = adx_query_region(first_leg);
    adx_point at = region->origin.at;
    double length_m = 0;
    for (unsigned i = 0; first && first->stops > 0 && i <= first->stops; i++) {
        adx_point next = i < first->stops ? stop_of(first, i) : first->to.at;
        length_m += adx_key_metres(region->space, key_between(region->space, at, next));
        at = next;
    }
    return length_m;
}
