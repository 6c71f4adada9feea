/* airdex-sim's verbs. Each takes the arguments from its own name on, and returns the exit status. */
#ifndef ADX_VERBS_H
#define ADX_VERBS_H

#include "channel_sim/options.h"

int adx_verb_run(int argc, char **argv);
int adx_verb_sweep(int argc, char **argv);
int adx_verb_paper(int argc, char **argv);
int adx_verb_relay(int argc, char **argv);

/* Its options struct begins with an adx_sim_options. */
extern const adx_command adx_run_command;
/* The options of a quiet run, from the project's own words separated by spaces. A later word wins over an earlier. */
adx_sim_options adx_sim_options_of(const char *words);

#endif
