/* The time of a live report. A report whose time cannot be true is dated by its arrival. */
#include "broadcaster/core/intake/rules.h"

#include <stdlib.h>

enum {
    /* A feed may list a vehicle that was last heard a few years ago. A clock that has been reset, or whose GPS week has
     * rolled over, is further back. */
    RESET_YEARS = 5,
    DAY_NUMBER_NEAR_DAYS = 366,
    WINDOW_REPORTS = 200,
    LATE_REPORTS_MIN = 3,
};

static int64_t time_as_meant(adx_batch *batch, const adx_report *report)
{
    int64_t now_ms = batch->station->now_ms;
    if (report->day_number == 0 ||
        llabs(adx_day_number_ms(report->day_number) - now_ms) > DAY_NUMBER_NEAR_DAYS * ADX_DAY_MS)
        return report->time_ms;
    adx_batch_notify(batch, (adx_notice){ADX_NOTICE_DAY_NUMBERS});
    return adx_day_number_ms(report->day_number);
}

/* ADX_NOTICE_CODES if the time is plausible. */
static adx_notice_code find_flaw(double ttl_s, const adx_row *row, int64_t time_ms, int64_t now_ms)
{
    bool is_expired = ttl_s >= 0 && (double)(now_ms - time_ms) > ttl_s * 1e3;
    if (adx_is_tiny_time(time_ms))
        return ADX_NOTICE_TINY_TIME;
    if (time_ms > now_ms + ADX_FUTURE_MS)
        return ADX_NOTICE_FUTURE_TIME;
    if (is_expired && time_ms % ADX_DAY_MS == 0)
        return ADX_NOTICE_DATE_ONLY;
    if (is_expired && now_ms - time_ms > RESET_YEARS * ADX_YEAR_MS)
        return ADX_NOTICE_TIME_YEARS_BEHIND;
    bool has_fallen_back = row && adx_is_somewhere(row->at) && row->time_ms - time_ms > ADX_YEAR_MS;
    return has_fallen_back ? ADX_NOTICE_TIME_YEARS_BEHIND : ADX_NOTICE_CODES;
}

void adx_date_update(adx_batch *batch, const adx_report *report, const adx_row *row, adx_update *update)
{
    adx_source *source = batch->source;
    int64_t now_ms = batch->station->now_ms;
    update->time_ms = now_ms;
    update->dated = false;
    /* A file's undated row must not outlast the dated ones of its object. */
    if (batch->carrier == ADX_IN_FILE)
        update->flags |= ADX_ROW_UNDATED;
    if (report->time_ms == ADX_NO_TIME || adx_source_has_no_times(source))
        return;
    int64_t time_ms = time_as_meant(batch, report);
    adx_notice_code flaw = find_flaw(adx_station_ttl_s(batch->station, source), row, time_ms, now_ms);
    if (flaw == ADX_NOTICE_CODES) {
        update->time_ms = time_ms;
        update->dated = true;
        return;
    }
    update->flags |= ADX_ROW_UNDATED;
    adx_batch_notify(batch, (adx_notice){flaw, .time_ms = time_ms});
}

void adx_count_timeliness(adx_batch *batch, const adx_update *update, adx_outcome outcome)
{
    adx_source *source = batch->source;
    double ttl_s = adx_station_ttl_s(batch->station, source);
    if (!update->dated || outcome > ADX_LATE)
        return;
    source->dated++;
    source->late += outcome == ADX_LATE;
    source->expired += ttl_s >= 0 && (double)(batch->station->now_ms - update->time_ms) > ttl_s * 1e3;
}

void adx_warn_of_timeliness(adx_batch *batch)
{
    adx_source *source = batch->source;
    if (2 * source->expired > source->dated)
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_MOSTLY_EXPIRED});
    if (2 * source->late > source->dated && source->late >= LATE_REPORTS_MIN)
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_MOSTLY_LATE});
    while (source->dated > WINDOW_REPORTS) {
        source->dated /= 2;
        source->late /= 2;
        source->expired /= 2;
    }
}

void adx_warn_of_repeated_hour(adx_batch *batch, const adx_update *update, const adx_row *row)
{
    const int64_t minute_ms = 60000;
    int64_t behind_ms = row->time_ms - update->time_ms;
    if (!batch->source->options.time_zone && behind_ms > 50 * minute_ms && behind_ms <= 60 * minute_ms)
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_HOUR_REPEATED, .text = update->id});
}
