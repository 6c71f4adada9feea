/* Passes a reader's reports to the intake, and names those that are dropped. */
#include "broadcaster/feeds/feed.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { SKIPS_NAMED = 5, CAUSE_SIZE = 700 };

static void describe(const adx_feed *feed, adx_fault *fault, const char *cause)
{
    const char *name = feed->batch.source->name;
    if (feed->line > 0)
        adx_fault_set(fault, "%s:%zu: %s", name, feed->line, cause);
    else if (feed->batch.reports > 0)
        adx_fault_set(fault, "%s: report %zu: %s", name, feed->batch.reports, cause);
    else
        adx_fault_set(fault, "%s: %s", name, cause);
}

static void name_skip(adx_feed *feed, const char *cause)
{
    adx_fault fault;
    size_t bad_before = feed->skipped++ - feed->unplaced;
    if (bad_before >= SKIPS_NAMED)
        return;
    describe(feed, &fault, cause);
    if (bad_before == 0)
        feed->first_skip = fault;
    if (!feed->terse)
        adx_log("%s; skipped", fault.text);
}

void adx_feed_skip(adx_feed *feed, const char *id, const char *format, ...)
{
    char cause[CAUSE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    feed->batch.reports++;
    name_skip(feed, cause);
    adx_station_count(adx_host_lock(feed->host), ADX_MALFORMED);
    if (id)
        adx_batch_keep(&feed->batch, id);
    adx_host_unlock(feed->host);
}

static bool has_remarked(const adx_source *source, adx_remark remark)
{
    return source->is_quiet || (source->notes.remarks >> remark & 1);
}

void adx_feed_remark(adx_feed *feed, adx_remark remark, const char *format, ...)
{
    adx_source *source = feed->batch.source;
    char text[1024];
    va_list arguments;
    if (has_remarked(source, remark))
        return;
    source->notes.remarks |= 1U << remark;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    adx_log("%s: %s", source->name, text);
}

void adx_feed_fail(adx_feed *feed, const char *format, ...)
{
    char cause[CAUSE_SIZE];
    va_list arguments;
    if (feed->failed)
        return;
    feed->failed = true;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    describe(feed, &feed->fault, cause);
}

bool adx_feed_list(adx_feed *feed, adx_listing listing, int64_t header_ms)
{
    adx_host_lock(feed->host);
    bool is_wanted = adx_batch_list(&feed->batch, listing, header_ms);
    adx_host_unlock(feed->host);
    feed->lists += is_wanted;
    return is_wanted;
}

/* Objects without a fix are common, so they do not crowd the bad rows out of those that are named. */
static void note_unplaced(adx_feed *feed, const char *cause, bool is_named)
{
    adx_fault fault;
    if (feed->unplaced < SKIPS_NAMED) {
        describe(feed, &fault, cause);
        if (feed->skipped == 0)
            feed->first_skip = fault;
        if (is_named && !feed->terse)
            adx_log("%s; skipped", fault.text);
    }
    feed->skipped++;
    feed->unplaced++;
}

/* Receivers without a fix give no numbers, or 0,0, or in AIS 181,91. Any other number out of range is a fault. */
static bool admits_no_fix(const adx_report *report)
{
    return report->lacks_position || !(report->x < 0 || report->x > 0) || (report->x == 181 && report->y == 91);
}

static bool fails_file(const adx_feed *feed, const adx_report *report, adx_outcome outcome)
{
    if (feed->batch.carrier != ADX_IN_FILE || report->lacks_position)
        return false;
    return outcome >= ADX_OVER_RECORD || (outcome == ADX_OTHER_SPACE && feed->used == 0);
}

void adx_feed_report(adx_feed *feed, const adx_report *report)
{
    const adx_station *station = adx_host_lock(feed->host);
    const adx_object_store *store = adx_station_store(station);
    adx_outcome outcome = adx_batch_take(&feed->batch, report);
    const char *cause = adx_outcome_causes[outcome];
    if (feed->terse && feed->batch.carrier != ADX_IN_FILE)
        adx_log_dropped(station, feed->batch.source->name, outcome);
    if (outcome == ADX_OTHER_SPACE && !store->space_settled && feed->batch.carrier == ADX_IN_FILE) {
        feed->failed = true;
        adx_explain_space_flaw(&store->flaw, &feed->fault);
    }
    adx_host_unlock(feed->host);
    if (outcome == ADX_FILTERED)
        feed->filtered++;
    else if (outcome == ADX_ATTRIBUTES_ONLY || (outcome == ADX_NO_FIX && admits_no_fix(report)))
        note_unplaced(feed, report->lacks_position ? "it has no position" : cause, outcome == ADX_NO_FIX);
    else if (outcome < ADX_NO_FIX)
        feed->used++;
    else if (fails_file(feed, report, outcome))
        adx_feed_fail(feed, "object %.60s: %s", report->id ? report->id : "without an id", cause);
    else
        name_skip(feed, cause);
}

void adx_feed_log_columns(adx_feed *feed, char *const *names, const adx_columns *columns, const char *other_id)
{
    adx_source *source = feed->batch.source;
    bool has_id_level = feed->batch.topic && source->id_level;
    char text[800] = "";
    if (has_remarked(source, ADX_REMARK_COLUMNS))
        return;
    for (int role = has_id_level ? ADX_ID + 1 : ADX_ID; role < ADX_ROLES; role++)
        if (columns->at[role] >= 0)
            snprintf(text + strlen(text), sizeof text - strlen(text), ", %s from \"%.64s\"", adx_role_names[role],
                     names[columns->at[role]]);
    if (has_id_level)
        other_id = "a level of the topic";
    else if (!other_id)
        other_id = feed->batch.topic ? "the topic" : "the row's number";
    if (columns->at[ADX_ID] < 0 || has_id_level)
        snprintf(text + strlen(text), sizeof text - strlen(text), ", id from %s", other_id);
    adx_feed_remark(feed, ADX_REMARK_COLUMNS, "taking %s", text + 2);
}
