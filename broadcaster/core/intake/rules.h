/* The steps of the intake, a file each. */
#ifndef ADX_RULES_H
#define ADX_RULES_H

#include "broadcaster/core/intake/intake.h"
#include "broadcaster/core/station/internal.h"

#define ADX_DAY_MS INT64_C(86400000)
#define ADX_YEAR_MS (365 * ADX_DAY_MS)

enum {
    ADX_FUTURE_MS = 60000,    /* A clock may be ahead by so much. */
    ADX_TINY_TIME_MS = 64000, /* AIS counts the seconds of the minute up to 63. */
};

/* filter.c */
bool adx_passes_where(adx_batch *batch, const adx_report *report);
bool adx_passes_while(const adx_source *source, const adx_report *report);
void adx_note_asked_names(adx_source *source, const adx_report *report);
void adx_warn_of_unmatched_names(adx_batch *batch);

/* identity.c: puts the object's id in the station's scratch buffer, with a NUL. */
adx_outcome adx_settle_id(adx_batch *batch, const adx_report *report, bool *is_row_number);
/* Says so if the update is about to replace what may be another object. */
void adx_warn_of_merging(adx_batch *batch, const adx_report *report, const adx_row *row, const adx_update *update);

/* position.c */
adx_outcome adx_settle_position(adx_batch *batch, const adx_report *report, adx_update *update);
void adx_warn_of_degrees(adx_batch *batch);

/* record.c: follows the id in the scratch buffer with the fields. */
adx_outcome adx_add_fields(adx_batch *batch, const adx_report *report);
/* Takes back all attribute names but the first `kept`. */
void adx_forget_attributes(adx_station *station, uint32_t kept);

/* velocity.c */
adx_reported adx_reported_velocity(adx_batch *batch, const adx_report *report);
/* A hash of its line, or 0. */
uint16_t adx_reported_line(const adx_source *source, const adx_report *report);

/* live_times.c: sets the update's time, and whether others may be late by it. */
void adx_date_update(adx_batch *batch, const adx_report *report, const adx_row *row, adx_update *update);
void adx_count_timeliness(adx_batch *batch, const adx_update *update, adx_outcome outcome);
void adx_warn_of_timeliness(adx_batch *batch);
void adx_warn_of_repeated_hour(adx_batch *batch, const adx_update *update, const adx_row *row);

/* file_times.c */
void adx_add_to_replay(adx_batch *batch, const adx_report *report, const adx_update *update);
void adx_begin_replay(adx_batch *batch);

/* snapshot.c: whose the object is, and whether the batch may remove that owner's other objects. */
adx_owner adx_owner_in(const adx_batch *batch, bool is_row_number);
bool adx_replaces_objects(const adx_batch *batch, bool is_row_number);

static inline void adx_batch_notify(adx_batch *batch, adx_notice notice)
{
    adx_station_notify_once(batch->station, batch->source, notice);
}

static inline bool adx_is_tiny_time(int64_t time_ms)
{
    return time_ms >= 0 && time_ms < ADX_TINY_TIME_MS && time_ms % 1000 == 0;
}

#endif
