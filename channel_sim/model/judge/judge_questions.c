/* Judges the questions about time and doubt. Each object gets a score, of which less is better, and each question says
 * up to which score an object must be among the results, and up to which it may. */
#include "channel_sim/model/judge/meetings.h"

#include <math.h>
#include <stdlib.h>

#define FLAT_SHARE 2e-3 /* The client takes the globe to be flat round it. */
#define AGE_SHARE 0.04  /* It keeps an age to within a thirtieth. */
#define CHANCE_TOLERANCE 1e-6

#define MARGIN_SHARE 0.1 /* A margin is off by up to this for the rounding of the age. */

enum { MARGIN_SAMPLES = 20, TURN_SAMPLES = 4, TOLERANCE_UNITS = 4 };

typedef struct {
    adx_party party;
    double score;
    bool found;
} candidate;

typedef struct {
    const adx_case *c;
    const adx_query_spec *q;
    const adx_oracle *oracle;
    adx_spot at;
    double from_s, until_s; /* Of an approach or the past. */
    double unit_m;
    candidate *candidates; /* The best first. */
    size_t count, capacity;
} trial;

static double tolerance_m(const trial *t, double metres)
{
    return TOLERANCE_UNITS * t->unit_m + (t->oracle->globe ? FLAT_SHARE : 1e-7) * metres;
}

static double age_s_of(const trial *t, const adx_fact *fact)
{
    const adx_evidence *evidence = t->oracle->evidence;
    return evidence->traits[fact->object].age_s + (double)(t->c->answer->time_ms - evidence->edition_ms) / 1e3;
}

static void enter(trial *t, adx_party party, double score)
{
    t->candidates = adx_grow(t->candidates, t->count, &t->capacity, sizeof *t->candidates);
    t->candidates[t->count++] = (candidate){party, score, false};
}

static void enter_fact(void *context, const adx_fact *fact)
{
    trial *t = context;
    adx_party party = {fact, NULL};
    if (!fact->categories)
        return;
    if (t->q->kind->judge == ADX_JUDGE_APPROACH)
        enter(t, party, adx_meeting_closest(t->c, party, 0, t->until_s));
    else if (t->q->kind->judge == ADX_JUDGE_RELEVANCE)
        enter(t, party,
              adx_oracle_distance(t->oracle, t->at, fact->at) +
                  age_s_of(t, fact) * t->q->as.relevance.travel_speed_m_s);
    else
        enter(t, party, adx_oracle_distance(t->oracle, t->at, fact->at));
}

static int by_score(const void *a, const void *b)
{
    return (((const candidate *)a)->score > ((const candidate *)b)->score) -
           (((const candidate *)a)->score < ((const candidate *)b)->score);
}

static void rank(trial *t)
{
    if (t->count > 0)
        qsort(t->candidates, t->count, sizeof *t->candidates, by_score);
}

static void enter_within(trial *t, double radius_m)
{
    t->count = 0;
    adx_oracle_scan(t->oracle, adx_oracle_circle(t->oracle, t->at, radius_m), enter_fact, t);
    rank(t);
}

static void enter_ways(trial *t)
{
    const adx_evidence *evidence = t->oracle->evidence;
    for (size_t i = 0; i < evidence->way_count; i++) {
        const adx_way *way = &evidence->ways[i];
        adx_party party = {&way->fact, way};
        double from_s = fmax(t->from_s, way->times_s[0]);
        if (way->fact.categories)
            enter(t, party,
                  from_s <= way->gone_s ? adx_meeting_closest(t->c, party, from_s, way->gone_s) : (double)INFINITY);
    }
    rank(t);
}

/* A result of the past is near its object's last fix, and any other is at its object. */
static candidate *claim(trial *t, const airdex_result *result)
{
    uint32_t digest = result->id ? adx_result_digest(result, t->oracle->attributes) : 0;
    for (candidate *e = t->candidates; e < t->candidates + t->count; e++) {
        const adx_fact *fact = e->party.fact;
        bool is_here = fabs(fact->at.x - result->x) + fabs(fact->at.y - result->y) < t->oracle->unit / 4;
        bool may_repeat = t->q->timeline;
        if ((may_repeat || !e->found) && (result->id ? fact->digest == digest && (is_here || e->party.way) : is_here)) {
            if (!e->found && !e->party.way && result->id && t->c->identified)
                t->c->identified(t->c->context, result, fact);
            e->found = true;
            return e;
        }
    }
    return NULL;
}

/* An unknown box must hold a missing object where it is at the answer's time. For the past, a box must meet the square
 * round some leg of the object's way. */
static bool is_in_unknown_box(const trial *t, const candidate *e)
{
    const adx_way *way = e->party.way;
    airdex_box box;
    for (uint32_t i = 0; airdex_query_unknown(t->c->query, i, &box); i++) {
        if (adx_oracle_holds(t->oracle, e->party.fact->at, &box, t->oracle->unit))
            return true;
        for (uint32_t fix = 0; way && fix + 1 < way->count; fix++) {
            adx_spot from = way->spots[fix];
            adx_spot to = way->spots[fix + 1];
            double across = t->oracle->globe ? remainder(to.x - from.x, 360) : to.x - from.x;
            double half_leg = fmax(fabs(across), fabs(to.y - from.y)) / 2;
            adx_spot middle = {from.x + across / 2, (from.y + to.y) / 2};
            if (adx_oracle_holds(t->oracle, middle, &box, half_leg + t->oracle->unit))
                return true;
        }
    }
    return false;
}

static const char *check_missing(const trial *t, double must)
{
    for (const candidate *e = t->candidates; e < t->candidates + t->count && e->score < must; e++)
        if (!e->found && !is_in_unknown_box(t, e))
            return "an object is missing";
    return NULL;
}

/* On air, a trail may begin up to a step early and end up to a step late. */
static double least_on_air_m(const trial *t, const candidate *e)
{
    const adx_way *way = e->party.way;
    double step_s = t->oracle->evidence->step_s;
    if (!way)
        return e->score;
    return adx_meeting_closest(t->c, e->party, fmax(t->from_s, way->times_s[0] - step_s),
                               fmin(way->gone_s + step_s, 0));
}

static bool is_cautious(const trial *t)
{
    return t->q->kind == &adx_kind_approach && t->q->as.approach.is_cautious;
}

/* The margin of docs/trust.md, for an object of this kind and speed. */
static double margin_m(const trial *t, adx_movement_kind kind, double speed_m_s, double age_s)
{
    const double growing_s = 180;
    adx_mover_traits traits = {kind, (uint32_t)lround(fmin(speed_m_s, 1e6) * 1e3), (uint32_t)lround(t->unit_m * 1e3),
                               (uint32_t)(ADX_WHOLE_COSINE * (t->oracle->globe ? adx_parallel_scale(t->at.y) : 1))};
    return is_cautious(t) ? adx_uncertainty_m(&t->oracle->evidence->trust, &traits, fmin(age_s, growing_s)) : 0;
}

static double margin_at_m(const trial *t, const adx_fact *fact, double at_s)
{
    const adx_traits *traits = &t->oracle->evidence->traits[fact->object];
    adx_spot rate = traits->rate;
    double speed_m_s = t->oracle->globe ? hypot(rate.x * adx_parallel_scale(fact->at.y), rate.y) * ADX_DEGREE_M
                                        : hypot(rate.x, rate.y);
    return margin_m(t, traits->kind, speed_m_s, age_s_of(t, fact) + at_s);
}

/* A cautious alarm must name each object that is plainly within its margin at some moment. */
static const char *check_possible(const trial *t)
{
    for (const candidate *e = t->candidates; e < t->candidates + t->count; e++) {
        for (unsigned i = 0; i <= MARGIN_SAMPLES && !e->found; i++) {
            double at_s = t->until_s * i / MARGIN_SAMPLES;
            double limit_m = t->q->as.approach.within_m + (1 - MARGIN_SHARE) * margin_at_m(t, e->party.fact, at_s);
            if (adx_meeting_distance(t->c, e->party, at_s) < limit_m - tolerance_m(t, limit_m) &&
                !is_in_unknown_box(t, e))
                return "an object that may come near is missing";
        }
    }
    return NULL;
}

static bool is_in_order(const trial *t, const airdex_encounter *before, const airdex_encounter *after)
{
    if (t->q->kind == &adx_kind_approach && t->q->as.approach.is_soonest_first)
        return after->closest_at_s >= before->closest_at_s - 1e-3;
    return after->closest_m >= before->closest_m - 1e-3;
}

static const char *check_encounters(trial *t)
{
    double limit_m = t->q->knn                          ? (double)INFINITY
                     : t->q->kind == &adx_kind_approach ? t->q->as.approach.within_m
                                                        : t->q->radius_m;
    airdex_result result;
    airdex_encounter before = {0};
    airdex_encounter found;
    for (uint32_t i = 0; airdex_query_result(t->c->query, i, &result); i++, before = found) {
        const candidate *e = claim(t, &result);
        if (!e || !airdex_query_encounter(t->c->query, &result, &found))
            return "a result is not an object that comes near, or is given twice";
        double slack_m = found.error_m + tolerance_m(t, found.closest_m);
        if (found.closest_m > e->score + slack_m || found.closest_m < least_on_air_m(t, e) - slack_m)
            return "a closest distance is wrong by more than its error";
        if (fabs(adx_meeting_distance(t->c, e->party, found.closest_at_s) - found.closest_m) > slack_m)
            return "an object is not at its closest when it is said to be";
        double allowed_m =
            limit_m + (is_cautious(t) ? (1 + MARGIN_SHARE) * margin_at_m(t, e->party.fact, t->until_s) : 0);
        if (airdex_query_is_only_possible(t->c->query, &result) != (found.closest_m > limit_m) && is_cautious(t) &&
            fabs(found.closest_m - limit_m) > 2e-3)
            return "a result is wrongly said to be only possible, or not to be";
        if (found.closest_m - slack_m > allowed_m || !is_in_order(t, &before, &found))
            return "a result is too far, or out of order";
    }
    if (t->q->knn && t->count >= t->q->knn)
        limit_m = t->candidates[t->q->knn - 1].score;
    if (is_cautious(t) && check_possible(t))
        return check_possible(t);
    limit_m = fmin(limit_m, 1e12);
    return check_missing(t, limit_m - tolerance_m(t, limit_m));
}

static double way_length_m(const trial *t, const adx_way *way)
{
    double length_m = 0;
    for (uint32_t i = 1; i < way->count; i++)
        length_m += adx_oracle_distance(t->oracle, way->spots[i - 1], way->spots[i]);
    return length_m;
}

static bool was_there(const candidate *e, double at_s)
{
    return !e->party.way || (e->party.way->times_s[0] <= at_s && at_s <= e->party.way->gone_s);
}

/* A trail's error is known only for a result. No other's is more than the length of its way. */
static const char *check_turn(const trial *t, const candidate *nearest, const airdex_turn *turn, double error_m)
{
    for (unsigned i = 0; i < TURN_SAMPLES; i++) {
        double at_s = turn->from_s + (turn->until_s - turn->from_s) * (i + 0.5) / TURN_SAMPLES;
        double own_m = adx_meeting_distance(t->c, nearest->party, at_s);
        for (const candidate *e = t->candidates; e < t->candidates + t->count && e->score < own_m; e++) {
            double slack_m = tolerance_m(t, own_m) + error_m + (e->party.way ? way_length_m(t, e->party.way) : 0);
            if (was_there(e, at_s) && adx_meeting_distance(t->c, e->party, at_s) < own_m - slack_m &&
                !is_in_unknown_box(t, e))
                return "another object is nearer during a turn";
        }
    }
    return NULL;
}

static const char *check_timeline(trial *t)
{
    airdex_result result;
    airdex_encounter found;
    double end_s = t->from_s;
    bool is_whole = t->c->answer->unknown == 0 && t->q->kind->judge == ADX_JUDGE_APPROACH && t->count > 0;
    for (airdex_turn turn = {0}; airdex_query_next_turn(t->c->query, &turn, &result); end_s = turn.until_s) {
        const candidate *e = claim(t, &result);
        if (!e || !airdex_query_encounter(t->c->query, &result, &found))
            return "a turn is of no object";
        if (turn.from_s < end_s || turn.until_s <= turn.from_s || (is_whole && turn.from_s > end_s))
            return "the turns do not follow each other";
        if (check_turn(t, e, &turn, found.error_m))
            return check_turn(t, e, &turn, found.error_m);
    }
    return end_s > t->until_s || (is_whole && end_s < t->until_s) ? "the turns do not fill the time" : NULL;
}

static double farthest_result_m(const trial *t)
{
    airdex_result result;
    double farthest_m = 0;
    for (uint32_t i = 0; airdex_query_result(t->c->query, i, &result); i++)
        farthest_m = fmax(farthest_m, result.distance_m);
    return farthest_m;
}

static const char *judge_meetings(trial *t)
{
    double closing_m_s = t->oracle->evidence->fastest_m_s + fmax(t->q->own_speed_m_s, 0);
    if (t->q->kind->judge == ADX_JUDGE_PAST) {
        t->from_s = -t->q->as.past.seconds;
        enter_ways(t);
    } else {
        t->until_s = t->q->ahead_s;
        double near_m = !t->q->timeline         ? t->q->as.approach.within_m
                        : t->c->answer->results ? farthest_result_m(t) + closing_m_s * t->until_s
                                                : 1e12;
        for (adx_movement_kind kind = ADX_AT_REST; kind < ADX_MOVEMENT_KINDS; kind++)
            near_m += (1 + MARGIN_SHARE) * margin_m(t, kind, t->oracle->evidence->fastest_m_s, INFINITY);
        enter_within(t, (near_m + closing_m_s * t->until_s) * (1 + FLAT_SHARE) + tolerance_m(t, 0));
    }
    return t->q->timeline ? check_timeline(t) : check_encounters(t);
}

static const char *judge_relevance(trial *t)
{
    double scale_m = t->q->as.relevance.lifetime_s * t->q->as.relevance.travel_speed_m_s;
    double worst_m = 0;
    double relevance;
    airdex_result result;
    airdex_motion motion;
    for (uint32_t i = 0;
         airdex_query_result(t->c->query, i, &result) && airdex_query_motion(t->c->query, &result, &motion); i++) {
        double score_m = result.distance_m + motion.age_s * t->q->as.relevance.travel_speed_m_s;
        if (!airdex_query_relevance(t->c->query, &result, &relevance) ||
            fabs(relevance - exp(-score_m / scale_m)) > 1e-9)
            return "a relevance is wrong";
        if (score_m < worst_m - 2e-3)
            return "the results are not the most relevant first";
        worst_m = score_m;
    }
    if (t->c->answer->results < t->q->knn)
        worst_m = 1e12;
    enter_within(t, worst_m + 1);
    for (uint32_t i = 0;
         airdex_query_result(t->c->query, i, &result) && airdex_query_motion(t->c->query, &result, &motion); i++) {
        const candidate *e = claim(t, &result);
        if (!e)
            return "a result is not an object, or is given twice";
        double age_s = age_s_of(t, e->party.fact);
        if (fabs(motion.age_s - age_s) > AGE_SHARE * age_s + 1)
            return "an age is wrong";
    }
    /* What was lost may be among the best, and then the results that take its place prove nothing. */
    if (t->c->answer->unknown > 0 && t->count >= t->q->knn)
        worst_m =
            fmin(worst_m, (1 - AGE_SHARE) * t->candidates[t->q->knn - 1].score - t->q->as.relevance.travel_speed_m_s);
    for (candidate *e = t->candidates; e < t->candidates + t->count; e++)
        e->score += (AGE_SHARE * age_s_of(t, e->party.fact) + 1) * t->q->as.relevance.travel_speed_m_s;
    rank(t);
    return t->c->answer->results > t->q->knn ? "there are more than k results" : check_missing(t, worst_m - 2e-3);
}

static double confidence_of(const trial *t, const candidate *e)
{
    return t->oracle->evidence->traits[e->party.fact->object].confidence;
}

/* The chance that this candidate is the nearest, if those that tie with it count as nearer, or else as farther. */
static double chance_of(const trial *t, const candidate *own, bool loses_ties)
{
    double chance = confidence_of(t, own);
    double limit_m = own->score + (loses_ties ? 1 : -1) * (2e-3 + own->score * 1e-7);
    for (const candidate *e = t->candidates;
         e < t->candidates + t->count && e->score < limit_m && chance > CHANCE_TOLERANCE / 2; e++)
        chance *= e == own ? 1 : 1 - confidence_of(t, e);
    return chance;
}

/* Widens the circle until nothing beyond it has a chance. */
static void enter_likely(trial *t)
{
    for (double radius_m = farthest_result_m(t) + 1;; radius_m *= 2) {
        double none_nearer = 1;
        enter_within(t, radius_m);
        for (const candidate *e = t->candidates; e < t->candidates + t->count && e->score < radius_m; e++)
            none_nearer *= 1 - confidence_of(t, e);
        if (none_nearer < t->q->as.likely.least || radius_m > 1e12)
            return;
    }
}

static const char *judge_likely_nearest(trial *t)
{
    bool is_whole = t->c->answer->unknown == 0;
    airdex_result result;
    double chance;
    enter_likely(t);
    for (uint32_t i = 0; airdex_query_result(t->c->query, i, &result); i++) {
        const candidate *e = claim(t, &result);
        if (!e || !airdex_query_probability(t->c->query, &result, &chance) ||
            chance < t->q->as.likely.least - CHANCE_TOLERANCE)
            return "a result is not a likely object, or is given twice";
        if (chance < chance_of(t, e, true) - CHANCE_TOLERANCE ||
            (is_whole && chance > chance_of(t, e, false) + CHANCE_TOLERANCE))
            return "a probability is wrong";
    }
    for (const candidate *e = t->candidates; e < t->candidates + t->count; e++)
        if (!e->found && chance_of(t, e, true) >= t->q->as.likely.least + CHANCE_TOLERANCE && !is_in_unknown_box(t, e))
            return "an object is missing";
    return NULL;
}

/* Scores are 0 inside the region, 1 at its edge and 2 outside. */
static void enter_region(trial *t)
{
    airdex_box box = adx_query_box(t->oracle, t->q, t->at);
    double radius_m = t->q->radius_m;
    double unit = t->oracle->unit;
    airdex_box around = {box.x0 > box.x1 ? -180 : box.x0 - unit, box.y0 - unit, box.x1 + unit, box.y1 + unit};
    adx_oracle_scan(t->oracle, radius_m >= 0 ? adx_oracle_circle(t->oracle, t->at, radius_m + 1) : around, enter_fact,
                    t);
    for (candidate *e = t->candidates; e < t->candidates + t->count; e++) {
        if (radius_m >= 0)
            e->score = (e->score > radius_m - tolerance_m(t, 0)) + (e->score > radius_m + tolerance_m(t, 0));
        else
            e->score = !adx_oracle_holds(t->oracle, e->party.fact->at, &box, -unit) +
                       !adx_oracle_holds(t->oracle, e->party.fact->at, &box, unit);
        if (t->q->kind->judge == ADX_JUDGE_LIKELY &&
            confidence_of(t, e) < t->q->as.likely.least * (1 - CHANCE_TOLERANCE))
            e->score = 2;
    }
}

/* An overview is approximate. It promises objects of the region, and as many as asked for where it is everywhere. */
static const char *judge_region(trial *t)
{
    airdex_result result;
    uint32_t count;
    double chance;
    bool is_overview = t->q->kind->judge == ADX_JUDGE_OVERVIEW;
    enter_region(t);
    for (uint32_t i = 0; airdex_query_result(t->c->query, i, &result); i++) {
        const candidate *e = claim(t, &result);
        if (!e || e->score > 1)
            return "a result is not an object in the region, or is given twice";
        if (is_overview && (!airdex_query_represents(t->c->query, &result, &count) || count == 0))
            return "a medoid stands for nothing";
        if (!is_overview && (!airdex_query_probability(t->c->query, &result, &chance) || chance != confidence_of(t, e)))
            return "a probability is wrong";
    }
    size_t inside = 0;
    for (const candidate *e = t->candidates; e < t->candidates + t->count; e++)
        inside += e->score == 0;
    if (is_overview) {
        size_t least = ADX_MIN(inside, adx_query_spec_regions(t->q) ? 1 : t->q->as.overview.count);
        bool is_short = t->c->answer->status == AIRDEX_OK && t->c->answer->results < least;
        return is_short || t->c->answer->results > t->q->as.overview.count ? "there are not k medoids" : NULL;
    }
    rank(t);
    return check_missing(t, 1);
}

const char *adx_judge_question(const adx_case *c)
{
    const adx_oracle *oracle = c->oracles[0];
    trial t = {c, c->query_spec, oracle, adx_oracle_round(oracle, c->at),
               .unit_m = oracle->globe ? oracle->unit * ADX_DEGREE_M : oracle->unit};
    t.candidates = adx_grow(NULL, 0, &t.capacity, sizeof *t.candidates); /* C forbids adding even 0 to NULL. */
    adx_judge_kind question = t.q->kind->judge;
    const char *verdict;
    if (question == ADX_JUDGE_APPROACH || question == ADX_JUDGE_PAST)
        verdict = judge_meetings(&t);
    else if (question == ADX_JUDGE_RELEVANCE)
        verdict = judge_relevance(&t);
    else
        verdict = question == ADX_JUDGE_LIKELY && adx_query_spec_regions(t.q) == 0 ? judge_likely_nearest(&t)
                                                                                   : judge_region(&t);
    free(t.candidates);
    return verdict;
}
