/* How a result moves. */
#include "client_sdk/features/uncertainty.h"
#include "index_formats/air/geometry/movement.h"
#include "index_formats/air/numbers/fixed.h"
#include "index_formats/air/numbers/real.h"

enum { COURSE_BITS = 40 };

static const adx_entry *moving_entry(const airdex_result *result)
{
    const adx_entry *entry = adx_result_entry(result);
    return adx_entry_moves(entry) ? entry : NULL;
}

/* Clockwise from north, given the squares of the speed to the east and of the whole speed. */
static double course_of(adx_velocity velocity, uint64_t east_square, uint64_t square)
{
    double share = adx_real_divide(adx_real_of((int64_t)east_square), adx_real_of((int64_t)square));
    uint64_t from_north = adx_fixed_angle((uint64_t)adx_real_floor(share, ADX_FIXED_BITS));
    int64_t right_angle = INT64_C(1) << COURSE_BITS;
    int64_t angle = (int64_t)(from_north >> (ADX_FIXED_BITS - COURSE_BITS));
    if (adx_velocity_axis(velocity, false) < 0)
        angle = 2 * right_angle - angle;
    if (adx_velocity_axis(velocity, true) < 0 && angle > 0)
        angle = 4 * right_angle - angle;
    return adx_soft_real(90 * angle, -COURSE_BITS);
}

static void describe_velocity(const adx_space *space, const adx_entry *entry, airdex_motion *motion)
{
    uint64_t east_square;
    uint64_t square = adx_speed_square(space, entry, &east_square);
    motion->speed_m_s = adx_speed_m_s(space, entry->velocity, square);
    motion->is_at_rest = square == 0;
    motion->course_degrees = square == 0 ? 0 : course_of(entry->velocity, east_square, square);
}

bool airdex_query_motion(const airdex_query *query, const airdex_result *result, airdex_motion *motion)
{
    const adx_entry *entry = moving_entry(result);
    int64_t details_ms;
    if (!entry)
        return false;
    const airdex_client *client = adx_result_client(result);
    *motion = (airdex_motion){.age_s = adx_age_unpack(entry->age)};
    describe_velocity(&adx_client_link(client)->header.space, entry, motion);
    motion->has_details = adx_details_time(client, result->id, &details_ms);
    if (motion->has_details)
        motion->details_age_ms = adx_query_findings(query)->time_ms - details_ms;
    return true;
}

void airdex_result_position_after(const airdex_result *result, uint32_t after_ms, double *x, double *y)
{
    const adx_entry *entry = moving_entry(result);
    *x = result->x;
    *y = result->y;
    if (!entry)
        return;
    const adx_space *space = &adx_client_link(adx_result_client(result))->header.space;
    adx_point at = adx_move(space, entry->at, entry->velocity, after_ms);
    *x = adx_space_real(space, at.x);
    *y = adx_space_real(space, at.y);
}
