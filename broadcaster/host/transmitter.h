/* Sends cycle after cycle, while another thread builds the next. */
#ifndef ADX_TRANSMITTER_H
#define ADX_TRANSMITTER_H

#include "broadcaster/host/host.h"
#include "broadcaster/outputs/output.h"

typedef struct {
    adx_host *host;
    adx_output *outputs[ADX_OUTPUTS_MAX];
    atomic_size_t output_count; /* The page reads it while the outputs are being opened. */
    adx_seal seal;
    uint32_t cycles; /* 0: no end */
    bool paced;
    bool keeps_slots; /* A late bucket is dropped, and not sent in a burst with others, since a radio would overrun its
                         duty. */

    pthread_mutex_t lock; /* guards the rest, but for the counters */
    pthread_cond_t turn;
    adx_cycle cycle; /* on air; set its run number and advance it to cycle 0 first */
    adx_next_cycle next_cycle;
    int64_t cycle_end_ns;
    adx_seal next_seal;
    bool next_is_ready, has_next_seal, finished; /* Until it is ready, `next_cycle` is that which made `cycle`. */

    _Atomic uint64_t buckets, late_buckets, editions, late_builds;
    _Atomic int64_t sent_ns, build_ns;
    atomic_bool build_failing, has_failed_build;
} adx_transmitter;

/* Returns after the last cycle, on a stop signal, or when a capture cannot be written. */
bool adx_transmit(adx_transmitter *transmitter, adx_fault *fault);
/* From any thread: the next cycle is the first under this key. */
void adx_transmitter_change_key(adx_transmitter *transmitter, adx_seal seal);
/* The cycle on air, from any thread. Release its edition. */
adx_cycle adx_transmitter_cycle(adx_transmitter *transmitter);

#endif
