/* Within a small tolerance of an edge or a tie, either verdict on an object passes. */
#include "channel_sim/model/judge/judge.h"

#include <math.h>
#include <stdlib.h>

#define TOLERANCE_M 2e-3

typedef enum { OUT, MAY, MUST } membership;

typedef struct {
    const adx_fact *fact;
    double rank; /* its distance, or its detour */
    membership belongs;
    bool found;
} candidate;

typedef struct {
    const adx_case *c;
    const adx_oracle *oracle;
    adx_spot at, to;
    airdex_box box;       /* the region, or a box round it */
    double must_m, may_m; /* its radius; below 0 if it is the box */
    uint32_t categories;
    candidate *candidates;
    size_t count, capacity;
} trial;

adx_spot adx_oracle_round(const adx_oracle *oracle, adx_spot spot)
{
    return (adx_spot){floor(spot.x / oracle->unit + 0.5) * oracle->unit,
                      floor(spot.y / oracle->unit + 0.5) * oracle->unit};
}

bool adx_oracle_holds(const adx_oracle *oracle, adx_spot spot, const airdex_box *box, double margin)
{
    double width = box->x1 - box->x0 + (oracle->globe && box->x0 > box->x1 ? 360 : 0) + 2 * margin;
    double into = spot.x - box->x0 + margin;
    into -= oracle->globe ? 360 * floor(into / 360) : 0;
    return spot.y >= box->y0 - margin && spot.y <= box->y1 + margin && into >= 0 && into <= width;
}

static membership by_distance(double metres, double must_m, double may_m)
{
    return metres < must_m - TOLERANCE_M - must_m * 1e-7  ? MUST
           : metres <= may_m + TOLERANCE_M + may_m * 1e-7 ? MAY
                                                          : OUT;
}

typedef struct {
    const adx_oracle *oracle;
    adx_spot at;
    double within_m;
    uint32_t counts[3]; /* by membership */
} partners;

static void count_partner(void *context, const adx_fact *fact)
{
    partners *p = context;
    p->counts[by_distance(adx_oracle_distance(p->oracle, p->at, fact->at), p->within_m, p->within_m)]++;
}

static partners find_partners(const adx_case *c, uint32_t channel, adx_spot at)
{
    partners p = {c->oracles[channel], at, c->query_spec->within_m, {0}};
    adx_oracle_scan(p.oracle, adx_oracle_circle(p.oracle, at, p.within_m), count_partner, &p);
    return p;
}

static void consider(void *context, const adx_fact *fact)
{
    trial *t = context;
    const adx_oracle *oracle = t->oracle;
    const adx_query_spec *spec = t->c->query_spec;
    if (!(fact->categories & t->categories))
        return;
    double rank = adx_oracle_distance(oracle, t->at, fact->at) +
                  (spec->kind->judge == ADX_JUDGE_TRIP ? adx_oracle_distance(oracle, fact->at, t->to) : 0);
    if (spec->kind->keeps && !spec->kind->keeps(spec, fact->at.x, fact->at.y, rank))
        return;
    membership belongs = t->may_m >= 0 ? by_distance(rank, t->must_m, t->may_m)
                         : adx_oracle_holds(oracle, fact->at, &t->box, -oracle->unit) ? MUST
                         : adx_oracle_holds(oracle, fact->at, &t->box, oracle->unit)  ? MAY
                                                                                      : OUT;
    for (uint32_t channel = 1; channel <= t->c->joined && belongs != OUT; channel++) {
        partners p = find_partners(t->c, channel, fact->at);
        belongs = p.counts[MUST] ? belongs : p.counts[MAY] ? MAY : OUT;
    }
    if (belongs == OUT)
        return;
    t->candidates = adx_grow(t->candidates, t->count, &t->capacity, sizeof *t->candidates);
    t->candidates[t->count++] = (candidate){fact, rank, belongs, false};
}

static int by_rank(const void *a, const void *b)
{
    return (((const candidate *)a)->rank > ((const candidate *)b)->rank) -
           (((const candidate *)a)->rank < ((const candidate *)b)->rank);
}

static void gather(trial *t)
{
    airdex_box box = t->may_m >= 0 ? adx_oracle_circle(t->oracle, t->at, t->may_m + 1) : t->box;
    double unit = t->oracle->unit;
    bool wraps = box.x0 > box.x1;
    t->count = 0;
    adx_oracle_scan(t->oracle, (airdex_box){wraps ? -180 : box.x0 - unit, box.y0 - unit, box.x1 + unit, box.y1 + unit},
                    consider, t);
    if (t->count > 0)
        qsort(t->candidates, t->count, sizeof *t->candidates, by_rank);
}

airdex_box adx_query_box(const adx_oracle *oracle, const adx_query_spec *query_spec, adx_spot at)
{
    double edges[4];
    if (query_spec->window_m >= 0) {
        double up = oracle->globe ? query_spec->window_m / 2 / ADX_DEGREE_M : query_spec->window_m / 2;
        double across = oracle->globe ? fmin(up / adx_parallel_scale(at.y), 181) : up;
        return (airdex_box){at.x - across, at.y - up, at.x + across, at.y + up};
    }
    if (query_spec->bbox && adx_parse_box(query_spec->bbox, edges))
        return (airdex_box){edges[0], edges[1], edges[2], edges[3]};
    return (airdex_box){-1e12, -1e12, 1e12, 1e12};
}

static void shape_region(trial *t)
{
    const adx_query_spec *q = t->c->query_spec;
    t->must_m = t->may_m = q->radius_m;
    t->box = adx_query_box(t->oracle, q, t->at);
    if (q->ahead_s >= 0) {
        t->must_m += q->speed_m_s * fmax(0, q->ahead_s - t->c->waited_s);
        t->may_m += q->speed_m_s * q->ahead_s;
    }
}

static candidate *claim(trial *t, const airdex_result *result, double rank)
{
    size_t low = 0;
    double slack = TOLERANCE_M + rank * 1e-7;
    for (size_t high = t->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (t->candidates[middle].rank < rank - slack)
            low = middle + 1;
        else
            high = middle;
    }
    uint32_t digest = result->id ? adx_result_digest(result, t->oracle->attributes) : 0;
    for (candidate *c = t->candidates + low; low < t->count && c->rank <= rank + slack; c++, low++) {
        bool here = fabs(c->fact->at.x - result->x) + fabs(c->fact->at.y - result->y) < t->oracle->unit / 4;
        if (here && !c->found && (!result->id || c->fact->digest == digest)) {
            c->found = true;
            if (result->id && t->c->identified)
                t->c->identified(t->c->context, result, c->fact);
            return c;
        }
    }
    return NULL;
}

static bool is_in_unknown_box(const trial *t, const adx_fact *fact)
{
    airdex_box box;
    for (uint32_t i = 0; airdex_query_unknown(t->c->query, i, &box); i++)
        if (adx_oracle_holds(t->oracle, fact->at, &box, t->oracle->unit / 4))
            return fact->withheld || !t->c->lossless || t->c->answer->status != AIRDEX_UNCOVERED;
    return false;
}

static const char *check_missing(const trial *t)
{
    for (size_t i = 0; i < t->count; i++)
        if (t->candidates[i].belongs == MUST && !t->candidates[i].found && !is_in_unknown_box(t, t->candidates[i].fact))
            return "an object is missing";
    return NULL;
}

static const char *check_partners(const trial *t, uint32_t index, const airdex_result *result)
{
    uint32_t given[AIRDEX_JOIN_MAX] = {0};
    airdex_result partner;
    for (uint64_t cursor = 0; airdex_network_partner(t->c->network, index, &cursor, &partner);)
        given[partner.station]++;
    for (uint32_t channel = 1; channel <= t->c->joined; channel++) {
        partners p = find_partners(t->c, channel, (adx_spot){result->x, result->y});
        if (given[channel] > p.counts[MUST] + p.counts[MAY] ||
            given[channel] < (t->c->answer->unknown ? 1 : ADX_MAX(p.counts[MUST], 1)))
            return "a result's partners are wrong";
    }
    return NULL;
}

/* Results with a record claim their object first, since one without could be any at its position. */
static const char *check_results(trial *t)
{
    airdex_result result;
    for (unsigned nameless = 0; nameless < 2; nameless++) {
        double last_m = 0;
        for (uint32_t i = 0; airdex_query_result(t->c->query, i, &result); last_m = result.distance_m, i++) {
            if (result.distance_m < last_m)
                return "the results are not nearest first";
            if (!result.id && t->c->answer->status == AIRDEX_OK)
                return "a complete answer lacks a record";
            if ((result.id == NULL) == nameless && !claim(t, &result, result.distance_m))
                return "a result is not an object in the region, or is given twice";
            if (t->c->joined && nameless && check_partners(t, i, &result))
                return check_partners(t, i, &result);
        }
    }
    return check_missing(t);
}

static void gather_neighbours(trial *t, uint32_t k, double bound_m)
{
    t->must_m = t->may_m = bound_m;
    gather(t);
    for (size_t i = 0; i < t->count && t->count >= k; i++)
        t->candidates[i].belongs = by_distance(t->candidates[i].rank, t->candidates[k - 1].rank, bound_m);
}

static const char *judge_neighbours(trial *t)
{
    const airdex_answer *answer = t->c->answer;
    uint32_t k = t->c->query_spec->knn;
    airdex_result last;
    gather_neighbours(t, k, airdex_query_result(t->c->query, k - 1, &last) ? last.distance_m : 1e12);
    if (answer->results > k || (answer->unknown == 0 && answer->results != ADX_MIN(k, t->count)))
        return "there are not k results";
    return check_results(t);
}

static const char *judge_count(const trial *t)
{
    uint32_t counts[3] = {0};
    airdex_hotspot spot;
    uint32_t before = UINT32_MAX;
    bool whole = t->c->answer->unknown == 0;
    for (size_t i = 0; i < t->count; i++)
        counts[t->candidates[i].belongs]++;
    if (t->c->answer->count > counts[MUST] + counts[MAY] || (whole && t->c->answer->count < counts[MUST]))
        return "the count is wrong";
    for (uint32_t i = 0; airdex_query_hotspot(t->c->query, i, &spot); before = spot.count, i++) {
        uint32_t inside[3] = {0};
        for (size_t j = 0; j < t->count; j++)
            inside[t->candidates[j].belongs] +=
                adx_oracle_holds(t->oracle, t->candidates[j].fact->at, &spot.box, t->oracle->unit / 4);
        if (spot.count > before || spot.count > inside[MUST] + inside[MAY] || (whole && spot.count < inside[MUST]))
            return "a hotspot's count is wrong";
    }
    return NULL;
}

static const char *judge_trip(trial *t)
{
    airdex_result stops[AIRDEX_LEGS_MAX];
    uint32_t count = 0;
    adx_spot at = t->at;
    double length_m = 0;
    for (; airdex_trip_stop(t->c->query, count, &stops[count]); count++) {
        length_m += adx_oracle_distance(t->oracle, at, (adx_spot){stops[count].x, stops[count].y});
        at = (adx_spot){stops[count].x, stops[count].y};
    }
    length_m += count ? adx_oracle_distance(t->oracle, at, t->to) : 0;
    bool possible = true;
    if (fabs(length_m - airdex_trip_length_m(t->c->query)) > 0.05 + length_m * 1e-7)
        return "the trip's length is wrong";
    const char *names = t->c->query_spec->as.trip.categories;
    for (t->categories = 1; *names && t->c->answer->unknown == 0; t->categories <<= 1) {
        bool served = false;
        gather_neighbours(t, 1, length_m + 1);
        if (t->count == 0)
            gather_neighbours(t, 1, 1e12);
        for (uint32_t i = 0; i < count; i++) {
            double detour_m =
                stops[i].distance_m + adx_oracle_distance(t->oracle, (adx_spot){stops[i].x, stops[i].y}, t->to);
            served = served || (t->count > 0 && detour_m <= t->candidates[0].rank + 4 * TOLERANCE_M &&
                                claim(t, &stops[i], detour_m));
        }
        possible = possible && t->count > 0;
        if (count > 0 && !served)
            return "a stop is not its category's least detour";
        while (*names && *names++ != ',')
            continue;
    }
    return count == 0 && possible && t->c->answer->unknown == 0 ? "a trip was missed" : NULL;
}

const char *adx_judge(const adx_case *c)
{
    const adx_query_spec *query_spec = c->query_spec;
    trial t = {c, c->oracles[0], adx_oracle_round(c->oracles[0], c->at), adx_oracle_round(c->oracles[0], c->to),
               .categories = UINT32_MAX};
    const char *verdict = NULL;
    if (c->answer->status == AIRDEX_NO_SIGNAL)
        return c->answer->count == 0 && c->answer->unknown > 0 ? NULL : "it claims to know without a header";
    if (c->answer->status == AIRDEX_OK && c->answer->unknown > 0)
        return "a complete answer has unknown boxes";
    if (adx_judge_needs_evidence(query_spec))
        return adx_judge_question(c);
    if (query_spec->kind->judge == ADX_JUDGE_TRIP) {
        verdict = judge_trip(&t);
    } else if (query_spec->knn) {
        verdict = judge_neighbours(&t);
    } else {
        shape_region(&t);
        gather(&t);
        verdict = query_spec->kind->judge == ADX_JUDGE_COUNT ? judge_count(&t) : check_results(&t);
    }
    free(t.candidates);
    return verdict;
}
