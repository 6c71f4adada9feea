#include "client_sdk/features/uncertainty.h"

#include "index_formats/air/numbers/fixed.h"
#include "index_formats/air/numbers/real.h"

uint64_t adx_speed_square(const adx_space *space, const adx_entry *entry, uint64_t *east_square)
{
    int64_t east_scale = INT64_C(1) << ADX_SPEED_BITS;
    if (adx_is_globe(space))
        east_scale = (int64_t)(adx_origin_at(space, entry->at).cosine >> (ADX_FIXED_BITS - ADX_SPEED_BITS));
    int64_t east = adx_velocity_axis(entry->velocity, true) * east_scale;
    int64_t north = adx_velocity_axis(entry->velocity, false) * (INT64_C(1) << ADX_SPEED_BITS);
    *east_square = (uint64_t)(east * east);
    return *east_square + (uint64_t)(north * north);
}

double adx_speed_m_s(const adx_space *space, adx_velocity velocity, uint64_t square)
{
    int exponent = (int)adx_velocity_exponent(velocity) - ADX_EXPONENT_MAX - ADX_SPEED_BITS;
    double units_a_second = adx_soft_real(1000 * (int64_t)adx_root(square, 0), exponent);
    return adx_real_multiply(units_a_second, adx_space_unit_m(space));
}

/* To the nearest. */
static uint32_t thousandths_of(double value)
{
    uint64_t halves = (uint64_t)adx_real_floor(adx_real_multiply(value, 1e3), 1);
    return (uint32_t)ADX_MIN((halves + 1) / 2, UINT32_MAX);
}

adx_mover_traits adx_traits_at_rest(const adx_space *space, uint64_t cosine)
{
    adx_mover_traits traits = {ADX_AT_REST, 0, thousandths_of(adx_space_unit_m(space)), ADX_WHOLE_COSINE};
    if (adx_is_globe(space))
        traits.cosine = (uint32_t)(cosine >> (ADX_FIXED_BITS - ADX_COSINE_BITS));
    return traits;
}

void adx_traits_take_movement(adx_mover_traits *traits, const adx_space *space, const adx_entry *entry)
{
    uint64_t east_square;
    ADX_ASSERT(adx_entry_moves(entry));
    traits->kind = adx_movement_kind_of(entry->velocity);
    traits->speed_mm_s = 0;
    if (traits->kind == ADX_MOVING)
        traits->speed_mm_s =
            thousandths_of(adx_speed_m_s(space, entry->velocity, adx_speed_square(space, entry, &east_square)));
}

adx_mover_traits adx_entry_traits(const adx_space *space, const adx_entry *entry)
{
    adx_mover_traits traits = adx_traits_at_rest(space, adx_origin_at(space, entry->at).cosine);
    adx_traits_take_movement(&traits, space, entry);
    return traits;
}

bool airdex_result_velocity_is_known(const airdex_result *result)
{
    const adx_entry *entry = adx_result_entry(result);
    return adx_entry_moves(entry) && entry->velocity != ADX_UNKNOWN_VELOCITY;
}

bool airdex_result_uncertainty(const airdex_result *result, uint32_t after_ms, double *metres)
{
    const adx_entry *entry = adx_result_entry(result);
    if (!adx_entry_moves(entry))
        return false;
    const adx_header *header = &adx_client_link(adx_result_client(result))->header;
    if (!adx_trust_is_sent(&header->trust))
        return false;
    adx_mover_traits traits = adx_entry_traits(&header->space, entry);
    uint64_t age_ms = UINT64_C(1000) * adx_age_unpack(entry->age) + after_ms;
    uint64_t radius_mm = adx_uncertainty_mm(&header->trust, &traits, (uint32_t)ADX_MIN(age_ms, INT32_MAX));
    *metres = adx_real_divide(adx_real_of((int64_t)radius_mm), 1e3);
    return true;
}
