/* Holds what a client was told of uncertainty and of encounters against what really happens. docs/simulator.md defines
 * the measures. */
#ifndef ADX_WARNINGS_H
#define ADX_WARNINGS_H

#include "channel_sim/model/clients/display.h"
#include "platform/geo/metres.h"

/* A result of the latest answer, whose uncertainty has yet to be tried. */
typedef struct {
    adx_spot at;
    adx_vector velocity;
    adx_mover_traits traits;
    double age_s;
    uint32_t source;
} adx_claimed_position;

/* An object that one answer of an alarm named. */
typedef struct {
    uint32_t source;
    double given_s, replaced_s; /* The second is infinite until the next answer. */
    bool is_judged;             /* It moves or is only possible, and has yet to be counted as true or false. */
    bool has_come_near;
} adx_warning;

/* An object that has been within the alarm's circle. */
typedef struct {
    uint32_t source;
    double inside_s; /* When it last was. */
} adx_visitor;

/* A zeroed one has had no answer. Times are the world's. */
typedef struct {
    adx_buffer claims, warnings, visitors;
    adx_trust trust;
    double claims_s; /* The latest answer's time. */
    double first_s;  /* When the first answer was given. */
    bool has_answer;
} adx_warnings;

/* An answer for `time_s` was given at `given_s`. Its results must then be added. */
void adx_warnings_begin_answer(adx_warnings *w, double time_s, double given_s);
void adx_warnings_add(adx_warnings *w, const adx_query_spec *spec, const airdex_query *query,
                      const airdex_result *result, uint32_t source, double given_s);
/* Tries the uncertainties of the latest answer, once. */
void adx_warnings_try_claims(adx_warnings *w, const adx_look *look, bool globe, adx_freshness *freshness,
                             adx_histogram *histograms);
/* For an alarm whose client is at `at`: counts the encounters that begin, and the warnings whose time is up. */
void adx_warnings_watch(adx_warnings *w, const adx_query_spec *spec, const adx_look *look, adx_spot at,
                        adx_freshness *freshness, adx_histogram *histograms);
void adx_warnings_free(adx_warnings *w);

#endif
