#include "channel_sim/model/clients/warnings.h"

#include "client_sdk/listener/figures.h"

enum {
    NOTICE_S = 60,      /* A warning counts if it stood so long before the encounter, or half the time asked for. */
    SAME_VISIT_S = 300, /* An object that was in the circle this lately begins no new encounter. */
    NEAR_CIRCLES = 2,   /* A warning is false unless its object comes within so many times the radius. */
};

#define ITEMS(buffer, type) ((type *)(void *)(buffer).bytes)
#define COUNT(buffer, type) ((buffer).size / sizeof(type))

void adx_warnings_begin_answer(adx_warnings *w, double time_s, double given_s)
{
    w->claims.size = 0;
    w->claims_s = time_s;
    if (!w->has_answer)
        w->first_s = given_s;
    w->has_answer = true;
    for (size_t i = 0; i < COUNT(w->warnings, adx_warning); i++)
        ITEMS(w->warnings, adx_warning)[i].replaced_s = fmin(ITEMS(w->warnings, adx_warning)[i].replaced_s, given_s);
}

void adx_warnings_add(adx_warnings *w, const adx_query_spec *spec, const airdex_query *query,
                      const airdex_result *result, uint32_t source, double given_s)
{
    airdex_motion motion;
    adx_claimed_position claim = {.at = {result->x, result->y}, .source = source};
    if (source == ADX_NO_NAME || !airdex_query_motion(query, result, &motion) ||
        !adx_result_trust(result, &w->trust, &claim.traits))
        return;
    claim.velocity = adx_vector_along(motion.speed_m_s, motion.course_degrees);
    claim.age_s = motion.age_s;
    adx_buffer_append(&w->claims, &claim, sizeof claim);
    bool is_judged = motion.speed_m_s > ADX_MOVING_M_S || airdex_query_is_only_possible(query, result);
    if (spec->kind == &adx_kind_approach)
        adx_buffer_append(&w->warnings, &(adx_warning){source, given_s, INFINITY, is_judged}, sizeof(adx_warning));
}

void adx_warnings_try_claims(adx_warnings *w, const adx_look *look, bool globe, adx_freshness *freshness,
                             adx_histogram *histograms)
{
    double ahead_s = look->time_s - w->claims_s;
    for (size_t i = 0; i < COUNT(w->claims, adx_claimed_position); i++) {
        const adx_claimed_position *claim = &ITEMS(w->claims, adx_claimed_position)[i];
        adx_spot truth = look->scene->places[claim->source];
        if (isnan(truth.x))
            continue;
        adx_spot carried =
            adx_spot_shifted(claim->at, claim->velocity.east * ahead_s, claim->velocity.north * ahead_s, globe);
        double radius_m = adx_uncertainty_m(&w->trust, &claim->traits, fmax(claim->age_s + ahead_s, 0));
        adx_freshness_note(freshness, histograms, ADX_SHARE_COVERED,
                           adx_spot_distance(carried, truth, globe) <= radius_m);
    }
    w->claims.size = 0;
}

typedef struct {
    adx_warnings *w;
    const adx_look *look;
    adx_spot at;
    double radius_m, notice_s;
    adx_freshness *freshness;
    adx_histogram *histograms;
} watch;

static bool was_named(const adx_warnings *w, uint32_t source, double at_s)
{
    for (size_t i = 0; i < COUNT(w->warnings, adx_warning); i++) {
        const adx_warning *warning = &ITEMS(w->warnings, adx_warning)[i];
        if (warning->source == source && warning->given_s <= at_s && at_s < warning->replaced_s)
            return true;
    }
    return false;
}

static void note_visitor(void *context, const adx_fact *fact)
{
    const watch *watching = context;
    adx_warnings *w = watching->w;
    double now_s = watching->look->time_s;
    if (adx_oracle_distance(watching->look->scene->oracle, watching->at, fact->at) > watching->radius_m)
        return;
    size_t i = 0;
    while (i < COUNT(w->visitors, adx_visitor) && ITEMS(w->visitors, adx_visitor)[i].source != fact->object)
        i++;
    if (i == COUNT(w->visitors, adx_visitor))
        adx_buffer_append(&w->visitors, &(adx_visitor){fact->object, -INFINITY}, sizeof(adx_visitor));
    adx_visitor *visitor = &ITEMS(w->visitors, adx_visitor)[i];
    bool could_have_warned = w->has_answer && now_s - watching->notice_s >= w->first_s;
    if (could_have_warned && now_s - visitor->inside_s > SAME_VISIT_S)
        adx_freshness_note(watching->freshness, watching->histograms, ADX_SHARE_WARNED,
                           was_named(w, fact->object, now_s - watching->notice_s));
    visitor->inside_s = now_s;
}

void adx_warnings_watch(adx_warnings *w, const adx_query_spec *spec, const adx_look *look, adx_spot at,
                        adx_freshness *freshness, adx_histogram *histograms)
{
    const adx_oracle *oracle = look->scene->oracle;
    watch watching = {w,         look,      at, spec->as.approach.within_m, fmin(NOTICE_S, spec->ahead_s / 2),
                      freshness, histograms};
    adx_oracle_scan(oracle, adx_oracle_circle(oracle, at, watching.radius_m), note_visitor, &watching);
    size_t kept = 0;
    for (size_t i = 0; i < COUNT(w->warnings, adx_warning); i++) {
        adx_warning warning = ITEMS(w->warnings, adx_warning)[i];
        adx_spot truth = look->scene->places[warning.source];
        if (!isnan(truth.x) && adx_oracle_distance(oracle, at, truth) <= NEAR_CIRCLES * watching.radius_m)
            warning.has_come_near = true;
        if (warning.is_judged && look->time_s >= warning.given_s + spec->ahead_s) {
            adx_freshness_note(freshness, histograms, ADX_SHARE_FALSE, !warning.has_come_near);
            warning.is_judged = false;
        }
        if (warning.is_judged || warning.replaced_s >= look->time_s - watching.notice_s)
            ITEMS(w->warnings, adx_warning)[kept++] = warning;
    }
    w->warnings.size = kept * sizeof(adx_warning);
}

void adx_warnings_free(adx_warnings *w)
{
    adx_buffer_free(&w->claims);
    adx_buffer_free(&w->warnings);
    adx_buffer_free(&w->visitors);
    *w = (adx_warnings){0};
}
