/* The header that opens every copy of the index. docs/wire-format.md gives the layout. */
#ifndef ADX_HEADER_H
#define ADX_HEADER_H

#include "index_formats/air/geometry/space.h"
#include "index_formats/air/geometry/trust.h"
#include "index_formats/air/wire/layout.h"

enum {
    ADX_STAMP_BYTES = 19,    /* the part that changes from cycle to cycle */
    ADX_FIELDS_MAX = 144,    /* sections that this version knows end within so many bytes */
    ADX_PARAMETERS = 4,      /* numbers whose meaning is the format's */
    ADX_RECORD_MAX = 4096,   /* bytes */
    ADX_RECORD_END = 0xFF,   /* ends a record's last field; NUL ends the others */
    ADX_FIELD_ABSENT = 0xFE, /* the whole of a field that has no value */
    ADX_OBJECTS_MAX = 1 << 24,
    ADX_CATEGORY_NAME_MAX = 40,
    ADX_CATEGORIES_MAX = 4096,
    ADX_UNKNOWN_MAX = 16384,
    ADX_FAST_MAX = 16, /* Attributes that travel with the position, in a moving format. */
    ADX_TIMING_US_MAX = 1 << 29,
};

/* A client must refuse a header with a flag that it does not know. */
enum {
    ADX_GLOBE = 1,
    ADX_CHANGES = 2,     /* the index says where this edition differs from the one before */
    ADX_ROW_IDS = 4,     /* ids are row numbers, which mean nothing on another station */
    ADX_CATEGORISED = 8, /* a record's second field lists its categories */
    ADX_COMPRESSED = 16,
    ADX_AREA = 32,          /* there is an ADX_SECTION_AREA */
    ADX_UNKNOWN_BOXES = 64, /* there is an ADX_SECTION_UNKNOWN */
    ADX_NARROW = 128,       /* positions and counts take the fewest bits that hold them */
    ADX_KNOWN_FLAGS = 255,
};

/* A client skips a section that it does not know. */
enum {
    ADX_SECTION_FORMAT = 1,
    ADX_SECTION_LAYERS,
    ADX_SECTION_AREA,
    ADX_SECTION_UNKNOWN,
    ADX_SECTION_CATEGORIES,
    ADX_SECTION_TIMING,
    ADX_SECTION_EXTENSIONS /* Each has a byte of tag and size, as a section has. A client skips a tag that it does not
                              know. */
};

enum { ADX_EXTENSION_TRUST = 1, ADX_EXTENSION_ID_EPOCH, ADX_EXTENSION_MMSI_LENGTHS, ADX_EXTENSION_SIZE_BITS = 4 };

typedef struct {
    uint64_t run;
    int64_t time_ms; /* what the data is true for, since 1970 */
    uint32_t cycle;
    uint16_t age;              /* cycles since the edition began, up to UINT16_MAX */
    bool unchanged_next_cycle; /* the edition is sure to stand through the next cycle */
} adx_stamp;

typedef struct {
    uint64_t slot_ns;   /* From one bucket to the next. */
    uint32_t packet_us; /* The end of each slot, when the transmitter is on; 0 if that is all of it. */
    uint32_t jitter_us; /* How far a packet may be off its slot. */
    adx_space space;
    adx_layout layout;
    adx_box extent; /* holds every object */
    adx_box area;   /* the station's coverage; wrapping */
    uint32_t objects;
    uint32_t parameters[ADX_PARAMETERS];
    uint32_t index_at;                /* the address of the format's first bucket */
    uint32_t unknown_at : 24;         /* the address of the coverage division; the tree of unknown boxes follows */
    uint32_t mmsi_lengths : 8;        /* See id_kinds.h. These two share a word, since a client has no byte to spare. */
    uint16_t unknown_boxes;           /* how many */
    uint16_t dictionary, categories;  /* buckets; names in them */
    uint16_t payload;                 /* bytes in a bucket */
    uint16_t record_size, record_max; /* the size is 0 where records have their own length */
    uint16_t fields_size, names_size; /* the names follow the fields */
    uint16_t flags;                   /* Any that do not fit make it UINT16_MAX. */
    uint8_t format;
    uint8_t id_epoch; /* When it changes, an id may have passed to another object. */

    adx_trust trust;
} adx_header;

adx_stamp adx_stamp_read(const uint8_t *payload);
/* How many bytes the stamp and the fields take, from the header's first payload. */
uint32_t adx_header_size(const uint8_t *payload);
/* False if the fields are impossible. `format` and `flags` are set in any case. */
bool adx_header_read(const uint8_t *fields, size_t size, uint16_t payload, adx_header *header);

/* The bytes after the names, in the header's last bucket, are the format's. */
static inline uint32_t adx_header_tail_at(const adx_header *header)
{
    return (header->fields_size + header->names_size - 1U) % header->payload + 1;
}

/* The dictionary opens the second layer if there is one, and otherwise follows the header. */
static inline uint32_t adx_header_dictionary_at(const adx_header *header)
{
    return header->layout.layers[1].length ? header->layout.layers[0].length : header->layout.head;
}

static inline uint32_t adx_header_index_length(const adx_header *header)
{
    return (header->unknown_boxes ? header->unknown_at : header->layout.layers[0].length) - header->index_at;
}

#endif
