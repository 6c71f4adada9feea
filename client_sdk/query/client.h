/* The client: where on the channel it is, and when it next wants to hear. */
#ifndef ADX_CLIENT_H
#define ADX_CLIENT_H

#include "airdex.h"
#include "index_formats/air/frame.h"
#include "index_formats/search/search.h"

typedef enum {
    ADX_LOST,    /* nothing is known of the channel's timing */
    ADX_PROBED,  /* a bucket said when the next header comes */
    ADX_READING, /* in the middle of a header's fields */
    ADX_TUNED,   /* the header describes the last bucket heard */
} adx_tuning;

typedef enum { ADX_OWN, ADX_DAMAGED, ADX_FOREIGN } adx_verdict;

/* The anchor is the station's last bucket heard. Slots count from the start of its cycle, on into later ones. */
struct airdex_client {
    adx_header header;
    adx_stamp stamp;          /* its cycle is the last in which the header is known to hold */
    uint64_t now, anchor_end; /* ticks, unwrapped */
    double slot_ticks;        /* 0 until known */
    airdex_client_options options;
    const airdex_format *format; /* NULL until a header has been read */
    airdex_query *queries;
    airdex_counters counters;
    uint32_t slot, next_header; /* the anchor's */
    uint32_t from, want;        /* the first slot that can still be heard; the one to wake for */
    uint32_t cycles;            /* boundaries passed since the first bucket */
    uint32_t began;             /* the cycle in which the header's edition did */
    uint16_t run_tag;
    uint16_t names_room, names_have;
    uint16_t misses; /* in a row */
    uint8_t state, cycle_tag;
    uint8_t runs;    /* counts the runs heard */
    uint8_t foreign; /* buckets in a row that were not the station's */
    uint8_t fields_have;
    bool stamped, described; /* there is a stamp; the header goes with it */
    uint8_t fields[ADX_FIELDS_MAX];
    char names[];
};

/* Decides whether a bucket is the station's next, and if so makes it the anchor. `*gone` is set to how many slots
 * after the wanted one it came, or -1 if before. */
adx_verdict adx_tuner_place(airdex_client *client, const uint8_t *bucket, size_t size, int32_t *gone,
                            airdex_status *status);
/* Takes what the anchor holds of the header. `*renewed` says that the header was replaced. */
airdex_status adx_tuner_read(airdex_client *client, const uint8_t *payload, uint16_t size, bool *renewed);
/* Whether the header and the names are at hand. */
bool adx_tuner_ready(const airdex_client *client);
/* The slot that a client that is not ready must hear. */
uint32_t adx_tuner_want(const airdex_client *client);

/* How far the clock may be off after so many ticks. */
double adx_clock_guard(const airdex_client *client, double ticks);
/* The first slot that has not ended by the clock. */
uint32_t adx_clock_slot(const airdex_client *client);
/* The tick at which a slot ends. */
uint64_t adx_clock_end(const airdex_client *client, uint32_t slot);
uint32_t adx_clock_slots_in(const airdex_client *client, uint64_t ticks);
void adx_clock_advance(airdex_client *client, uint32_t now);

/* Gives up the slots that begin before `tick`. */
void adx_client_skip(airdex_client *client, uint32_t tick);
/* Lets each query that is finished answer, and sets `want`. */
void adx_client_plan(airdex_client *client);

/* The first address in `memory` that suits any type, with `*size` less what that skips. */
static inline void *adx_align(void *memory, size_t *size)
{
    size_t skipped = -(uintptr_t)memory % 8;
    *size -= ADX_MIN(skipped, *size);
    return (uint8_t *)memory + skipped;
}

#endif
