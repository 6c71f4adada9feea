/* Where a client that moves is, by --track or --gpsd. */
#include "client_sdk/listener/program/listen.h"
#include "client_sdk/query/query.h"
#include "platform/geo/metres.h"
#include "platform/io/clock.h"

#include <math.h>
#include <stdlib.h>

enum { POLL_NS = 50000000, HINT_S = 2 };

static bool await_fix(const adx_listener *l, adx_fault *fault)
{
    bool has_hinted = false;
    for (adx_gpsd_fix fix; !adx_gpsd_latest(l->whereabouts.gpsd, &fix) && !adx_stopping();) {
        if (!adx_whereabouts_check(l, fault))
            return false;
        if (fix.age_s >= HINT_S && !has_hinted)
            adx_log("--gpsd %s has no fix; waiting for one", l->options.gpsd);
        has_hinted = fix.age_s >= HINT_S;
        adx_sleep_until(adx_nanoseconds() + POLL_NS);
    }
    return true;
}

bool adx_whereabouts_open(adx_listener *listener, adx_fault *fault)
{
    const adx_listen_options *options = &listener->options;
    adx_whereabouts *w = &listener->whereabouts;
    bool has_past = false;
    for (uint32_t i = 0; i < options->query_count; i++)
        has_past = has_past || options->queries[i].spec.kind == &adx_kind_past;
    if (options->track && !adx_track_read(options->track, has_past, &w->track, fault))
        return adx_fault_set(fault, "--track %s", fault->text);
    if (!options->gpsd || options->inspect)
        return true;
    w->gpsd = adx_gpsd_open(options->gpsd, fault);
    return w->gpsd && await_fix(listener, fault);
}

void adx_whereabouts_close(adx_whereabouts *whereabouts)
{
    adx_gpsd_close(whereabouts->gpsd);
    free(whereabouts->track.numbers);
    free(whereabouts->track.times_ms);
}

airdex_space adx_whereabouts_space(const adx_listener *listener)
{
    adx_points_space named = listener->whereabouts.track.space;
    return named ? (airdex_space)named : adx_listen_space(&listener->options);
}

bool adx_whereabouts_check(const adx_listener *listener, adx_fault *fault)
{
    adx_gpsd_fix fix;
    double timeout_s = listener->options.timeout_s;
    if (listener->whereabouts.gpsd && !adx_gpsd_latest(listener->whereabouts.gpsd, &fix) && timeout_s > 0 &&
        fix.age_s >= timeout_s)
        return adx_fault_set(fault, "--gpsd %s has had no fix for %g s", listener->options.gpsd, timeout_s);
    return true;
}

/* An approach is given where the client is now, and the SDK carries that forward to the answer's time. */
static airdex_fix by_gpsd(adx_asker *asker, int64_t cycle_ms)
{
    adx_whereabouts *w = &asker->listener->whereabouts;
    adx_gpsd_fix fix;
    bool was_unknown = w->is_unknown;
    w->is_unknown = !adx_gpsd_latest(w->gpsd, &fix);
    if (w->is_unknown != was_unknown)
        adx_log("--gpsd %s has %s", asker->listener->options.gpsd,
                w->is_unknown ? "no fix; there are no answers until it has" : "a fix again");
    asker->session.approach.speed_m_s = fix.speed_m_s;
    asker->session.approach.course_degrees = fix.course_degrees;
    bool is_carried = asker->listener->live && asker->session.approach.ahead_s >= 0;
    double gone_m = is_carried ? fix.speed_m_s * fix.age_s : 0;
    airdex_fix now = {cycle_ms, fix.lon, fix.lat};
    adx_globe_shift(&now.x, &now.y, adx_vector_along(gone_m, fix.course_degrees));
    if (!w->is_unknown)
        adx_session_note_fix(&asker->session, now);
    return now;
}

static airdex_fix row_of(const adx_points *track, size_t row, int64_t time_ms)
{
    const double *numbers = track->numbers + 2 * ADX_MIN(row, track->rows - 1);
    return (airdex_fix){time_ms, numbers[0], numbers[1]};
}

/* Cycles that the client slept through are taken to have been of one length. */
static airdex_fix by_cycles(adx_asker *asker, uint32_t cycles, int64_t cycle_ms)
{
    const adx_whereabouts *w = &asker->listener->whereabouts;
    const adx_header *header = &adx_client_link(asker->session.clients[0])->header;
    double length_ms = (double)header->slot_ns * header->layout.slots / 1e6;
    if (asker->cycle_ms && cycles > asker->cycles)
        length_ms = (double)(cycle_ms - asker->cycle_ms) / (cycles - asker->cycles);
    for (uint32_t row = asker->cycle_ms ? asker->cycles + 1 : 0; row < cycles && row < w->track.rows; row++)
        adx_session_note_fix(&asker->session, row_of(&w->track, row, cycle_ms - llround(length_ms * (cycles - row))));
    adx_session_note_fix(&asker->session, row_of(&w->track, cycles, cycle_ms));
    return row_of(&w->track, cycles, cycle_ms);
}

static airdex_fix by_even_steps(adx_asker *asker, int64_t cycle_ms)
{
    const adx_points *track = &asker->listener->whereabouts.track;
    size_t last = track->rows - 1;
    double step_ms = asker->asked->spec.as.past.seconds * 1e3 / (double)ADX_MAX(last, 1);
    for (size_t row = 0; row <= last; row++)
        adx_session_note_fix(&asker->session, row_of(track, row, cycle_ms - llround(step_ms * (double)(last - row))));
    return row_of(track, last, cycle_ms);
}

/* The client is taken to be at its last fix up to the cycle's time. */
static airdex_fix by_times(adx_asker *asker, int64_t cycle_ms)
{
    const adx_points *track = &asker->listener->whereabouts.track;
    const airdex_past *past = &asker->session.past;
    int64_t noted_ms = past->fix_count > 0 ? past->fixes[past->fix_count - 1].time_ms : INT64_MIN;
    size_t latest = 0;
    for (size_t row = 0; row < track->rows && (row == 0 || track->times_ms[row - 1] < cycle_ms); row++) {
        if (track->times_ms[row] > noted_ms)
            adx_session_note_fix(&asker->session, row_of(track, row, track->times_ms[row]));
        if (track->times_ms[row] <= cycle_ms)
            latest = row;
    }
    return row_of(track, latest, cycle_ms);
}

void adx_whereabouts_locate(void *context, uint32_t cycles, double *x, double *y)
{
    adx_asker *asker = context;
    adx_whereabouts *w = &asker->listener->whereabouts;
    int64_t cycle_ms = adx_client_link(asker->session.clients[0])->stamp.time_ms;
    airdex_fix fix;
    if (w->gpsd)
        fix = by_gpsd(asker, cycle_ms);
    else if (w->track.times_ms)
        fix = by_times(asker, cycle_ms);
    else if (asker->asked->spec.kind == &adx_kind_past && !asker->listener->options.follow)
        fix = by_even_steps(asker, cycle_ms);
    else
        fix = by_cycles(asker, cycles, cycle_ms);
    asker->cycles = cycles;
    asker->cycle_ms = cycle_ms;
    *x = fix.x;
    *y = fix.y;
}
