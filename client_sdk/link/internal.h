/* What the files of the link layer share. */
#ifndef ADX_LINK_INTERNAL_H
#define ADX_LINK_INTERNAL_H

#include "client_sdk/link/link.h"

enum {
    ADX_TICKS_MAX = 1 << 30, /* The longest doze or window, and the most slots ahead. Twice this fits in an int32_t. */
    ADX_NS_IN_MS = 1000000,
    ADX_MILLION = 1000000,
};

/* state.c */

typedef enum {
    ADX_ON_BUCKET_IN_STEP,     /* It is where the header, or the part of it being read, says that it should be. */
    ADX_ON_BUCKET_OUT_OF_STEP, /* It is the station's, and no header at hand describes it. */
    ADX_ON_KNOWN_HEADER,       /* It opens the header that is at hand. */
    ADX_ON_NEW_HEADER,         /* It opens another. */
    ADX_ON_HEADER_ACCEPTED,
    ADX_ON_HEADER_REFUSED,
    ADX_ON_SILENCE,     /* Too much was missed in a row. */
    ADX_ON_TIMING_LOST, /* The clock or the counters can no longer place the station. */
    ADX_LINK_EVENTS,
} adx_link_event;

void adx_link_on(adx_link *link, adx_link_event event);

/* authenticate.c */

/* Decodes the framing of a packet whose checksum or tag holds. Otherwise it is false, and may name the cause. */
bool adx_link_unwrap(adx_link *link, const uint8_t *bucket, size_t size, adx_frame *frame, airdex_status *status);

/* The checks that only a keyed channel needs. adx_link_init chooses them, so that link-time optimisation leaves them
 * out of a firmware without a key. */
struct adx_authenticator {
    /* Whether the bucket was made for this cycle of the stamp's run. */
    bool (*is_bound)(const adx_link *link, const uint8_t *bucket, size_t size, uint32_t cycle);
    /* Whether a bucket that opens a header fails to prove its stamp, or leads back in time. */
    bool (*is_replayed)(const adx_link *link, const uint8_t *bucket, size_t size, const adx_stamp *stamp);
};

extern const struct adx_authenticator adx_keyed_authenticator;

/* clock.c */

static inline bool adx_clock_is_real(const adx_link *link)
{
    return link->options.tick_hz != 0;
}

void adx_clock_advance(adx_link *link, uint32_t tick);
uint64_t adx_clock_ticks_of_ms(const adx_link *link, uint32_t ms);
/* How many whole slots fit in so many ticks. */
uint32_t adx_clock_slots_in(const adx_link *link, uint64_t ticks);
/* How far off a packet may seem to be, however good the clock's rate. */
uint64_t adx_clock_jitter(const adx_link *link);
/* How far off a packet may seem to be, so many ticks after the anchor. */
uint64_t adx_clock_guard(const adx_link *link, uint64_t ticks);
/* The first slot that may not yet have ended, by the clock. */
uint32_t adx_clock_slot(const adx_link *link);

static inline uint64_t adx_clock_since_anchor(const adx_link *link)
{
    return link->now - link->anchor_end;
}

/* rate.c */

enum {
    ADX_RATE_PPM_MAX = 250000, /* No clock is taken to be further off. */
    /* However well it is measured, a rate is trusted only to within this, unless the stated tolerance is less. A watch
     * crystal moves by about so much between a warm room and a frost. */
    ADX_LEAST_DRIFT_PPM = 25,
};

/* How far the clock's mean rate may be from what is learned, over so many ticks from the anchor. */
uint32_t adx_rate_drift_ppm(const adx_link *link, uint64_t ticks);
/* Learns from a packet that has just ended, so many slots after the anchor. */
void adx_rate_learn(adx_link *link, uint32_t slots, bool was_missed);

/* silence.c */

/* Starts the schedule of a search, after so many ticks of listening in vain. */
void adx_silence_begin(adx_link *link, uint64_t vain_ticks);
/* Moves on to the next window, if the one in progress has ended. */
void adx_silence_update(adx_link *link);

/* wake.c */

typedef struct {
    uint64_t start, end; /* The ticks between which the radio must be hearing. */
    uint32_t slot;       /* ADX_NEVER if no bucket in particular is expected. */
    uint32_t widening;   /* The ticks that earlier misses have added at each end. */
} adx_window;

void adx_window_plan(const adx_link *link, adx_window *window);

#endif
