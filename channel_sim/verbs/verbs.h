/* airdex-sim's verbs. Each takes the arguments from its own name on, and fails if any answer was wrong. */
#ifndef ADX_VERBS_H
#define ADX_VERBS_H

#include "channel_sim/model/setup/options.h"

bool adx_verb_run(int argc, char **argv, adx_fault *fault);
bool adx_verb_sweep(int argc, char **argv, adx_fault *fault);
bool adx_verb_paper(int argc, char **argv, adx_fault *fault);
bool adx_verb_worst(int argc, char **argv, adx_fault *fault);
bool adx_verb_relay(int argc, char **argv, adx_fault *fault);

static inline bool adx_check_none_wrong(uint64_t wrong, adx_fault *fault)
{
    return wrong == 0 || adx_fault_set(fault, "%llu answers were wrong", (unsigned long long)wrong);
}

/* Its options struct begins with an adx_sim_options. */
extern const adx_command adx_run_command;

#endif
