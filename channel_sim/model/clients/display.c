#include "channel_sim/model/clients/display.h"

#include "channel_sim/model/judge/judge.h"

#include <math.h>
#include <stdlib.h>

#define TIE_M 2e-3

enum { ANSWERS_REMEMBERED = 3, FEW = 256 };

bool adx_display_suits(const adx_query_spec *query_spec)
{
    return query_spec->kind == &adx_kind_plain && !adx_query_spec_joins(query_spec) && query_spec->ahead_s < 0;
}

bool adx_display_turn(adx_display *display, bool is_complete, double time_s)
{
    if (!is_complete && display->answers_to_keep > 0) {
        display->answers_to_keep--;
        return false;
    }
    display->answers_to_keep = is_complete ? ANSWERS_REMEMBERED - 1 : 0;
    display->count = 0;
    display->time_s = time_s;
    display->has_answer = true;
    return true;
}

void adx_display_add(adx_display *display, const airdex_query *query, const airdex_result *result,
                     adx_provenance provenance)
{
    airdex_motion motion = {0};
    adx_shown shown = {.at = {result->x, result->y}, .provenance = provenance};
    if (airdex_query_motion(query, result, &motion) && !motion.is_at_rest) {
        shown.east_m_s = (float)(motion.speed_m_s * sin(motion.course_degrees * ADX_PI / 180));
        shown.north_m_s = (float)(motion.speed_m_s * cos(motion.course_degrees * ADX_PI / 180));
    }
    display->objects = adx_grow(display->objects, display->count, &display->capacity, sizeof shown);
    display->objects[display->count++] = shown;
}

/* The true answer: all within `radius_m`, or with a radius below 0 all in the box. */
typedef struct {
    const adx_oracle *oracle;
    adx_spot at;
    double radius_m;
    airdex_box box;
    uint32_t count;
    double *nearest_m; /* For a kNN query, a heap of the k least distances so far, with the greatest on top. */
    uint32_t k;
} true_answer;

static bool belongs(const true_answer *t, adx_spot spot)
{
    if (t->radius_m < 0)
        return adx_oracle_holds(t->oracle, spot, &t->box, 0);
    return adx_oracle_distance(t->oracle, t->at, spot) <= t->radius_m + TIE_M;
}

static void count_member(void *context, const adx_fact *fact)
{
    true_answer *t = context;
    t->count += belongs(t, fact->at);
}

static void offer_neighbour(void *context, const adx_fact *fact)
{
    true_answer *t = context;
    double metres = adx_oracle_distance(t->oracle, t->at, fact->at);
    uint32_t at = 0;
    if (metres >= t->nearest_m[0])
        return;
    for (uint32_t child = 1; child < t->k; child = 2 * at + 1) {
        child += child + 1 < t->k && t->nearest_m[child + 1] > t->nearest_m[child];
        if (t->nearest_m[child] <= metres)
            break;
        t->nearest_m[at] = t->nearest_m[child];
        at = child;
    }
    t->nearest_m[at] = metres;
}

/* The search begins with a guess at the radius, and doubles it until it has k objects. */
static void find_neighbours(true_answer *t, double guess_m)
{
    double few[FEW];
    t->nearest_m = t->k <= FEW ? few : adx_alloc(t->k, sizeof *t->nearest_m);
    for (double radius_m = guess_m; t->k > 0; radius_m *= 2) {
        for (uint32_t i = 0; i < t->k; i++)
            t->nearest_m[i] = INFINITY;
        adx_oracle_scan(t->oracle, adx_oracle_circle(t->oracle, t->at, radius_m), offer_neighbour, t);
        t->radius_m = t->nearest_m[0];
        if (t->radius_m <= radius_m)
            break;
    }
    if (t->k > FEW)
        free(t->nearest_m);
    t->nearest_m = NULL;
    t->count = t->k;
}

static true_answer answer_truly(const adx_display *display, const adx_query_spec *query_spec, const adx_oracle *oracle,
                                adx_spot at)
{
    const double least_guess_m = 1;
    true_answer t = {oracle, at, query_spec->radius_m, adx_query_box(oracle, query_spec, at),
                     .k = ADX_MIN(query_spec->knn, oracle->count)};
    if (query_spec->knn) {
        double guess_m =
            display->count > 0 ? adx_oracle_distance(oracle, at, display->objects[display->count - 1].at) : 0;
        find_neighbours(&t, guess_m + least_guess_m);
        return t;
    }
    airdex_box around = {t.box.x0 > t.box.x1 ? -180 : t.box.x0 - oracle->unit, t.box.y0 - oracle->unit,
                         t.box.x1 + oracle->unit, t.box.y1 + oracle->unit};
    adx_oracle_scan(oracle, t.radius_m >= 0 ? adx_oracle_circle(oracle, at, t.radius_m) : around, count_member, &t);
    return t;
}

void adx_freshness_note(adx_freshness *freshness, adx_histogram *histograms, adx_freshness_measure measure,
                        double value)
{
    freshness->sums[measure] += value;
    freshness->counts[measure]++;
    adx_histogram_count(&histograms[measure], (float)value);
}

void adx_display_compare(const adx_display *display, const adx_sim_world *world, const adx_look *look, adx_spot at,
                         adx_freshness *freshness, adx_histogram *histograms)
{
    const adx_scene *scene = look->scene;
    true_answer truth =
        answer_truly(display, &world->options->query_spec, scene->oracle, adx_oracle_round(scene->oracle, at));
    double ahead_s = look->time_s - display->time_s;
    uint32_t found = 0;
    for (size_t i = 0; i < display->count; i++) {
        const adx_shown *shown = &display->objects[i];
        uint32_t source = shown->provenance.source;
        if (world->reality.kind != ADX_STILL)
            adx_freshness_note(freshness, histograms, ADX_SHOWN_AGE,
                               fmax(look->time_s - (double)shown->provenance.fixed_s, 0));
        if (source == ADX_NO_NAME || isnan(scene->places[source].x))
            continue;
        found += belongs(&truth, scene->places[source]);
        if (!scene->are_moving[source])
            continue;
        adx_spot carried = adx_spot_shifted(shown->at, (double)shown->east_m_s * ahead_s,
                                            (double)shown->north_m_s * ahead_s, world->globe);
        adx_freshness_note(freshness, histograms, ADX_SHOWN_ERROR,
                           adx_spot_distance(carried, scene->places[source], world->globe));
    }
    if (truth.count > 0)
        adx_freshness_note(freshness, histograms, ADX_SHARE_FOUND, fmin((double)found / truth.count, 1));
}
