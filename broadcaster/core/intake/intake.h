/* The one way into the table. Readers turn bytes into reports, and the rules here apply to those of every source and
 * format. docs/feeds.md states the rules. */
#ifndef ADX_INTAKE_H
#define ADX_INTAKE_H

#include "broadcaster/core/station/station.h"
#include "platform/text/values.h"

enum { ADX_FASTEST_M_S = 12000 }; /* A greater speed in a report cannot be true. */

typedef enum {
    ADX_ATTRIBUTE,
    ADX_ON_REQUEST, /* It is sent only if the list of attributes to keep names it. */
    ADX_NOT_SENT,   /* It is on air as the id, the position or the categories, and is here for the filter. */
} adx_pair_use;

typedef struct {
    const char *name, *value;
    adx_pair_use use;
} adx_pair;

typedef struct {
    const char *id;         /* NULL if it has none. */
    const char *scope;      /* Where a format's ids are unique only among one kind or one operator, that; or NULL. */
    const char *categories; /* NULL leaves them be, as it does the attributes not named. */
    const adx_pair *pairs;
    size_t pair_count;
    double x, y;
    int64_t time_ms;           /* Or ADX_NO_TIME. */
    double day_number;         /* The time as it was written, if that could be a spreadsheet's days; or 0. */
    airdex_space space;        /* With AIRDEX_ANY_SPACE, the station's. */
    adx_speed_unit speed_unit; /* Where the format has one. */
    bool deleted, lacks_position;
    bool id_is_row_number; /* Its id is only its row's number in a list. */
    bool id_is_global;     /* Its id is an MMSI or an ICAO address, and means one object in every feed. */
    bool id_is_mmsi;
    bool departs;        /* Its object goes at its time, which in a file with times is when that is played. */
    uint32_t lifetime_s; /* If it is not 0, the object goes so long after this report, unless another comes. */
    bool is_called_date; /* The name of its time's column has "date" in it. */
    bool is_coarse;      /* Its position is rounded to hundreds of metres. */
    bool has_velocity;   /* The format gives `velocity` as numbers, so the attributes are not searched for it. */
    adx_reported velocity;
} adx_report;

typedef enum { ADX_STREAMED, ADX_POLLED, ADX_IN_FILE } adx_carrier;

/* What a document's own form says of it. */
typedef enum {
    ADX_LOOSE_REPORTS,
    ADX_PLAIN_LIST,
    ADX_SNAPSHOT,     /* It lists all objects, as they are at one moment. */
    ADX_CHANGES_ONLY, /* It is of one moment too, but lists only some. */
} adx_listing;

/* The reports of one file, one reply or one message. Set the first members and zero the rest. */
typedef struct {
    adx_station *station;
    adx_source *source;
    adx_carrier carrier;
    const char *topic; /* Of an MQTT message, or NULL. */
    bool is_resumed;   /* The table already has this file's reports, up to the station's `played_ms`. */
    bool is_reload;    /* The file takes the place of an earlier one, while the station is on air. */

    adx_listing listing;
    size_t reports, reports_before_list;
    bool is_cut, is_outdated, has_row_numbers;
    bool is_later_page; /* The list at hand goes on from the one before. */
    bool is_partial;    /* The document says that there is more, which could not be had. */
    adx_recent listed;  /* In a snapshot, the time and the position that each id came with. */
    bool has_fine_xy, has_far_xy;
    adx_replay replay; /* A file's dated reports. */
    adx_buffer day_numbers;
    adx_names passed_ids; /* In a file, those that have passed the filter. */
    bool has_positions;   /* Some report has had one. */
    int64_t header_ms;    /* Of the list at hand, or ADX_NO_TIME. */
    bool has_other_times, suggests_days, has_global_ids;
} adx_batch;

/* Says what the next reports are, and gives the time in their header or ADX_NO_TIME. False if an earlier snapshot was
 * newer, so that this one must be passed over. */
bool adx_batch_list(adx_batch *batch, adx_listing listing, int64_t header_ms);
adx_outcome adx_batch_take(adx_batch *batch, const adx_report *report);
/* A row of this object could not be read, so the object stays as it is. */
void adx_batch_keep(adx_batch *batch, const char *id);
/* If it `was_read` and is whole, removes the objects that it lacks, and a file's replay begins. On a stream, the batch
 * may then take the next message. */
void adx_batch_end(adx_batch *batch, bool was_read);

/* Takes one report that comes without a feed. */
adx_outcome adx_station_take(adx_station *station, const adx_report *report);

/* The fields that a source's options name. */
const adx_names *adx_source_asked_names(adx_source *source);

#endif
