/* What a user should know about a simulation, besides its figures. It all goes to standard error. */
#ifndef ADX_REMARKS_H
#define ADX_REMARKS_H

#include "channel_sim/model/clients/figures.h"

/* Warns of each option given that has no effect. */
void adx_remark_on_options(const adx_sim_options *options, const adx_arguments *arguments);
/* Says what part of a trace was played, and warns of clocks that differ, a trace that ran out and absent categories. */
/* `made` starts at 0, and keeps a series of runs from making a remark twice. */
void adx_remark_on_run(const adx_sim_options *options, const adx_figures *figures, unsigned *made);

#endif
