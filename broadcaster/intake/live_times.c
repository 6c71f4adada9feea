/* The time of a live report. One that cannot be true gives way to the time of arrival. */
#include "broadcaster/intake/rules.h"
#include "platform/io/clock.h"

#include <stdlib.h>

enum {
    /* A feed may list a vehicle that was last heard a few years ago. A clock that has been reset, or whose GPS week has
     * rolled over, is further back. */
    RESET_YEARS = 5,
    DAY_NUMBER_NEAR_DAYS = 366,
    WINDOW_REPORTS = 200,
    LATE_REPORTS_MIN = 3,
};

static int64_t time_as_meant(adx_source *source, const adx_report *report, int64_t now_ms)
{
    if (report->day_number == 0 ||
        llabs(adx_day_number_ms(report->day_number) - now_ms) > DAY_NUMBER_NEAR_DAYS * ADX_DAY_MS)
        return report->time_ms;
    adx_source_say(source, ADX_SAID_DAY_NUMBERS,
                   "reading its times as a spreadsheet's day numbers, unless --time-unit seconds says otherwise");
    return adx_day_number_ms(report->day_number);
}

/* NULL if the time is plausible. */
static const char *find_flaw(double ttl_s, const adx_row *row, int64_t time_ms, int64_t now_ms, adx_remark *remark)
{
    bool is_expired = ttl_s >= 0 && (double)(now_ms - time_ms) > ttl_s * 1e3;
    *remark = ADX_SAID_TINY_TIME;
    if (adx_is_tiny_time(time_ms))
        return "is zero, or only the second of the minute";
    *remark = ADX_SAID_FUTURE;
    if (time_ms > now_ms + ADX_FUTURE_MS)
        return "is in the future";
    *remark = ADX_SAID_DATES;
    if (is_expired && time_ms % ADX_DAY_MS == 0)
        return "is a date without a time of day";
    *remark = ADX_SAID_JUMP;
    bool has_fallen_back = row && adx_is_somewhere(row->at) && row->time_ms - time_ms > ADX_YEAR_MS;
    if (has_fallen_back || (is_expired && now_ms - time_ms > RESET_YEARS * ADX_YEAR_MS))
        return "is years behind";
    return NULL;
}

void adx_date_update(adx_batch *batch, const adx_report *report, const adx_row *row, adx_update *update)
{
    adx_source *source = batch->source;
    int64_t now_ms = batch->station->is_simulated ? adx_station_now_ms(batch->station) : adx_coarse_wall_ms();
    adx_remark remark;
    char text[32];
    update->time_ms = now_ms;
    update->dated = false;
    /* A file's undated row must not outlast the dated ones of its object. */
    if (batch->carrier == ADX_IN_FILE)
        update->flags |= ADX_ROW_UNDATED;
    if (report->time_ms == ADX_NO_TIME || adx_source_has_no_times(source))
        return;
    int64_t time_ms = time_as_meant(source, report, now_ms);
    const char *flaw = find_flaw(adx_station_ttl_s(batch->station, source), row, time_ms, now_ms, &remark);
    if (!flaw) {
        update->time_ms = time_ms;
        update->dated = true;
        return;
    }
    update->flags |= ADX_ROW_UNDATED;
    if (!adx_source_has_said(source, remark))
        adx_source_say(
            source, remark,
            "the time %s %s, so such reports are dated by their arrival; --time-column names another column, or none",
            adx_format_time(time_ms, text), flaw);
}

void adx_count_timeliness(adx_batch *batch, const adx_update *update, adx_outcome outcome)
{
    adx_source *source = batch->source;
    double ttl_s = adx_station_ttl_s(batch->station, source);
    if (!update->dated || outcome > ADX_LATE)
        return;
    source->dated++;
    source->late += outcome == ADX_LATE;
    source->expired += ttl_s >= 0 && (double)(adx_station_now_ms(batch->station) - update->time_ms) > ttl_s * 1e3;
}

void adx_warn_of_timeliness(adx_batch *batch)
{
    adx_source *source = batch->source;
    if (2 * source->expired > source->dated)
        adx_source_say(source, ADX_SAID_EXPIRED,
                       "warning: most reports have expired when they arrive, so they are not on air; check --ttl and "
                       "the feed's clock and zone, or give --time-column none");
    if (2 * source->late > source->dated && source->late >= LATE_REPORTS_MIN)
        adx_source_say(source, ADX_SAID_LATE,
                       "warning: most reports are late, being older than their object's latest; check --id-column and "
                       "--time-column");
    while (source->dated > WINDOW_REPORTS) {
        source->dated /= 2;
        source->late /= 2;
        source->expired /= 2;
    }
}
