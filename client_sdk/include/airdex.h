/* Airdex: answer spatial queries from a broadcast, asleep for nearly all of it.
 *
 * A station sends packets of one size, called buckets. A slot is the time from one bucket to the next, and also names
 * a bucket's place in the cycle, which is the whole sequence that the station sends again and again. An edition is one
 * state of the data, and lasts for one cycle or many. A snapshot is a query that answers once, and a continuous query
 * answers for each cycle.
 *
 * A client follows one channel; queries are asked on it. The library has no heap, clock, thread or I/O. You give it
 * memory, and run this loop:
 *
 *     airdex_wake wake;
 *     while (airdex_client_next(client, &wake)) {
 *         if (wake.doze)
 *             sleep_until(wake.at);
 *         size_t size = receive_until(bucket, wake.until);
 *         if (size > 0)
 *             airdex_client_hear(client, bucket, size, now());
 *         else
 *             airdex_client_miss(client, now());
 *     }
 *
 * Answers arrive by callback from within those calls. A complete answer equals brute force over the objects of one
 * cycle. Any other answer holds nothing false, and says what it lacks. Bytes from the air need not be trusted.
 *
 * Positions are x, y in metres on the plane, and x = longitude, y = latitude in degrees on the globe. Zero an options
 * struct before you fill it in: zero is always the default. Memory that you hand over may have any alignment, and is
 * the library's until you stop using the object; nothing needs freeing. Use one client from one thread at a time.
 *
 * A call that returns a status says below when it fails, and then changes nothing. A call that returns none cannot
 * fail, and its pointers must not be NULL. */
#ifndef AIRDEX_H
#define AIRDEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__SIZEOF_INT__) && (__SIZEOF_INT__ < 4 || __SIZEOF_DOUBLE__ < 8)
#error "Airdex needs a 32-bit int and a 64-bit double, which AVR and MSP430 lack"
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define AIRDEX_VERSION "1.1.0"
#define AIRDEX_BUCKET_MAX 1024
#define AIRDEX_RECORD_MAX 4096

typedef enum {
    AIRDEX_OK = 0,
    AIRDEX_BAD_CALL,     /* an argument is out of range, or the call does not suit the object */
    AIRDEX_SHORT_MEMORY, /* too little for the object, or for the whole answer; see also airdex_query_lacks */
    /* What airdex_client_hear finds wrong with the channel as a whole. */
    AIRDEX_UNKNOWN_FORMAT,  /* its index is not among the client's formats */
    AIRDEX_UNKNOWN_VERSION, /* its buckets are of a later wire format */
    AIRDEX_UNKNOWN_FLAG,    /* it needs a feature of a later release */
    AIRDEX_WRONG_KEY,       /* it has a key and the client has none or another, or the other way round */
    /* Why an answer is incomplete. */
    AIRDEX_UNHEARD,     /* buckets were lost, or time ran out */
    AIRDEX_UNCOVERED,   /* the query reaches where the station knows nothing */
    AIRDEX_COMPRESSED,  /* records are compressed, and the client has no `unpack` */
    AIRDEX_NO_SIGNAL,   /* no header was heard, or the channel has fallen silent */
    AIRDEX_WRONG_SPACE, /* the query is not in the station's space, or two stations differ in space or resolution */
    AIRDEX_NOT_ON_AIR,  /* the query's feature needs another format, or trails or confidences that the station lacks */
                        /* Why airdex_client_resume fails. */
    AIRDEX_BAD_STATE,   /* the memory was not suspended, or is damaged, moved, or another firmware's */
    /* Why an answer on `lanes` is incomplete, although it has every object that moves. */
    AIRDEX_SLOW_LANE, /* objects at rest have yet to go by, or there is no room to keep them */
} airdex_status;

/* The name of the constant, such as "AIRDEX_OK". */
const char *airdex_status_name(airdex_status status);

typedef enum { AIRDEX_ANY_SPACE = 0, AIRDEX_GLOBE, AIRDEX_PLANE } airdex_space;

/* Edges included. On the globe, x0 > x1 crosses the antimeridian. */
typedef struct {
    double x0, y0, x1, y1;
} airdex_box;

/* ---- Formats: a device links those that it names ---- */

typedef struct airdex_format airdex_format;

extern const airdex_format airdex_format_pack;
extern const airdex_format airdex_format_pack_by_category; /* pack, and sleeps through other categories */
extern const airdex_format airdex_format_bgi;
extern const airdex_format airdex_format_hci;
extern const airdex_format airdex_format_dsi;
extern const airdex_format airdex_format_flat;
extern const airdex_format airdex_format_motion; /* positions for the time of the answer; see "Motion" below */
extern const airdex_format airdex_format_lanes;  /* like motion, but objects at rest take turns; see AIRDEX_SLOW_LANE */

/* Every format, ending in NULL. */
const airdex_format *const *airdex_format_list(void);

/* ---- The client ---- */

typedef struct airdex_client airdex_client;

typedef struct {
    const airdex_format *const *formats; /* ending in NULL; required, and kept */

    /* Your clock: 32 bits that may wrap. With tick_hz 0 it counts slots, as for a recording. */
    uint32_t tick_hz;
    uint32_t tolerance_ppm;  /* how far it and the station's may run apart, until the client has learned that */
    uint32_t jitter_ticks;   /* how far your time stamps or your waking may be off; the station sends its own */
    uint32_t wake_up_ticks;  /* from switching the radio on until it hears */
    uint32_t max_doze_ticks; /* default: ten minutes */

    /* For a keyed channel: SipHash-2-4 under the key, as the little-endian number of its eight bytes. */
    uint64_t (*siphash)(const void *key, const uint8_t *bytes, size_t size);
    const void *key;

    /* For compressed records: decodes one Zstandard frame that lacks its magic number into at most AIRDEX_RECORD_MAX
     * bytes of yours, points `text` at them and returns how many; 0 on failure. */
    size_t (*unpack)(void *unpacker, const uint8_t *block, size_t size, const uint8_t **text);
    void *unpacker;

    void *reserved[2];
} airdex_client_options;

/* `names` is room for the station's name and its attributes' names, each with a NUL. Those that do not fit read as
 * NULL; 0 saves hearing them. */
#define AIRDEX_CLIENT_SIZE(names) (432 + 16 * sizeof(void *) + (size_t)(names))

/* Fails with AIRDEX_BAD_CALL for a NULL argument or no format, and with AIRDEX_SHORT_MEMORY for less than
 * AIRDEX_CLIENT_SIZE(0). The options are copied. */
airdex_status airdex_client_init(airdex_client **client, void *memory, size_t size,
                                 const airdex_client_options *options);

typedef struct {
    uint32_t at;    /* switch the radio on at this tick; the guard and the wake-up time are allowed for. If the
                 tick is already past, by a signed difference, listen at once */
    uint32_t until; /* call airdex_client_miss if no bucket has ended by this one */
    bool doze;      /* false: the gap is too short to sleep, so stay on */
} airdex_wake;

/* When to listen next. False if no query is waiting. It changes nothing. */
bool airdex_client_next(const airdex_client *client, airdex_wake *wake);

typedef struct {
    uint32_t slot; /* Its place in its cycle, from 0. Until a header has been heard, it may count on past the end. */
    uint32_t slots_ahead; /* From the last bucket heard: 1 is the very next. */
    bool for_records;     /* It is wanted only for the records of results, and not for the index. */
} airdex_slot;

/* Which slot airdex_client_next wakes for, as a radio that hops between frequencies needs to know. False if no query is
 * waiting, or if no slot in particular is expected: the client is searching, or only breaks a long doze. */
bool airdex_client_next_slot(const airdex_client *client, airdex_slot *next);

/* While the channel is silent, the client listens for under 3% of the time, and may take minutes or hours to find it.
 * This makes it listen without a doze for so many seconds from `now` instead: after switching on near a slow channel,
 * or with UINT32_MAX for a receiver on mains power. 0 ends that. Meanwhile a snapshot without a deadline of its own
 * goes on waiting for a channel that was never heard. */
void airdex_client_keep_searching(airdex_client *client, uint32_t seconds, uint32_t now);

/* Hands over one bucket that ended at `now`. It need not be whole or wanted: such faults go to the counters. The
 * status is about the channel: AIRDEX_UNKNOWN_FORMAT, _UNKNOWN_VERSION, _UNKNOWN_FLAG or _WRONG_KEY if this client
 * cannot read it. The client keeps trying whatever the status is. */
airdex_status airdex_client_hear(airdex_client *client, const uint8_t *bucket, size_t size, uint32_t now);

/* Says that nothing came by `wake.until`. */
void airdex_client_miss(airdex_client *client, uint32_t now);

/* Ends every query. Each snapshot, and each continuous query in mid-search, answers with what it has. What
 * their callbacks ask is dropped. */
void airdex_client_end(airdex_client *client);

/* For a byte stream, such as a UART, that may start or break anywhere. `buffer` is yours and must hold a bucket.
 * Set `used` to 0 at first and after a doze. */
typedef struct {
    uint8_t *buffer;
    size_t capacity, used;
} airdex_framer;

/* Like airdex_client_hear for every bucket that these bytes complete. The last of them arrived at `now`. Under
 * a wrong key no bucket is found, and the channel seems silent. It fails with AIRDEX_BAD_CALL if the framer has room
 * for less than 64 bytes, or has used more than its room. */
airdex_status airdex_client_hear_bytes(airdex_client *client, airdex_framer *framer, const uint8_t *bytes, size_t size,
                                       uint32_t now);

/* For a KISS modem on a UART, such as an RNode or a packet-radio TNC. `buffer` is yours, and must hold
 * AIRDEX_KISS_SIZE bytes. Set `used` and `state` to 0 at first, and after a doze in which bytes were dropped. */
typedef struct {
    uint8_t *buffer;
    size_t capacity, used;
    uint8_t state;
} airdex_kiss;

/* It allows for a command byte, and an AX.25 header with eight repeaters. */
#define AIRDEX_KISS_SIZE(bucket_size) ((size_t)(bucket_size) + 73)

/* Like airdex_client_hear for every bucket that these bytes complete, bare or in an AX.25 UI frame. Each is taken to
 * have ended at `now`, so pass bytes on as they come. Data frames without a bucket count as damaged. It fails with
 * AIRDEX_BAD_CALL if the buffer is NULL or holds no bucket. It is linked only if called. */
airdex_status airdex_client_hear_kiss(airdex_client *client, airdex_kiss *kiss, const uint8_t *bytes, size_t size,
                                      uint32_t now);

/* Takes one byte from a KISS modem or host. If it ends a bucket, this points `bucket` into the buffer and returns its
 * size; otherwise 0. It is for a transmitter, or a receiver that hands buckets on. */
size_t airdex_kiss_read(airdex_kiss *kiss, uint8_t byte, const uint8_t **bucket);

/* Since airdex_client_init; they wrap. */
typedef struct {
    uint32_t tuning;  /* buckets for which the receiver was on */
    uint32_t lost;    /* wanted, and never came */
    uint32_t damaged; /* failed their checksum or tag */
    uint32_t foreign; /* another station's, duplicated, late or replayed */
} airdex_counters;

airdex_counters airdex_client_counters(const airdex_client *client);

typedef struct {
    const char *name;   /* NULL without room for it */
    const char *format; /* "pack", "bgi" ... */
    uint64_t run;       /* grows with every start of the station */
    uint64_t bucket_ns; /* a slot: from one bucket to the next */
    uint32_t objects, cycle_buckets, bucket_size;
    airdex_space space;
} airdex_station;

/* Describes the station as last heard. False until a header has been. */
bool airdex_client_station(const airdex_client *client, airdex_station *station);

typedef enum {
    AIRDEX_LINK_SEARCHING, /* No station has been heard yet. */
    AIRDEX_LINK_FOLLOWING, /* It knows when the station's buckets come, though some may be lost. */
    AIRDEX_LINK_SILENT,    /* It has heard the station, has lost it, and is searching again. */
} airdex_link_state;

/* The state of the link as of the last call. If `unheard_ms` is not NULL, it is set to the time from the station's last
 * bucket to that call, or to 0 if there has been none. */
airdex_link_state airdex_client_link(const airdex_client *client, uint64_t *unheard_ms);

/* ---- Deep sleep: a client and its queries outlive a sleep that restarts the program ----
 *
 * Put the memory of the client, of its queries and of its details in one block that the sleep keeps, after
 * AIRDEX_SUSPEND_SIZE bytes. Whatever else the SDK keeps a pointer to, such as an airdex_approach, must be in the block
 * too, or be the same at the same address after every start. `firmware` is a text that differs for every build of your
 * program, such as its hash. These calls are linked only if called. */

#define AIRDEX_SUSPEND_SIZE 8

/* Seals the block, which must then stay unchanged. Call airdex_client_next first, to learn when to wake. It fails with
 * AIRDEX_BAD_CALL for a NULL argument or an empty `firmware`, from within a callback, or if the client, an asked query
 * or the details lie outside the block. */
airdex_status airdex_client_suspend(airdex_client *client, void *block, size_t size, const char *firmware);

/* Gives the client back, to go on with airdex_client_next. The clock must have counted through the sleep; if it has
 * gone back, the client searches for its station. A seal serves once. It fails with AIRDEX_BAD_STATE at the first
 * start, and whenever the block is not exactly what this firmware sealed at this address: start afresh then. It fails
 * with AIRDEX_BAD_CALL for a NULL argument. */
airdex_status airdex_client_resume(airdex_client **client, void *block, size_t size, const char *firmware,
                                   uint32_t now);

/* ---- Queries ---- */

typedef struct airdex_query airdex_query;

typedef enum {
    AIRDEX_NEAREST = 0, /* the k nearest to x, y; ties go to the first on air */
    AIRDEX_RADIUS,      /* within size_m of x, y */
    AIRDEX_WINDOW,      /* in the square of side size_m round x, y */
    AIRDEX_BOX,         /* in `box`; x, y only orders the results */
    AIRDEX_EVERYWHERE,
} airdex_kind;

/* In buckets, since the query was asked or last answered. */
typedef struct {
    uint32_t tuning;       /* for which the receiver was on, for any query of the client */
    uint32_t index_tuning; /* less the first probe, the guard, and those heard only for the results' records */
    uint32_t guard;        /* heard by waking early */
    uint32_t latency;      /* from asking, or for a later answer from the start of its cycle */
} airdex_cost;

typedef struct {
    int64_t time_ms;                 /* the moment that the positions are for, since 1970 */
    uint32_t cycle;                  /* that it is true for, from 0 at the station's start */
    uint32_t results, left, unknown; /* how many airdex_query_result, _left and _unknown give */
    uint32_t count;                  /* objects counted, streamed or in the results */
    uint32_t absent_categories;      /* bit i: the i-th category asked for is not on air */
    airdex_cost cost;
    airdex_status status; /* AIRDEX_OK if and only if the answer is complete */
} airdex_answer;

typedef struct {
    double x, y, size_m;
    airdex_box box;
    airdex_kind kind;
    airdex_space space; /* of x, y and box */
    uint32_t k;
    uint32_t max_results; /* room for so many. Default: k, so a range query must say */
    uint32_t record_size; /* room for each one's id and attributes, with a byte after each; 0: positions only */
    /* A snapshot answers as soon as the next bucket that it needs is further off than this much air time from the ask.
     * Default: 16 cycles, and by a real clock at least 10 s. */
    uint32_t deadline_ms;
    /* Continuous: one answer a cycle. If the channel falls silent, there is one more, with AIRDEX_NO_SIGNAL, within
     * three cycles or a minute of when the next was due. Nothing has left in that answer, and the changes in the next
     * are against the last real one. */
    bool follow;

    /* Required. It may read the answer, ask queries and cancel them, and must not hear or miss. */
    void (*answered)(void *context, airdex_query *query, const airdex_answer *answer);
    /* For a client that moves: called before each search, so many cycles after the client first heard the channel.
     * A latitude beyond a pole makes that answer incomplete, with AIRDEX_WRONG_SPACE. */
    void (*locate)(void *context, uint32_t cycles, double *x, double *y);
    void *context;

    void *reserved[2];
} airdex_query_options;

/* The least memory for a query, whatever the number of objects on air. With just this, a query may hear four times the
 * buckets that it needs to, so size it with AIRDEX_QUERY_MEMORY. Anything more is working memory: a few kilobytes give
 * less tuning on large queries and finer unknown boxes, and let a moving client keep buckets. */
#define AIRDEX_QUERY_SIZE(results, record_size, follow) \
    (896 + 36 * sizeof(void *) + ((follow) ? 2U : 1U) * (size_t)(results) * (32 + (size_t)(record_size)))

/* Fails with AIRDEX_BAD_CALL for a NULL argument, no `answered`, a position or box that is not finite, a position
 * beyond a pole of AIRDEX_GLOBE, a box upside down, a negative size, a k of 0 for AIRDEX_NEAREST, or a `record_size`
 * above AIRDEX_RECORD_MAX. Fails with AIRDEX_SHORT_MEMORY for less than AIRDEX_QUERY_SIZE. */
airdex_status airdex_query_init(airdex_query **query, void *memory, size_t size, const airdex_query_options *options);

/* Starts a query, afresh if it has run before. The queries of one client share the buckets heard. Fails with
 * AIRDEX_BAD_CALL for a NULL argument, and with AIRDEX_SHORT_MEMORY if the query has no room for a result. */
airdex_status airdex_client_ask(airdex_client *client, airdex_query *query, uint32_t now);

/* Stops a query without an answer. */
void airdex_query_cancel(airdex_query *query);

/* Makes a continuous query's next search start from nothing, as its first did. Call it from `answered`. The changes in
 * the next answer are then against an older answer or none. */
void airdex_query_forget(airdex_query *query);

/* What the latest answer lacks, as a sum of these; 0 if it lacks nothing. The status says why, but stays AIRDEX_OK if
 * only details were cut. On `motion`, AIRDEX_LACKS_RECORDS with AIRDEX_SHORT_MEMORY may mean that the station's buckets
 * are too small for the object, which no memory of yours can mend. */
enum {
    AIRDEX_LACKS_RESULTS = 1,    /* There are unknown boxes, which may hold further results. */
    AIRDEX_LACKS_RECORDS = 2,    /* A result has its position, and no id. */
    AIRDEX_LACKS_ATTRIBUTES = 4, /* A result has its id, and not all of its attributes fitted in `record_size`. */
};

unsigned airdex_query_lacks(const airdex_query *query);

/* Against the same query's answer before, by id. */
typedef enum { AIRDEX_ENTERED = 0, AIRDEX_STAYED, AIRDEX_CHANGED } airdex_change;

typedef struct {
    double x, y, distance_m;
    const char *id;         /* NULL if the record is missing. Text is as the station sent it */
    const char *categories; /* separated by commas; NULL on a station without them */
    uint32_t order;         /* its place on air */
    uint32_t station;       /* in a network, from 0 in the order added */
    airdex_change change;
    const void *internal[4];
} airdex_result;

/* These read the latest answer, nearest first, and are false past its end. What they give lasts until the
 * query's client next hears, or the query is asked again. */
bool airdex_query_result(const airdex_query *query, uint32_t index, airdex_result *result);
/* Results of the answer before that are not in this one. */
bool airdex_query_left(const airdex_query *query, uint32_t index, airdex_result *result);
/* Boxes that may hold further results. When memory is short they merge outward. */
bool airdex_query_unknown(const airdex_query *query, uint32_t index, airdex_box *box);

/* The attribute in a result's field `index`; false past the last. `value` is NULL where the object has none. A record
 * that outgrows `record_size` keeps the fields that fit. */
bool airdex_result_attribute(const airdex_result *result, uint32_t index, const char **name, const char **value);

/* ---- Features: each is linked only if called. Call them between airdex_query_init and the first ask. They take
 * what they need from the query's working memory, so add AIRDEX_FEATURE_SIZE for each. Each fails with
 * AIRDEX_SHORT_MEMORY without that, and with AIRDEX_BAD_CALL after the first ask, for an argument out of range, or on a
 * query that it does not suit. A query takes at most a filter, a pace, an exclusion and one other feature. ---- */

#define AIRDEX_FEATURE_SIZE 256
#define AIRDEX_CATEGORIES_MAX 32

/* Keeps objects in any of these categories, such as "pharmacy,hospital". The text is kept. Formats other than
 * airdex_format_pack_by_category must read records to tell, so give them room for many more results than you want.
 * There may be up to AIRDEX_CATEGORIES_MAX names, of 1 to 40 bytes each. */
airdex_status airdex_query_filter(airdex_query *query, const char *categories);

/* Widens a radius query to all that the client could come within size_m of in `ahead_s`, if objects stand still; for
 * those that move, see airdex_query_approach. If `locate` gives a new position when the answer is ready, the answer is
 * narrowed to what can be reached from there in the time left. */
airdex_status airdex_query_look_ahead(airdex_query *query, double ahead_s, double max_speed_m_s);

/* Makes a range query give only `count`. It needs no room for results, unless it must read records for a filter. */
airdex_status airdex_query_count(airdex_query *query);

typedef struct {
    airdex_box box;
    uint32_t count;
} airdex_hotspot;

/* Like airdex_query_count, and also finds the k fullest cells of a grid. Cells start at 0, 0; on the globe each row
 * has its own width in degrees. Add 24 bytes of memory for each occupied cell; those that do not fit are unknown.
 * It takes most of the working memory, so call it after airdex_query_filter. */
airdex_status airdex_query_find_hotspots(airdex_query *query, uint32_t k, double cell_m);
/* Fullest first; among equals, by row and then column. */
bool airdex_query_hotspot(const airdex_query *query, uint32_t index, airdex_hotspot *hotspot);

/* Sends a range query's results to `streamed` in place of keeping them: first each position, with a NULL id, and
 * later each record, without a position. Join the two by `order`, and ignore a record whose position never came.
 * A NULL result means that the data has changed: forget what
 * came since the last answer. Room for 8 results is plenty. Not for a query with a filter. */
airdex_status airdex_query_stream(airdex_query *query, void (*streamed)(void *context, const airdex_result *result));

/* Joins queries into a trip from their x, y to `to_x`, `to_y` that passes one object of each one's filter: the one
 * with the least detour, all in one cycle. Each leg is an AIRDEX_NEAREST query with k = 1 and a filter. Ask every
 * leg on one client, and likewise cancel every leg. Only the first leg's `answered` is called: its `results` counts the
 * stops, and `absent_categories` has a bit for each leg. The array is kept. */
#define AIRDEX_LEGS_MAX 16
airdex_status airdex_trip_plan(airdex_query *const *legs, uint32_t count, double to_x, double to_y);
/* The stops in visiting order, given the first leg. There are none unless every leg found one. */
bool airdex_trip_stop(const airdex_query *first_leg, uint32_t index, airdex_result *stop);
double airdex_trip_length_m(const airdex_query *first_leg);

/* When a query answers. It is a feature that goes with any other, and takes its own AIRDEX_FEATURE_SIZE. */
typedef struct {
    uint32_t every_ms; /* A continuous query answers about this often, and sleeps in between. Default: every cycle. */
    uint32_t budget;   /* It answers with what there is, rather than hear more buckets for one answer. */
    uint32_t at_ms;    /* With `has_at`, on `motion`: it answers for the cycle's time plus so much, up to an hour. */
    bool has_at;       /* Without it, for the moment at which the cycle's last position has gone by. */
    /* On `motion`, if the client keeps details: a snapshot goes on until its results have theirs, or until its
     * deadline. That is by default four turns of all details. */
    bool wait_for_details;
    void *reserved[2];
} airdex_pace;

/* Fails with AIRDEX_BAD_CALL for `every_ms` on a snapshot or above INT32_MAX, for `wait_for_details` on a continuous
 * query, and on a second call. It has no effect on the queries of a network. */
airdex_status airdex_query_pace(airdex_query *query, const airdex_pace *pace);

/* ---- Motion: on the `motion` format, an object has a velocity. Its id, categories and fast attributes come with its
 * position, and are what `complete` covers. Its other attributes are details, which go by now and then. ---- */

typedef struct {
    double speed_m_s;
    double course_degrees;  /* Clockwise from north, or from +y; 0 at rest. */
    int64_t details_age_ms; /* From when its details were true to the answer's time, if it has them. */
    uint32_t age_s;         /* From its last fix to the answer's time, to within 2 s plus 25%. */
    bool is_at_rest;        /* It is also true if the velocity is unknown; see airdex_result_velocity_is_known. */
    bool has_details;
} airdex_motion;

/* Describes a result of this query's latest answer. False on any other format. */
bool airdex_query_motion(const airdex_query *query, const airdex_result *result, airdex_motion *motion);

/* Where a result will be so long after the answer's time, if it keeps its velocity. On any other format it stays. */
void airdex_result_position_after(const airdex_result *result, uint32_t after_ms, double *x, double *y);

/* False if the result has no velocity, or one that is 0 only for want of better: the station has had one fix of it, or
 * has stopped carrying it on. A station that sends no uncertainty does not say, and its results count as known. */
bool airdex_result_velocity_is_known(const airdex_result *result);

/* The object is within so many metres of its position, so long after the answer's time, 9 times in 10. The station
 * learns that from its own errors; docs/trust.md says how well. False if the station does not say. */
bool airdex_result_uncertainty(const airdex_result *result, uint32_t after_ms, double *metres);

/* Your tick at which the latest answer's time falls, which is usually after the answer is given. Call it from
 * `answered`. False on any other format, for a network, and for an answer with AIRDEX_NO_SIGNAL. */
bool airdex_query_answer_tick(const airdex_query *query, uint32_t *tick);

/* Objects that a query leaves out, as a boat does itself. They take no room, and none of the places of the k nearest.
 */
typedef struct {
    const char *const *ids;
    uint32_t id_count;
    /* If it is not NULL, true leaves an object out. It is called with the query's `context` during the search. The
     * result has the id, position, categories and fast attributes, and may be given to airdex_query_motion. */
    bool (*leaves_out)(void *context, const airdex_query *query, const airdex_result *result);
    void *reserved[2];
} airdex_exclusion;

/* It is a feature that goes with any other but a trip or an overview, and takes AIRDEX_FEATURE_SIZE plus the query's
 * `record_size`, which must be at least 4. The struct and the ids are kept. On any format but `motion`, the answer's
 * status is AIRDEX_NOT_ON_AIR. An object that comes without its id is never left out. */
airdex_status airdex_query_leave_out(airdex_query *query, const airdex_exclusion *exclusion);

/* Room for the details of so many objects. Twice the results of the client's queries is enough. */
#define AIRDEX_DETAILS_SIZE(objects, record_size) (128 + (size_t)(objects) * (32 + (size_t)(record_size)))

/* Makes the client keep details across editions. A continuous query then hears those of its results as they go by,
 * after its answer, and later answers have them among the attributes. `record_size` is the room for one object's id and
 * details, and the query's own must hold them too; the fields that fit are kept. It fails with AIRDEX_BAD_CALL for a
 * NULL argument or a `record_size` of 0 or above AIRDEX_RECORD_MAX, and with AIRDEX_SHORT_MEMORY without room for one
 * object. It is linked only if called. */
airdex_status airdex_client_keep_details(airdex_client *client, void *memory, size_t size, uint32_t record_size);

/* ---- Questions about time and doubt. Each is a feature, and all but the overview need the `motion` format. On a
 * station that lacks what one needs, the answer's status is AIRDEX_NOT_ON_AIR. ---- */

typedef struct {
    double ahead_s;                   /* Up to an hour from the answer's time. */
    double speed_m_s, course_degrees; /* The client's, which is at its position at that time. */
} airdex_approach;

/* Makes an AIRDEX_RADIUS query find all that will come within size_m of the client, closest first. An AIRDEX_NEAREST
 * query with k = 1 finds a timeline; give it room for the many more results that it weighs. The struct is kept, and
 * read after each `locate`, which may change the speed and the course. Without room for all, it keeps the closest. An
 * answer is incomplete if something could come in time from where the station knows nothing. */
airdex_status airdex_query_approach(airdex_query *query, const airdex_approach *approach);

typedef struct {
    /* Also name each object that may come within size_m, given its uncertainty. Its margin is its uncertainty at each
     * moment, which stops growing three minutes after its last fix. A station that sends no uncertainty gives
     * AIRDEX_NOT_ON_AIR. */
    bool cautious;
    bool soonest_first; /* The results are in the order of `closest_at_s`. */
    /* The position from `locate` is where the client is as that is called, such as a GPS fix. The SDK carries it
     * forward to the answer's time, which on a slow channel may be a minute later. */
    bool position_is_current;
    void *reserved[2];
} airdex_alarm;

/* Like airdex_query_approach for an AIRDEX_RADIUS query, as an alarm. It links far less, since it leaves the timeline
 * out. The approach is kept, and the alarm is copied. */
airdex_status airdex_query_alarm(airdex_query *query, const airdex_approach *approach, const airdex_alarm *alarm);
/* Like airdex_query_approach for a timeline, with `position_is_current` as an alarm has it. */
airdex_status airdex_query_timeline(airdex_query *query, const airdex_approach *approach, bool position_is_current);
/* Whether a result of a cautious alarm is named only for its uncertainty. False for any other. */
bool airdex_query_is_only_possible(const airdex_query *query, const airdex_result *result);

typedef struct {
    int64_t time_ms; /* Since 1970. */
    double x, y;
} airdex_fix;

typedef struct {
    double past_s; /* Up to the answer's time, and no more than the station's trails. */
    /* The client's own track, oldest first. It went straight between fixes, and stood before the first and after the
     * last. With none, it stood at the query's position. */
    const airdex_fix *fixes;
    uint32_t fix_count;
    bool timeline; /* For k = 1. */
} airdex_past;

/* Working memory for a query of the past, besides AIRDEX_FEATURE_SIZE. */
#define AIRDEX_PAST_SIZE(max_results) (256 + 64 * (size_t)(max_results))

/* Makes an AIRDEX_RADIUS or AIRDEX_NEAREST query go by each object's least distance over the past. Trails are
 * approximate, so the results are all that may qualify: no object is left out, and there may be more than k. Give it
 * room for them, and a `record_size` of at least 4. It answers only in cycles that have trails. The struct and the
 * fixes are kept, and may be changed in `locate`. */
airdex_status airdex_query_past(airdex_query *query, const airdex_past *past);

typedef struct airdex_encounter {
    double closest_m;
    double closest_at_s; /* From the answer's time. */
    double error_m;      /* By the station's fixes, the least distance is within this of closest_m. Ahead, it is 0. */
} airdex_encounter;

/* Describes a result of an approach or of the past. False for any other, and for one that has left. */
bool airdex_query_encounter(const airdex_query *query, const airdex_result *result, airdex_encounter *encounter);

typedef struct {
    double from_s, until_s; /* From the answer's time. */
} airdex_turn;

/* Gives a timeline's next turn, and who is nearest during it. Start with a zeroed turn. False after the last. */
bool airdex_query_next_turn(const airdex_query *query, airdex_turn *turn, airdex_result *nearest);

/* Makes an AIRDEX_NEAREST query find the k of greatest relevance, exp(-(age + distance / speed) / lifetime), the
 * greatest first. The speed may be from 0.001 to 100,000. */
airdex_status airdex_query_rank_by_relevance(airdex_query *query, double lifetime_s, double travel_speed_m_s);
/* Of a result of such a query; false for any other. */
bool airdex_query_relevance(const airdex_query *query, const airdex_result *result, double *relevance);

/* How likely the object is to be there at all, in steps of 0.005. False if the station sends no confidences. */
bool airdex_result_confidence(const airdex_result *result, double *confidence);

/* Makes an AIRDEX_NEAREST query find each object that is the nearest with at least this probability, which is above 0.
 * It weighs no more than the k nearest, and is AIRDEX_SHORT_MEMORY if that was too few. A range query keeps the objects
 * whose confidence is so high. In an incomplete answer, a probability may be too high. */
airdex_status airdex_query_likely(airdex_query *query, double least_probability);
/* Of a result of such a query; false for any other. */
bool airdex_query_probability(const airdex_query *query, const airdex_result *result, double *probability);

/* Working memory for an overview, besides AIRDEX_FEATURE_SIZE. */
#define AIRDEX_OVERVIEW_SIZE(k) (64 * (8 * (size_t)(k) + 128))

/* Makes a range query find k objects that stand for all of them, on `pack` or `motion`. They are approximate medoids,
 * and the counts are estimates. k is at most AIRDEX_OVERVIEW_MAX, and `max_results` at least twice k. More room, up to
 * 8 k + 128, gives better medoids of a small region or a category. */
#define AIRDEX_OVERVIEW_MAX 1000
airdex_status airdex_query_overview(airdex_query *query, uint32_t k);
/* How many objects a result of an overview stands for; false for any other. */
bool airdex_query_represents(const airdex_query *query, const airdex_result *result, uint32_t *count);

/* ---- All the memory of a query ---- */

enum {
    AIRDEX_USES_FILTER = 1,
    AIRDEX_USES_PACE = 2,
    AIRDEX_USES_EXCLUSION = 4,
    AIRDEX_USES_PAST = 8,
    AIRDEX_USES_OVERVIEW = 16, /* With a k of up to half of the results. */
    AIRDEX_USES_OTHER = 32,    /* Any other feature, such as an approach with its alarm. */
};

/* The working memory that is worth its cost on a channel of thousands of objects. */
#define AIRDEX_WORK_SIZE 1024

/* The memory to give a query: the least, the working memory, and that of the features in the sum `uses`. Only the cells
 * of hotspots are left to add. */
#define AIRDEX_QUERY_MEMORY(results, record_size, follow, uses)                                                      \
    (AIRDEX_QUERY_SIZE(results, record_size, follow) + AIRDEX_WORK_SIZE +                                            \
     ((uses)&AIRDEX_USES_FILTER ? AIRDEX_FEATURE_SIZE : 0U) + ((uses)&AIRDEX_USES_PACE ? AIRDEX_FEATURE_SIZE : 0U) + \
     ((uses)&AIRDEX_USES_EXCLUSION ? AIRDEX_FEATURE_SIZE + (size_t)(record_size) : 0U) +                             \
     ((uses)&AIRDEX_USES_PAST ? AIRDEX_FEATURE_SIZE + AIRDEX_PAST_SIZE(results) : 0U) +                              \
     ((uses)&AIRDEX_USES_OVERVIEW ? AIRDEX_FEATURE_SIZE + AIRDEX_OVERVIEW_SIZE((results) / 2) : 0U) +                \
     ((uses)&AIRDEX_USES_OTHER ? AIRDEX_FEATURE_SIZE : 0U))

/* ---- Several stations, one radio ---- */

typedef struct airdex_network airdex_network;

typedef enum {
    AIRDEX_PLAN_AREA = 0, /* each part of the query from the station that knows it best */
    AIRDEX_PLAN_SITE,     /* the station that resolves most, then the others for what remains */
    AIRDEX_PLAN_ALL,      /* everything from every station */
} airdex_plan;

typedef struct {
    airdex_plan plan;
    uint32_t switch_ticks; /* to change channel */
    /* Of listening in vain, before a station counts as silent. Default: 32 buckets, and at least a second. Set it where
     * a bucket may take longer than half a second, since nothing tells that before the first is heard. */
    uint32_t patience_ticks;
    void *reserved[2];
} airdex_network_options;

#define AIRDEX_STATIONS_MAX 64
#define AIRDEX_JOIN_MAX 6
#define AIRDEX_NETWORK_SIZE(stations) (192 + 352 * (size_t)(stations))

/* Fails with AIRDEX_BAD_CALL for a NULL argument, an unknown plan or a switch of over 2^28 ticks, and with
 * AIRDEX_SHORT_MEMORY for less than AIRDEX_NETWORK_SIZE(1). */
airdex_status airdex_network_init(airdex_network **network, void *memory, size_t size,
                                  const airdex_network_options *options);

/* Adds a station's client, and a query for the network to ask on it. Of that query, only its room and its
 * filter count. All clients must share one clock. Fails with AIRDEX_SHORT_MEMORY if the network is full, and with
 * AIRDEX_BAD_CALL while it is asked, or if the query has another feature or no room for a result. */
airdex_status airdex_network_add(airdex_network *network, airdex_client *client, airdex_query *part);

/* Answers `query` from all stations: each object once, and unknown only where no station knows. Where they disagree
 * on an object, the later data wins, and then the station added first. A continuous query searches afresh for each
 * answer. A network has one query at a time, which this replaces. It takes no feature: filters go on the parts.
 * Fails with AIRDEX_BAD_CALL if there is no station, or the query has a feature or no room for a result. */
airdex_status airdex_network_ask(airdex_network *network, airdex_query *query, uint32_t now);

/* Answers a range query with the first station's objects that have a partner within `within_m` on every other.
 * It fails as airdex_network_ask does, and also for AIRDEX_NEAREST, a negative distance, or fewer than 2 or more than
 * AIRDEX_JOIN_MAX stations. */
airdex_status airdex_network_join(airdex_network *network, airdex_query *query, double within_m, uint32_t now);
/* A join result's partners, one a call, with their distance from it. Start with `*cursor` at 0. Those of a
 * continuous join can be read only from within `answered`. */
bool airdex_network_partner(const airdex_network *network, uint32_t index, uint64_t *cursor, airdex_result *partner);

/* As for a client. Tune to `*station`; what you then hear or miss is that station's. Hearing fails with
 * AIRDEX_BAD_CALL until a station has been added. */
bool airdex_network_next(const airdex_network *network, airdex_wake *wake, uint32_t *station);
airdex_status airdex_network_hear(airdex_network *network, const uint8_t *bucket, size_t size, uint32_t now);
void airdex_network_miss(airdex_network *network, uint32_t now);
void airdex_network_end(airdex_network *network);

/* One station's part in the latest answer: `cycle`, `time_ms` and `cost`. Here the status is about the station:
 * AIRDEX_NO_SIGNAL if it was silent, AIRDEX_WRONG_SPACE if it was refused, and otherwise AIRDEX_OK. */
bool airdex_network_station(const airdex_network *network, uint32_t station, airdex_answer *share);

#ifdef __cplusplus
}
#endif

#endif
