/* One input of a station: how it is read, how it is doing, and what the intake remembers of it. */
#ifndef ADX_SOURCE_H
#define ADX_SOURCE_H

#include "broadcaster/core/basics/config.h"
#include "broadcaster/core/objects/recent.h"
#include "broadcaster/core/objects/table.h"
#include "broadcaster/core/station/health.h"

enum { ADX_SOURCE_NAME_SIZE = 256, ADX_PATH_SIZE = 256 };

/* What follows from a source's options, and so is dropped when they change. Only the source's own thread uses it. */
typedef struct {
    adx_names known_names; /* And for each, in `numbers`, its attribute's number from 1, or 0 if it is not kept. */
    adx_buffer numbers;
    uint32_t attributes_epoch; /* Those numbers hold while this is the station's. */
    adx_names ranked_names;    /* And for each, in `ranks`, how likely it is to be the speed or the course. */
    adx_buffer ranks;
    adx_recent aliases;    /* A reader's own: which object goes by which other name. */
    adx_names asked_names; /* The names in its options, and for each, in `matches`, whether a report has had it. */
    adx_buffer matches;
    char list[ADX_PATH_SIZE]; /* Where its JSON was last found to have the objects. */
    bool has_list;
    int8_t lat_first;      /* Of two coordinates in one field: 1, -1, or 0 while no report has shown it. */
    int64_t last_local_ms; /* The last time that was read by the feed's zone, or 0. */
    uint64_t noticed;      /* A bit for each adx_notice_code that has been given. */
    uint32_t remarks;      /* Likewise, for what the source's reader logs only once. */
} adx_source_notes;

typedef struct adx_source {
    struct adx_source *next;
    char name[ADX_SOURCE_NAME_SIZE]; /* For messages. */
    const char *feed_name;           /* That of its [feed NAME], or NULL. */
    adx_feed_options options;
    double ttl_s;      /* Below 0, that of the station. */
    uint32_t id_level; /* Of an MQTT topic, from 1; or 0. */
    adx_owner owner;
    adx_health health;
    adx_source_notes notes;
    adx_recent entities;           /* For GTFS-realtime: the id of each entity's vehicle. */
    adx_recent snapshot_times;     /* By topic. */
    uint32_t dated, late, expired; /* Of its latest reports. */
    uint64_t file_mark;            /* A hash of its file and of how that is read. */
    bool is_quiet;                 /* Nothing that is said only once of a source is said of it. */
    bool has_row_ids;
    bool has_placed;    /* It has given a position. */
    bool ends_its_rows; /* Its last whole CSV ended with a line end. */
} adx_source;

void adx_source_init(adx_source *source, const char *name, const char *feed_name, const adx_feed_options *options);
void adx_source_set_options(adx_source *source, const adx_feed_options *options);
void adx_source_free(adx_source *source);
/* ADX_MAIN_FEED for NULL. It is stored, so it must stay the same in later releases. */
adx_owner adx_feed_owner(const char *feed_name);

static inline bool adx_source_has_noticed(const adx_source *source, adx_notice_code code)
{
    return source->is_quiet || (source->notes.noticed >> code & 1);
}

static inline bool adx_source_has_no_times(const adx_source *source)
{
    return source->options.columns[ADX_TIME] == adx_no_column;
}

#endif
