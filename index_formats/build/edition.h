/* Turns a set of objects into an edition: everything that a cycle sends, but for its framing. */
#ifndef ADX_EDITION_H
#define ADX_EDITION_H

#include "index_formats/air/wire/frame.h"
#include "index_formats/build/record.h"
#include "index_formats/build/writer.h"
#include "index_formats/memory/buffer.h"
#include "index_formats/search/moving.h"

enum { ADX_FORMATS_MAX = 16, ADX_FORMAT_SETTINGS_MAX = 4, ADX_COPIES_MAX = 1000, ADX_BLOCK_TEXT_MAX = 4096 };

typedef struct {
    adx_point at;
    uint32_t record; /* where in the world's records its own starts */
    uint16_t size;   /* of the record, ADX_RECORD_END included */
    bool unchanged;  /* since the edition before */
} adx_object;

/* What a format that moves sends of an object, besides its position and its record. */
typedef struct {
    unsigned velocity : 24; /* An adx_velocity. */
    uint8_t age;            /* The code of the age of its last fix. */
    uint32_t serial;        /* Its short id. */
    uint32_t row;           /* The station's own number for it. */
} adx_movement;

/* A client's record may be so much longer than the station's: it has a short id, and every fast attribute. */
enum { ADX_RESPELLING_BYTES = 12 + 2 * ADX_FAST_MAX };

/* Where an object was, so long before the edition's time. */
typedef struct {
    adx_point at;
    uint32_t ago_ms;
    uint32_t slack; /* On its way from the fix before, it was at most so many units off the straight line. */
} adx_past_fix;

/* An object's fixes, oldest first. It went straight from each to the next, and stayed at the last. */
typedef struct {
    uint32_t first, count; /* Among the past's fixes. There is at least one. */
    uint32_t gone_ms;      /* It went off air so long ago, which is 0 if it is still there. */
} adx_history;

/* The objects of the last `length_s`, with those that are gone. Each array has one item for each object. */
typedef struct {
    const adx_object *objects;     /* Their positions are not used. */
    const adx_movement *movements; /* Nor is more than the short ids of these. */
    const adx_history *histories;
    const adx_past_fix *fixes;
    const uint8_t *records;
    uint32_t count, length_s;
    uint32_t known_s; /* For so much of the length, the station was watching. */
} adx_past;

/* For a format whose editions build on each other. */
typedef struct {
    adx_buffer whole, rows, leaves; /* The builder's own, which it keeps from one edition to the next. */
    /* These are the world's. The builder changes them to what is on air, where it holds an object still. */
    adx_object *objects;
    adx_movement *movements;
    double rest_m; /* It may hold an object that is so near. */
} adx_lasting;

void adx_lasting_free(adx_lasting *lasting);

/* The part of a world that only a format that moves uses. */
typedef struct {
    const adx_movement *movements; /* One for each object. */
    const uint8_t *confidences;    /* Likewise, in parts of ADX_CERTAIN; NULL if objects have none. */
    adx_lasting *lasting;          /* NULL if each edition must stand alone. */
    const adx_past *past;          /* NULL unless this edition has trails. */
    double details_share;          /* Of the air; below 0 it is left to the data. */
    uint32_t first_details;        /* The object whose details go first. */
    uint32_t fast_count;
    uint8_t fast[ADX_FAST_MAX];   /* The attributes' numbers from 0, or ADX_ATTRIBUTES_MAX for one that nothing has. */
    uint16_t least_record_max;    /* Clients may still keep details that are this long. */
    uint8_t confidence_attribute; /* With confidences, the attribute that they come from, which is then no detail. */
    adx_trust trust;
    uint8_t id_epoch; /* As in the header. */
    bool has_details, has_short_ids;
    bool keeps_trails; /* Some editions have them. */
    bool may_stand;    /* The edition may last for more than one cycle. */
} adx_moving_world;

/* Objects at one position keep the order that they have here. */
typedef struct {
    const adx_object *objects;
    const uint8_t *records;
    const adx_point *vacated; /* where objects of the edition before no longer are */
    const adx_box *unknown;
    const char *names; /* the station's, then the attributes', each with its NUL */
    uint32_t count, vacated_count, unknown_count, names_size;
    uint32_t flags; /* ADX_ROW_IDS, ADX_CATEGORISED, ADX_AREA */
    adx_space space;
    adx_box area;
    adx_moving_world moving;
    uint8_t mmsi_lengths; /* As in the header. */
    bool changing;        /* further editions may follow */
} adx_world;

typedef struct adx_build adx_build;

/* A whole number that the user may choose for one format. It becomes an option of the station and the simulator. */
typedef struct {
    const char *name, *help;
    uint32_t least, most;
} adx_format_setting;

typedef struct {
    const struct airdex_format *reader;
    const adx_format_setting *settings; /* ADX_FORMAT_SETTINGS_MAX of them, or NULL. Unused ones have no name. */
    void (*build)(adx_build *build);
} adx_format;

/* When buckets go on air. */
typedef struct {
    uint64_t slot_ns;   /* From one bucket to the next. */
    uint64_t packet_ns; /* The end of each slot, when the transmitter is on. */
    uint64_t jitter_ns; /* How far a packet may be off its slot. */
} adx_timing;

/* A zero leaves the choice to the data. */
typedef struct {
    const adx_format *format;
    adx_timing timing;
    uint32_t bucket, record, copies;
    bool is_narrow;                        /* Only for a format that narrows. */
    uint32_t own[ADX_FORMAT_SETTINGS_MAX]; /* The format's own settings, in the order of its table. */
    /* Compresses `text` into one Zstandard frame without its magic number. Returns 0 if that takes over `room`. */
    size_t (*compress)(void *context, const uint8_t *text, size_t size, uint8_t *block, size_t room);
    void *compressor;
} adx_settings;

/* Parts are in order of address. */
enum { ADX_PART_FRONT, ADX_PART_SECOND, ADX_PART_THIRD, ADX_PART_BODY, ADX_PART_LEAD, ADX_PARTS };

/* What a builder tells the station. */
typedef struct {
    uint32_t details_sent; /* For so many objects, from the world's `first_details`. */
    uint32_t oversized;    /* Objects that go without their records, since no leaf can hold them. */
    uint32_t an_oversized;
    uint32_t trail_buckets;
    bool rotates; /* Some objects are only in other editions. */
} adx_build_notes;

typedef struct {
    const struct airdex_format *format;
    adx_header header;
    adx_build_notes notes;
    adx_buffer parts[ADX_PARTS]; /* payloads */
} adx_edition;

extern const adx_format adx_formats[];
extern const size_t adx_format_count;
const adx_format *adx_format_named(const char *name);

/* `before` is the header of the edition before, or NULL. Returns NULL, or why the edition cannot be built. */
const char *adx_edition_build(adx_edition *edition, const adx_world *world, const adx_settings *settings,
                              const adx_header *before);
void adx_edition_free(adx_edition *edition);

/* A cycle's air time in whole milliseconds, as a client counts it. */
int64_t adx_cycle_ms(const adx_header *header);
/* The stamp of the cycle that comes so many after the one with `stamp`, if the edition stands until then. A client
 * carries moving objects on through a standing edition, so there the time goes on by just the air time. */
adx_stamp adx_stamp_after(const adx_edition *edition, const adx_stamp *stamp, uint32_t cycles);

/* Writes one whole bucket of a cycle. */
void adx_edition_bucket(const adx_edition *edition, const adx_stamp *stamp, const adx_seal *seal, uint32_t slot,
                        uint8_t *bucket);
/* Writes a bucket's check. `stamp` matters only to a keyed seal. */
void adx_bucket_seal(uint8_t *bucket, size_t size, const adx_stamp *stamp, const adx_seal *seal);

#endif
