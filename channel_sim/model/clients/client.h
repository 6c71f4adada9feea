/* One simulated device: the SDK, a radio, a clock and a position. */
#ifndef ADX_SIM_CLIENT_H
#define ADX_SIM_CLIENT_H

#include "channel_sim/model/clients/warnings.h"

typedef enum {
    ADX_TUNING,
    ADX_INDEX_TUNING,
    ADX_LATENCY,
    ADX_ENERGY,
    ADX_GUARD,
    ADX_RESULTS,
    ADX_FOUND, /* From here on they are of looks, as in adx_freshness_measure, and not of answers. */
    ADX_ERROR,
    ADX_AGE,
    ADX_COVERED, /* From here on each value is 0 or 1, so only the mean says anything. */
    ADX_WARNED,
    ADX_FALSE_ALARMS,
    ADX_MEASURES
} adx_measure;

typedef struct {
    float values[ADX_FOUND];
} adx_sample;

typedef struct {
    uint32_t answers, wrong, incomplete, missing_positions, missing_records;
    uint32_t absent_categories; /* Those that no answer had on air. */
    adx_freshness freshness;
    double energy_mj, seconds;
    const char *verdict; /* on its first wrong answer */
    uint32_t verdict_cycle;
} adx_score;

typedef struct {
    const adx_sim_world *world;
    adx_session session;
    adx_query_spec query_spec;
    adx_radio radio;
    adx_random random;
    adx_fading fading;
    adx_mover mover;
    adx_spot asked_at, to;
    const adx_spot *route; /* NULL, or where it is in each cycle. */
    uint32_t route_length;
    double could_have_gone_m;
    uint32_t moved;       /* cycles */
    uint32_t needs_truth; /* from this cycle on */
    /* Time is true, and in slots. */
    double now, on_since, answered_at, on_slots;
    double ticks_per_slot, tick_offset, slot_s;
    double packet, jitter; /* As shares of a slot. */
    bool has_real_clock;

    uint64_t next_slot; /* the first that it has not been offered */
    uint32_t station;
    bool on, done;
    bool tuned_in; /* for a slot that the world has yet to reach */
    adx_display display;
    adx_warnings warnings;
    uint64_t next_look;
    adx_histogram *histograms; /* Its worker's. */
    adx_sample *samples;
    adx_score *score;
} adx_sim_client;

/* Where a client starts, by --places. */
adx_spot adx_sim_draw_place(const adx_sim_world *world, adx_random *random);
/* Whether the SDK can be set up as the world's options say. */
bool adx_sim_client_check(const adx_sim_world *world, adx_fault *fault);
/* `client` may be zeroed, or one that has finished, whose memory it then uses again. */
void adx_sim_client_start(adx_sim_client *client, const adx_sim_world *world, uint32_t number, void *unpacker);
/* Frees its memory, and leaves it fit to be started again. */
void adx_sim_client_close(adx_sim_client *client);
/* Runs until it is done, or needs a slot beyond the world's horizon. */
void adx_sim_client_run(adx_sim_client *client);

#endif
