/* A station as the programs run it: made from their options, with a lock, the wall clock and the log. */
#ifndef ADX_HOST_H
#define ADX_HOST_H

#include "broadcaster/config/options.h"
#include "broadcaster/core/intake/intake.h"

#include <pthread.h>

typedef struct {
    adx_station *station;             /* A program with threads reaches it only through adx_host_lock. */
    const adx_station_config *config; /* The lock guards what a reload may change: the name and the time to live. */
    adx_station_options options;      /* Likewise, and the area. */
    pthread_mutex_t lock;
    bool keeps_own_time; /* Its owner sets the station's time, as the simulator does. */
    void *compressor;
} adx_host;

/* The options must have been checked. Whatever the result, the host must be closed. */
bool adx_host_open(adx_host *host, const adx_station_options *options, adx_fault *fault);
void adx_host_close(adx_host *host);

/* Also brings the station's time up to the wall clock. */
adx_station *adx_host_lock(adx_host *host);
void adx_host_unlock(adx_host *host);

/* Prepares the cycle after `on_air`, from one thread only. It does not hold the lock while it builds. If it fails
 * after the first cycle, `next_cycle` repeats the edition. */
bool adx_host_prepare_cycle(adx_host *host, const adx_cycle *on_air, adx_next_cycle *next_cycle, adx_fault *fault);

/* Hold the lock for these. */

bool adx_host_settle_space(adx_host *host, airdex_space space, adx_fault *fault);
/* Takes up the options that a reload may change, but for the unknown boxes. */
bool adx_host_reload(adx_host *host, const adx_station_options *options, adx_fault *fault);

/* words.c: what the programs say of the station's codes. */

extern const char *const adx_outcome_causes[ADX_OUTCOMES];
/* Logs a notice. It suits an adx_notifier. */
void adx_log_notice(void *context, const adx_notice *notice);
/* Logs that a live report was dropped: the first few of each outcome, and then ever more rarely. */
void adx_log_dropped(const adx_station *station, const char *source, adx_outcome outcome);
/* Fills the fault in, and returns false. */
bool adx_explain_space_flaw(const adx_space_flaw *flaw, adx_fault *fault);

#endif
