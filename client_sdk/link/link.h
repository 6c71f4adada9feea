/* The link layer follows one station. Bytes and ticks go in, and verified buckets come out. It knows where in its
 * cycle the station is, and when to wake for a slot. It knows nothing of queries. docs/link.md has its states.
 *
 * The anchor is the station's last bucket heard. Slots count from the start of the anchor's cycle, on into later
 * cycles. The layers above may read a link's fields, and change it only through these calls. */
#ifndef ADX_LINK_H
#define ADX_LINK_H

#include "airdex.h"
#include "index_formats/air/wire/frame.h"
#include "index_formats/search/search.h"

typedef enum {
    ADX_LINK_SEARCHING,       /* Nothing is known of where the station is in its cycle. */
    ADX_LINK_AWAITING_HEADER, /* A bucket has said when the next header comes. */
    ADX_LINK_READING_HEADER,  /* The anchor holds a part of a new header, and the next bucket holds more. */
    ADX_LINK_SYNCHRONISED,    /* The header describes the anchor. */
    ADX_LINK_FADED,           /* Likewise, but nothing has been heard for a while, and the link searches. */
} adx_link_state;

/* A point in time. Only the link layer looks inside. */
typedef struct {
    uint64_t tick;
} adx_moment;

/* When to listen for a silent channel. All of it is in ticks; see silence.c. */
typedef struct {
    uint64_t start, end;    /* The window in progress, or else the next. */
    uint64_t began;         /* When the channel was found to be silent. */
    uint64_t patient_until; /* A snapshot is waiting, so there is no doze before this. */
    uint64_t next_sweep;
    uint64_t debt; /* Listening that the sweeps' budget does not cover. */
    uint32_t sweeps, ramp;
} adx_silence;

/* What the link has learned of its clock's rate against the station's; see rate.c. All zero is nothing. */
typedef struct {
    int32_t fast_ppm;        /* The clock runs so much faster than `tick_hz`. */
    unsigned error_ppm : 18; /* That was right to within this. It is 0 until the rate has been measured. */
    unsigned age_s : 14;     /* From the middle of that measurement to the anchor. */
} adx_rate;

/* As in airdex_client_options, which has reserved members that a device has no room to keep. */
typedef struct {
    const airdex_format *const *formats;
    uint32_t tick_hz, tolerance_ppm, jitter_ticks, wake_up_ticks, max_doze_ticks;
    adx_hash_fn siphash;
    const void *key;
    size_t (*unpack)(void *unpacker, const uint8_t *block, size_t size, const uint8_t **text);
    void *unpacker;
} adx_link_options;

typedef struct {
    uint8_t state;
    uint8_t cycle_tag;    /* The anchor's. */
    uint8_t run_changes;  /* It goes up whenever a header starts another run. */
    uint8_t fields_heard; /* Bytes of a header that is being read. */
    uint8_t failed_tags;  /* In a row, counting buckets that have a tag where none is expected, and the reverse. */
    unsigned foreign_in_row : 4; /* Buckets that were not the station's. */
    bool has_stamp : 1;
    bool header_fits_stamp : 1; /* The header is that of the stamp's edition. */
    bool pace_is_exact : 1;     /* The length of a slot is from a header, not from the rounded pace of a bucket. */
    bool shares_radio : 1;      /* Someone else decides how long to search for it, so it never dozes in a search. */
    uint16_t wander_ppm;        /* How much the clock's rate may change in an hour. */
    uint16_t run_tag;           /* The anchor's. */
    uint16_t names_room, names_heard;
    uint16_t misses_in_row;
    uint32_t slot, next_header; /* The anchor's slot, and the first one after it that opens a header. */
    uint32_t first_open_slot;   /* The first that can still be heard. */
    uint32_t wanted_slot;
    uint32_t cycles;             /* How many have begun since the first bucket. */
    uint32_t edition_cycle;      /* The station's cycle in which the header's edition began. */
    const airdex_format *format; /* NULL until a header has been read. */
    adx_rate rate;
    const struct adx_authenticator *authenticator; /* NULL without a key. */
    adx_link_options options;
    uint64_t now, anchor_end; /* Ticks that do not wrap. */
    uint64_t awake_until;     /* The caller wants no doze in a search before this tick. */
    uint64_t slot_ns;         /* 0 until a bucket has been heard. */
    airdex_counters counters;
    adx_stamp stamp; /* Its cycle is the last in which the header is known to hold. */
    adx_header header;
    union {
        uint8_t fields[ADX_FIELDS_MAX]; /* In ADX_LINK_READING_HEADER. */
        adx_silence silence;            /* While adx_link_is_searching. */
    };
} adx_link;

/* What one spell of listening came to. */
typedef struct {
    const uint8_t *payload; /* NULL unless it brought the station's next bucket. */
    airdex_status status;   /* What is wrong with the channel as a whole. */
    uint32_t tuning;        /* Buckets for which the radio was on. */
    uint32_t lost;          /* Of those, the ones that did not come whole. */
    bool early;             /* It ended before the wanted slot. */
} adx_reception;

/* `link` is zeroed, and is followed in memory by room for the names of the station and its attributes. */
void adx_link_init(adx_link *link, const airdex_client_options *options, size_t names_room);

static inline char *adx_link_names(const adx_link *link)
{
    return (char *)(link + 1);
}

/* Judges a packet that ended at `tick`. If it is the station's next bucket, that becomes the anchor, and
 * adx_link_read_header must follow. */
void adx_link_hear(adx_link *link, const uint8_t *bucket, size_t size, uint32_t tick, adx_reception *reception);
/* Takes what the anchor holds of the header and the names. True if a new edition's header has replaced the last. */
bool adx_link_read_header(adx_link *link, size_t bucket_size, adx_reception *reception);
/* Counts what began like a bucket of this size in a byte stream, and failed its check. */
void adx_link_note_damage(adx_link *link, size_t size);
/* Counts a modem's frame that holds no bucket. */
static inline void adx_link_note_junk(adx_link *link)
{
    link->counters.damaged++;
}

/* Nothing came by `tick`. */
void adx_link_miss(adx_link *link, uint32_t tick, adx_reception *reception);

/* The radio is free from `tick` on, so slots for which it could not wake in time are given up. */
void adx_link_skip_to(adx_link *link, uint32_t tick);
/* Takes the time after a spell of any length in which the link was not called. A clock that has gone back loses it the
 * station. */
void adx_link_check_clock(adx_link *link, uint32_t tick);
/* Like adx_link_skip_to, after a time of any length in which the link was not called. */
void adx_link_resume_at(adx_link *link, uint32_t tick);
/* Starts the search for a silent channel afresh, with no doze for so long. It does nothing while the channel is heard.
 */
void adx_link_search_afresh(adx_link *link, uint32_t patience_ms);
/* From `tick` on, no search dozes for so long. */
void adx_link_stay_awake(adx_link *link, uint32_t seconds, uint32_t tick);
/* Forgets where the station is in its cycle. */
void adx_link_lose(adx_link *link);

/* When to listen for `wanted_slot`. Returns the slot that is then expected, or ADX_NEVER if none is. */
uint32_t adx_link_wake(const adx_link *link, airdex_wake *wake);
/* The longest that the radio may be off, in ticks. */
uint32_t adx_link_longest_doze(const adx_link *link);
/* The slot that a link that is not ready must hear. */
uint32_t adx_link_header_slot(const adx_link *link);
/* Whether the header and the names are at hand. */
bool adx_link_is_ready(const adx_link *link);

static inline bool adx_link_has_header(const adx_link *link)
{
    return link->state >= ADX_LINK_SYNCHRONISED;
}

static inline bool adx_link_is_searching(const adx_link *link)
{
    return link->state == ADX_LINK_SEARCHING || link->state == ADX_LINK_FADED;
}

/* Whether it has the header, and the last bucket that it wanted came. */
static inline bool adx_link_is_in_step(const adx_link *link)
{
    return link->state == ADX_LINK_SYNCHRONISED && link->misses_in_row == 0;
}

static inline void adx_link_want(adx_link *link, uint32_t slot)
{
    ADX_ASSERT(slot >= link->first_open_slot && slot != ADX_NEVER);
    link->wanted_slot = slot;
}

/* Time, for the layers above. */

static inline adx_moment adx_link_now(const adx_link *link)
{
    return (adx_moment){link->now};
}

/* In the caller's own ticks. */
static inline uint32_t adx_moment_tick(adx_moment moment)
{
    return (uint32_t)moment.tick;
}

static inline adx_moment adx_moment_before(adx_moment moment, uint32_t ticks)
{
    return (adx_moment){moment.tick - ticks};
}

/* When the anchor's cycle began. */
adx_moment adx_link_cycle_start(const adx_link *link);
/* When the next spell of listening ends. */
adx_moment adx_link_window_end(const adx_link *link);
/* Since the anchor; 0 if there has been none. */
uint64_t adx_link_unheard_ms(const adx_link *link);
/* So long after the start of the anchor's cycle, or of one that began so many cycles before that. */
adx_moment adx_link_into_cycle(const adx_link *link, uint32_t cycles_before, uint32_t ms);
/* The soonest that a slot can have been heard, given that the radio may be dozing in a search. */
adx_moment adx_link_heard_by(const adx_link *link, uint32_t slot);
/* To the nearest slot. */
uint32_t adx_link_slots_between(const adx_link *link, adx_moment earlier, adx_moment later);
/* In air time, which for a clock that counts slots is 0 until a bucket has been heard. */
uint64_t adx_link_ms_between(const adx_link *link, adx_moment earlier, adx_moment later);

/* For whoever shares one radio between links, in the caller's own ticks. */

/* From now on the link never dozes in a search, since its owner decides how long that goes on. */
static inline void adx_link_share_radio(adx_link *link)
{
    link->shares_radio = true;
}

static inline bool adx_link_stays_awake(const adx_link *link)
{
    return link->now < link->awake_until;
}

/* Whether the last thing that happened was a bucket of the station's. */
static inline bool adx_link_has_just_heard(const adx_link *link)
{
    return link->anchor_end == link->now;
}

static inline uint32_t adx_link_tick(const adx_link *link)
{
    return (uint32_t)link->now;
}

/* When a packet that has just ended began. */
uint32_t adx_link_packet_start(const adx_link *link);
/* To the nearest slot. */
uint32_t adx_link_slots_in(const adx_link *link, uint64_t ticks);
/* How long so many slots take; 0 on a real clock until a bucket has been heard. */
uint64_t adx_link_ticks_in(const adx_link *link, uint32_t slots);
/* How long a packet takes, as far as is known. */
uint64_t adx_link_packet_ticks(const adx_link *link);

#endif
