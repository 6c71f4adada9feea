/* The objects as they now are, and what has changed since the last edition. */
#ifndef ADX_TABLE_H
#define ADX_TABLE_H

#include "broadcaster/core/basics/tally.h"
#include "broadcaster/core/estimates/track.h"
#include "broadcaster/core/objects/recent.h"
#include "broadcaster/core/objects/trails.h"
#include "index_formats/build/edition.h"

enum { ADX_ID_MAX = 255, ADX_TABLE_MAX = ADX_OBJECTS_MAX - 2 };

enum {
    ADX_ROW_LIVE = 1,
    ADX_ROW_HIDDEN = 2,    /* outside the station's area */
    ADX_ROW_AIRED = 4,     /* it was in the last edition, at `aired` */
    ADX_ROW_REWRITTEN = 8, /* its record has changed since */
    ADX_ROW_UNSAVED = 16,
    ADX_ROW_PUSHED = 32,   /* Its owner is not the main feed. */
    ADX_ROW_SEEN = 64,     /* Its owner's snapshot at hand lists it. */
    ADX_ROW_UNDATED = 128, /* Its time only stands in for a true one, so no report is late by it. */
};

/* Whose snapshots may remove an object. The high half is a hash of a feed's name, and the low half of a topic. */
typedef uint64_t adx_owner;

enum { ADX_MAIN_FEED, ADX_NO_OWNER };

static inline uint32_t adx_feed_of_owner(adx_owner owner)
{
    return (uint32_t)(owner >> 32);
}

static inline bool adx_same_feed(adx_owner a, adx_owner b)
{
    return adx_feed_of_owner(a) == adx_feed_of_owner(b);
}

/* Where an object is kept, hidden, while only its attributes are known. */
#define ADX_NOWHERE ((adx_point){INT32_MIN, INT32_MIN})

static inline bool adx_is_somewhere(adx_point at)
{
    return at.y != INT32_MIN;
}

typedef struct {
    adx_point at, aired;
    int64_t time_ms;
    uint32_t record; /* where it starts; in a free row, the next free row plus one */
    uint16_t size;
    uint8_t id_size, flags;
} adx_row;

typedef struct {
    const char *id;
    /* Each field is a number (0 for the categories, then the attributes' from 1), its text and a NUL. */
    const uint8_t *fields;
    size_t id_size, fields_size;
    adx_point at; /* With ADX_NOWHERE, it only adds its fields. */
    int64_t time_ms;
    adx_owner owner;
    uint32_t lifetime_s; /* As in adx_report. */
    uint8_t flags;       /* ADX_ROW_HIDDEN, ADX_ROW_SEEN, ADX_ROW_UNDATED */
    bool dated;          /* otherwise it wins whatever the object's time */
    bool whole;          /* otherwise the fields that it lacks keep their values */
    bool removes;        /* It has no position and no fields, and its object is to go. */
    adx_reported reported;
} adx_update;

/* A zeroed one is empty. A row keeps its number for as long as its object lives. */
typedef struct {
    adx_row *rows;
    size_t row_capacity;
    uint32_t row_count, objects, free_row;
    uint32_t objects_max, record_max;
    uint32_t *slots; /* a row's number plus one, under eight bits of its hash */
    uint32_t slot_count;
    adx_buffer records;
    size_t garbage;
    uint8_t *lent; /* records that a world refers to, and that must stay until the next is taken */
    adx_buffer vacated;
    adx_buffer listed; /* the world's objects, then its vacated points */
    adx_track *tracks; /* One for each row, if `keeps_tracks`. */
    size_t track_capacity;
    adx_traveller *travellers; /* Likewise, if the estimator learns ways. */
    adx_owner *owners;         /* One for each row, from when a named feed or a topic first owns one. */
    size_t owner_capacity;
    uint32_t *lifetimes_s; /* One for each row, from when a report first has one. */
    size_t lifetime_capacity;
    adx_estimator estimator;
    adx_trails trails;                    /* They need the tracks. */
    adx_buffer movements;                 /* The world's. */
    adx_recent coarse_fixes;              /* By id, the time of each latest fix that is coarse. */
    uint32_t unknown_velocities, at_rest; /* Objects in the last world taken. */
    double fastest_m_s;                   /* Likewise. */
    bool rows_have_shifted;               /* Since then, an id that is a row number has got another record. */
    bool categorised, changed;
    bool keeps_tracks;
    bool has_been_taken; /* A world has been. */
    bool has_movers;     /* In the last world taken. */
    bool has_new_fixes;  /* Since then. */
} adx_table;

/* Which moment a world shows. */
typedef struct {
    int64_t time_ms;
    bool is_estimated; /* Otherwise each object is at its last fix. */
    bool has_movements;
    adx_use use;
} adx_view;

/* Makes an empty table follow how its objects move. */
void adx_table_keep_tracks(adx_table *table);
void adx_table_drop_tracks(adx_table *table);
adx_outcome adx_table_set(adx_table *table, const adx_update *update);
/* Likewise, where the caller has already looked for the row. */
adx_outcome adx_table_set_row(adx_table *table, adx_row *row, const adx_update *update);
adx_owner adx_table_owner(const adx_table *table, const adx_row *row);
/* Notes that a snapshot lists the row's object, if that is the owner's. The row may be NULL. */
void adx_table_mark_seen(const adx_table *table, adx_row *row, adx_owner owner);
adx_row *adx_table_find(const adx_table *table, const char *id, size_t id_size);
void adx_table_remove(adx_table *table, adx_row *row);
/* Removes the objects of this owner's feed that were last reported between these times. Returns how many. */
uint32_t adx_table_expire(adx_table *table, adx_owner owner, int64_t after_ms, int64_t before_ms);
/* Removes the objects whose last report's own lifetime has run out. Returns how many. */
uint32_t adx_table_end_lifetimes(adx_table *table, int64_t now_ms);
/* Ends a snapshot. If it was `whole`, removes those of the owner's objects that it lacked. */
void adx_table_sweep(adx_table *table, adx_owner owner, bool whole);
/* Takes out of every record the attributes that no record has, and says in `is_used` which remain. */
void adx_table_drop_unused_fields(adx_table *table, size_t attribute_count, bool is_used[ADX_ATTRIBUTES_MAX]);
/* Puts a stored object in the row `number`, which is beyond all others. False if it is not sound. */
bool adx_table_restore(adx_table *table, uint32_t number, const adx_row *row, adx_owner owner, const uint8_t *record);

/* Where a row's object is so long after its fix. The table must keep tracks. */
adx_estimate adx_table_estimate(const adx_table *table, const adx_row *row, int64_t after_ms, adx_use use);
/* The clock has stepped back to `now_ms`. This moves the times that are now in the future back with it. */
void adx_table_step_back(adx_table *table, int64_t now_ms, int64_t step_ms);

/* Sets the world's objects, records and vacated points. They last until the next call, whatever happens to the table.
 */
void adx_table_take_world(adx_table *table, const adx_view *view, adx_world *world);
void adx_table_free(adx_table *table);

static inline bool adx_is_on_air(const adx_row *row)
{
    return (row->flags & (ADX_ROW_LIVE | ADX_ROW_HIDDEN)) == ADX_ROW_LIVE;
}

/* One past the last row. C forbids adding even 0 to NULL. */
static inline const adx_row *adx_table_end(const adx_table *table)
{
    return table->rows ? table->rows + table->row_count : NULL;
}

static inline const uint8_t *adx_table_record(const adx_table *table, const adx_row *row)
{
    return table->records.bytes + row->record;
}

#endif
