/* Whether a report's two numbers are a position in the station's space. */
#include "broadcaster/core/intake/rules.h"

#include <math.h>

static bool fits_degrees(double x, double y)
{
    return fabs(x) <= 180 && fabs(y) <= 90;
}

/* Receivers without a fix say 0,0, and AIS says 181,91. */
static adx_outcome check_fix(const adx_space *space, double x, double y)
{
    enum { METRES_FROM = 1000 };
    if (!adx_is_globe(space)) {
        double limit = adx_space_real(space, ADX_PLANE_LIMIT);
        return fabs(x) <= limit && fabs(y) <= limit ? ADX_APPLIED : ADX_NO_FIX;
    }
    if (isfinite(x + y) && fmin(fabs(x), fabs(y)) >= METRES_FROM)
        return ADX_PROJECTED;
    return fits_degrees(x, y) && (x != 0 || y != 0) ? ADX_APPLIED : ADX_NO_FIX;
}

/* Metres are seldom given to less than a centimetre, and degrees nearly always are. */
static void note_xy(adx_batch *batch, double x, double y)
{
    const double tolerance = 1e-6;
    batch->has_far_xy = batch->has_far_xy || !fits_degrees(x, y);
    batch->has_fine_xy =
        batch->has_fine_xy || fabs(remainder(x, 0.01)) > tolerance || fabs(remainder(y, 0.01)) > tolerance;
}

adx_outcome adx_settle_position(adx_batch *batch, const adx_report *report, adx_update *update)
{
    adx_station *station = batch->station;
    airdex_space asked = (airdex_space)batch->source->options.space;
    airdex_space space = report->space == AIRDEX_PLANE && asked == AIRDEX_GLOBE ? AIRDEX_GLOBE : report->space;
    update->at = ADX_NOWHERE;
    if (report->lacks_position)
        return ADX_APPLIED;
    if (!station->store.space_settled && (space || !isnan(report->x))) {
        airdex_space first = space ? space : asked;
        if (!adx_store_settle_space(&station->store, first ? first : AIRDEX_GLOBE))
            return ADX_OTHER_SPACE;
    }
    if (space && (space == AIRDEX_GLOBE) != adx_is_globe(&station->store.space))
        return ADX_OTHER_SPACE;
    adx_outcome outcome = check_fix(&station->store.space, report->x, report->y);
    if (outcome != ADX_APPLIED)
        return outcome;
    if (space == AIRDEX_PLANE && !asked && !batch->has_far_xy)
        note_xy(batch, report->x, report->y);
    update->at = adx_space_round(&station->store.space, report->x, report->y);
    update->flags |= adx_store_covers(&station->store, update->at) ? 0 : ADX_ROW_HIDDEN;
    return ADX_APPLIED;
}

void adx_warn_of_degrees(adx_batch *batch)
{
    if (batch->has_fine_xy && !batch->has_far_xy)
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_LOOKS_LIKE_DEGREES});
}
