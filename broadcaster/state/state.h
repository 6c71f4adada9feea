/* The objects in SQLite, written behind by a thread of its own. docs/station.md describes the file. */
#ifndef ADX_STATE_H
#define ADX_STATE_H

#include "broadcaster/host/host.h"

typedef struct adx_state adx_state;

/* Locks the folder and loads it into an empty station. `*run` is raised above every run stored. NULL on failure,
 * which leaves the files as they were. To `peek` takes no lock, and must not be started. */
adx_state *adx_state_open(const char *folder, adx_host *host, uint64_t *run, bool peek, adx_fault *fault);
/* Begins saving. */
bool adx_state_start(adx_state *state, adx_fault *fault);
bool adx_state_failing(const adx_state *state);
/* The longest that a change has waited to be on disk. */
double adx_state_worst_lag_s(const adx_state *state);
/* If it was started, saves what is left; false if it could not. */
bool adx_state_close(adx_state *state);

#endif
