/* What a format's reading half works with.
 *
 * A search keeps a frontier: spans of addresses still to be heard, each with a box that holds whatever they may
 * yield. A format pushes the first spans, and decodes each bucket heard into further spans and candidates of objects.
 * The frontier does the rest for every format alike: pruning, the kNN bound, retrying lost buckets, and saying what
 * is still unknown. When it is full it merges neighbouring spans, so a format must be able to decode any bucket of
 * its index from the header and the bucket's address alone. */
#ifndef ADX_SEARCH_H
#define ADX_SEARCH_H

#include "index_formats/air/geometry/movement.h"
#include "index_formats/air/wire/header.h"
#include "index_formats/search/region.h"

#define ADX_NEVER UINT32_MAX

typedef struct adx_search adx_search;

typedef enum {
    ADX_LEVEL_CHANGES,    /* says where the edition differs from the one before */
    ADX_LEVEL_DICTIONARY, /* names of categories */
    ADX_LEVEL_DIRECTORY,  /* yields spans */
    ADX_LEVEL_POSITIONS,  /* yields candidates */
    ADX_LEVEL_COVERAGE,   /* yields unknown boxes */
    ADX_LEVEL_NONE,
} adx_level;

typedef struct {
    adx_box box;
    uint32_t first, last; /* addresses, in one layer */
    uint32_t local;       /* a body address that also carries `first`, or where its records begin; 0 if none */
    uint32_t near, far;   /* bounds on the box's keys, through adx_coarse */
    uint16_t count;       /* at least so many objects not yet offered are in the box */
    uint8_t level;
    uint8_t confidence; /* The greatest in the box, where objects have one and no spans have been merged. */
} adx_span;

enum { ADX_YOUNG_OBJECTS = 4 };

/* A span of a moving format, with all that its directory says of the objects there. */
typedef struct adx_cell {
    adx_span span;
    uint32_t least_age_s; /* No fix is younger. */
    uint32_t young_age_s; /* ADX_YOUNG_OBJECTS of them, or all if they are fewer, are no older. It may be ADX_NEVER. */
    uint8_t speed_bound;  /* An adx_speed_bound. */
} adx_cell;

typedef enum {
    ADX_AT_BYTE,   /* the record starts `at` bytes into the bucket */
    ADX_AT_RECORD, /* it starts after `at` record ends */
    ADX_AT_PACKED, /* likewise, in the bucket's Zstandard block */
    ADX_IN_LEAF,   /* It came with the position, and the format spells it out. */
} adx_placement;

/* An object as a format offers it. */
typedef struct {
    adx_point position;
    uint32_t ordinal; /* Its place in the order on air. */
    uint8_t placement;
    bool unchanged; /* Its position and its record are as in the edition before. */
    bool verified;  /* It is known to be in one of the search's categories. */

    /* These are set unless the placement is ADX_IN_LEAF. */
    uint16_t at;      /* Where its record starts, as the placement counts that. */
    uint32_t address; /* Of its record. */
    uint32_t chain;   /* Records of one chain follow each other without a gap. */

    /* These are set only with ADX_IN_LEAF. */
    adx_velocity velocity;
    uint32_t details;   /* The byte of the body at which they start, or ADX_NEVER if they are not in this cycle. */
    uint16_t age;       /* Of its last fix, through adx_age_pack. */
    uint8_t confidence; /* In parts of ADX_CERTAIN, where objects have one. */
} adx_candidate;

/* What the query that searches supplies, whatever it ranks by. */
typedef struct {
    /* False if nothing in the box is needed, although it meets the region. */
    bool (*needs)(adx_search *search, const adx_box *box);
    void (*unknown)(adx_search *search, const adx_box *box);
    void (*changed)(adx_search *search, const adx_box *box);
} adx_searcher;

enum { ADX_FILTER_MAX = 32 };

/* The categories asked for, by their numbers on air. */
typedef struct adx_categories {
    /* Whether a list of names, separated by commas, has one of them. */
    bool (*has_any)(const struct adx_categories *categories, const char *list);
    uint16_t ids[ADX_FILTER_MAX];
    uint32_t count;
    uint32_t objects;         /* In the categories, each counted for all that it is in. */
    uint32_t format_state[8]; /* The format's own, for pruning by category. */
} adx_categories;

/* The calls of a format that tells a continuous query what has changed. Only `watch` is required. */
typedef struct {
    /* Pushes the spans that say what changed within `search->watched`. */
    void (*watch)(adx_search *search);
    /* Drops what the cache says about a box that changed. */
    void (*forget)(adx_search *search, const adx_box *changed);
    /* Before the query searches again: offers what the cache says about where objects are, through adx_search_hint. */
    void (*recall)(adx_search *search);
} adx_change_reader;

/* What a format's directory says of the number of objects in its cells. */
typedef enum {
    ADX_NO_CELL_COUNTS,
    ADX_EVEN_TREE,   /* Every cell has a count, and the cells of one level have about as many objects. */
    ADX_UNEVEN_TREE, /* Every cell has a count, and the directory comes again within a cycle. */
} adx_directory_kind;

/* A format's reading half. Only `check`, `begin` and `read` are required. Its size is fixed: a program that links the
 * shared library may hold a copy of the size that it was built with. */
struct airdex_format {
    const char *name;
    uint8_t id;
    bool keeps_buckets; /* A continuous query may keep buckets in the cache, and read them while the edition stands. */
    bool narrows;       /* It heeds ADX_NARROW. */
    uint8_t directory;  /* An adx_directory_kind. */
    /* Whether the header's numbers are consistent. The other calls may rely on what this checks. */
    bool (*check)(const adx_header *header);
    void (*begin)(adx_search *search);
    /* `payload` is untrusted. */
    void (*read)(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload);
    /* Drops addresses that are of no use from the ends of a span; false if none is left. */
    bool (*trim)(adx_search *search, adx_span *span);
    /* The slot at which to hear a span, at or after `from`; by default the first that carries it. */
    uint32_t (*plan)(const adx_search *search, const adx_span *span, uint32_t from);
    /* A guess at the k-th neighbour's key. While spans remain, a snapshot lets the records beyond it go by. */
    uint64_t (*likely)(const adx_search *search);
    /* Called when the frontier is empty, to begin a further step. */
    void (*resume)(adx_search *search);
    const adx_change_reader *changes;       /* NULL if a new edition must be searched afresh. */
    const struct adx_moving_reader *moving; /* NULL unless objects have velocities; see moving.h. */
    const void *reserved;
};

_Static_assert(sizeof(struct airdex_format) == 12 * sizeof(void *), "the size of a format is fixed");

/* Small members come first, where a Cortex-M reaches them with short instructions. */
struct adx_search {
    bool in_cycle;           /* It must finish before the cycle ends. */
    bool monitoring;         /* The cache will be used again. */
    bool once;               /* No object may be offered twice. */
    bool paced;              /* Objects are to be offered as shortly before their records as possible. */
    bool ordered;            /* No positions are heard while the directory is unfinished. */
    bool merged;             /* Spans were merged, so counts may now include objects already offered. */
    bool counts_hold;        /* Every object counted is one that the query wants. */
    bool wants_whole_region; /* It wants every object in the region that passes the filter. */
    bool bounds_are_loose;   /* The reach was lowered, and the bounds have yet to follow. */
    bool is_competitive;     /* Good objects lower the reach, so the frontier measures its spans. */
    uint16_t span_count, span_capacity;
    uint32_t k; /* Above 0, the results are the k objects with the least keys, which counts can bound. */
    const adx_header *header;
    const struct airdex_format *format;
    const adx_searcher *searcher;
    adx_span *spans;            /* The frontier, in order of level and address. */
    adx_categories *categories; /* NULL: all objects. */
    const adx_region *watched;  /* The region of a monitor's last answer. */
    uint8_t *cache;             /* The format's, from one answer to the next. It is aligned for 32 bits. */
    uint32_t cache_size, cache_used;
    uint32_t format_state[3]; /* The format's own, zeroed before `begin`. */
    uint32_t spent;           /* The highest address heard or absorbed. */
    uint32_t next_local;      /* Set by `read`: the local address of the bucket after the one read. */
    uint32_t ahead_ms;        /* In a moving format: from the edition's time to the answer's. */
    adx_region region;
};

/* A 32-bit image of a key that keeps its order, and the greatest key with a given image. */
uint32_t adx_coarse(uint64_t key);
uint64_t adx_coarse_ceiling(uint32_t coarse);

/* For formats. */

bool adx_search_wants(adx_search *search, const adx_box *box);
/* Whether adx_search_push_cell would want it. */
bool adx_search_wants_cell(adx_search *search, adx_cell *cell);
/* Uses a box with at least `count` objects for the kNN bound only. */
void adx_search_bound(adx_search *search, const adx_box *box, uint32_t count);
/* Adds a span if it is wanted. Of `span`, `near` and `far` need not be set. */
void adx_search_push(adx_search *search, const adx_span *span);
/* Like adx_search_push for a box that holds exactly `count` objects, which may be absorbed instead. */
void adx_search_push_counted(adx_search *search, adx_span *span, uint32_t count);
/* Likewise for a cell of a moving format, whose span has its count. The ranker may bound it by speeds and ages. */
void adx_search_push_cell(adx_search *search, adx_cell *cell);
/* Offers `count` objects by their span alone; true if the span then need not be heard. The answer is always the same
 * for one box, so a count of 0 asks whether objects there were absorbed before. */
bool adx_search_absorb(adx_search *search, const adx_span *span, uint32_t count);
/* Adds a span without addresses, which only takes part in the next bound. */
void adx_search_hint(adx_search *search, const adx_box *box, uint32_t count);
/* Says that what is wanted of the positions at first..last lies in `box`; NULL if nothing is. */
void adx_search_narrow(adx_search *search, uint32_t first, uint32_t last, const adx_box *box);
/* Offers the object at this position, whose record starts `offset` bytes into the body. */
void adx_search_offer(adx_search *search, adx_point position, uint32_t ordinal, uint64_t offset, uint32_t chain);

/* For the query that searches. */

/* Starts a pass down the index, if it can have anything that is wanted. */
void adx_search_begin(adx_search *search);
/* Lowers the reach. Fitting the bounds to it is dear, and waits for adx_search_review. */
void adx_search_lower_reach(adx_search *search, uint64_t reach);
/* Takes `address` out of the spans that may be heard now. Returns their level, and in `address` what to read it as. */
adx_level adx_search_take(adx_search *search, uint32_t *address);
/* Lets the format read a bucket that adx_search_take gave as one of its own levels. */
void adx_search_read(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload);
/* After a bucket was read as `address`: drops what is no longer wanted. */
void adx_search_review(adx_search *search, uint32_t address);
/* The next slot to hear, or ADX_NEVER. */
uint32_t adx_search_next(const adx_search *search, uint32_t from);
void adx_search_remove(adx_search *search, uint32_t index);

/* Keeps a bucket in the cache, in place of one that this search has not used. */
void adx_cache_keep(adx_search *search, uint32_t address, const uint8_t *payload);
/* A kept bucket that the frontier wants, or NULL. */
const uint8_t *adx_cache_find(adx_search *search, uint32_t *address);
/* Marks all kept buckets unused, for a new search. */
void adx_cache_renew(adx_search *search);

/* The first slot at or after `from` that carries any of the span. */
uint32_t adx_span_next(const adx_search *search, const adx_span *span, uint32_t from);

static inline uint16_t adx_span_count(uint64_t count)
{
    return (uint16_t)ADX_MIN(count, UINT16_MAX);
}

#endif
