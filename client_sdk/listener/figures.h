/* What is known of a result besides its id, position and attributes. One walk serves JSON and the table. */
#ifndef ADX_RESULT_FIGURES_H
#define ADX_RESULT_FIGURES_H

#include "airdex.h"
#include "index_formats/air/geometry/trust.h"

#include <stdio.h>

/* Where the figures go. One of the two is NULL. */
typedef struct {
    FILE *json, *words;
} adx_figure_sink;

/* A member of the result's JSON object. The format gives its value. */
__attribute__((format(printf, 3, 4))) void adx_figure(const adx_figure_sink *figures, const char *key,
                                                      const char *format, ...);
/* A phrase in the result's row of the table. */
__attribute__((format(printf, 2, 3))) void adx_figure_words(const adx_figure_sink *figures, const char *format, ...);

/* Adds those that a result of any kind of query may have. */
void adx_common_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures);

/* What adx_uncertainty_m needs, for a caller that keeps a result after its answer. False if it has no uncertainty. */
bool adx_result_trust(const airdex_result *result, adx_trust *trust, adx_mover_traits *traits);

#endif
