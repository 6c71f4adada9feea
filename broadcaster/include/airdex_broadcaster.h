/* Airdex's station as a library: put objects in, and take out the buckets that tell receivers where they are.
 *
 * A bucket is one packet. A cycle is the whole sequence of buckets that describes the objects, and a broadcaster sends
 * cycle after cycle. A slot is the time from one bucket to the next. airdex.h has the receiver's side.
 *
 * The library has no clock, thread, signal or I/O, and never ends the program. You run this loop:
 *
 *     for (;;) {
 *         airdex_broadcaster_advance(broadcaster, now_ms());
 *         while (has_news(&object))
 *             airdex_broadcaster_put(broadcaster, &object);
 *         if (airdex_broadcaster_take(broadcaster, &bucket) == AIRDEX_OK)
 *             send(bucket.bytes, bucket.size);
 *         wait_for_next_slot();
 *     }
 *
 * Positions are x, y in metres on the plane, and x = longitude, y = latitude in degrees on the globe. Times are in
 * milliseconds since 1970. Zero a struct before you fill it in: zero is always the default. Texts are UTF-8, and are
 * copied. Broadcasters share nothing, so each may have a thread of its own; use one from one thread at a time.
 *
 * A call fails with AIRDEX_BAD_CALL for a NULL argument or one out of range, and then changes no object. Any call may
 * fail with AIRDEX_SHORT_MEMORY. The broadcaster has then lost its objects, and every later call fails in the same way
 * until you free it. */
#ifndef AIRDEX_BROADCASTER_H
#define AIRDEX_BROADCASTER_H

#include "airdex.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct airdex_broadcaster airdex_broadcaster;

typedef struct {
    const char *index;  /* The air index, as for airdex-station: "pack" (the default), "motion" ... */
    const char *name;   /* On air, of up to 64 bytes. Default: "airdex". */
    airdex_space space; /* Default: the globe. */

    uint32_t bucket_size; /* From 64 to AIRDEX_BUCKET_MAX. Default: 256. */
    uint64_t slot_ns;     /* Required: receivers wake by it. At most 257 s. */
    uint64_t packet_ns;   /* The end of each slot, in which the transmitter is on. Default: all of it. */
    uint64_t jitter_ns;   /* How far a packet may be off its slot, up to a minute. */

    /* Where you know of all objects. Others stay off the air, and an answer that reaches beyond it is incomplete.
     * Default: everywhere. */
    const airdex_box *area;
    uint32_t ttl_ms; /* An object goes once its latest report is this old. Default: never. */
    /* After so long without a report, and before the first, the air says that the whole area is unknown. Without it,
     * a source that has died looks like an empty world. Default: never. */
    uint32_t stale_ms;

    /* For "motion": up to 16 attributes that travel with the position, separated by commas. The rest go by in turns. */
    const char *fast;
    uint32_t trail_s; /* For "motion": also send each object's track over so long, up to a day. */

    /* For a keyed channel, as in airdex_client_options. The key is kept. */
    uint64_t (*siphash)(const void *key, const uint8_t *bytes, size_t size);
    const void *key;

    /* Hears of what is worth logging. `code` is a word such as "no_fix" or "source_stale"; docs/broadcaster.md lists
     * them, and later releases may add more. `subject` is an id or a name, or NULL. It must not call this broadcaster.
     */
    void (*notice)(void *context, const char *code, const char *subject);
    void *context;

    void *reserved[8];
} airdex_broadcaster_options;

/* Makes a broadcaster without objects. Receivers tell a new run from an old one by `now_ms`, so it must be later than
 * that of the last broadcaster on the channel. */
airdex_status airdex_broadcaster_new(airdex_broadcaster **broadcaster, const airdex_broadcaster_options *options,
                                     int64_t now_ms);
/* It may be NULL. */
void airdex_broadcaster_free(airdex_broadcaster *broadcaster);

/* Sets the time. It dates the reports that follow, and the next cycle. */
airdex_status airdex_broadcaster_advance(airdex_broadcaster *broadcaster, int64_t now_ms);

typedef struct {
    const char *name, *value;
} airdex_attribute;

typedef struct {
    const char *id; /* Required, of up to 255 bytes. */
    double x, y;
    int64_t time_ms; /* Of the fix. Default: now. */
    /* Without it, "motion" takes the velocity from attributes such as `speed` and `course`, or else from the fixes. */
    bool has_velocity;
    double speed_m_s, course_degrees;   /* The course is clockwise from north, or from +y. */
    const char *categories;             /* Separated by commas. NULL leaves them as they are. */
    const airdex_attribute *attributes; /* Those that are not named keep their values. */
    size_t attribute_count;
    void *reserved[4];
} airdex_object;

/* Adds an object or moves it, from the next cycle on. A report that is older than the object's latest is ignored. One
 * that cannot go on air, such as 0, 0 on the globe, fails with AIRDEX_BAD_CALL, and a notice says why. */
airdex_status airdex_broadcaster_put(airdex_broadcaster *broadcaster, const airdex_object *object);
/* Removes an object from the next cycle on. It need not be there. */
airdex_status airdex_broadcaster_remove(airdex_broadcaster *broadcaster, const char *id);

typedef struct {
    const uint8_t *bytes; /* They last until the next call. */
    size_t size;
    uint32_t slot;          /* Its place in its cycle, from 0. */
    uint32_t cycle_buckets; /* The length of that cycle. */
} airdex_bucket;

/* Gives the bucket for the next slot. Call it once a slot, even for a slot that you cannot send. The first bucket of a
 * cycle builds that cycle, which takes about half a second for a million objects; any other takes a microsecond. If a
 * cycle cannot be built, the notice is "cannot_build", and the cycle before goes on air again. */
airdex_status airdex_broadcaster_take(airdex_broadcaster *broadcaster, airdex_bucket *bucket);

#ifdef __cplusplus
}
#endif

#endif
