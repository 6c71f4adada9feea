#include "client_sdk/features/uncertainty.h"

#include "index_formats/air/numbers/fixed.h"

adx_mover_traits adx_entry_traits(const adx_space *space, const adx_entry *entry)
{
    ADX_ASSERT(adx_entry_moves(entry));
    adx_mover_traits traits = {ADX_AT_REST, adx_entry_speed_m_s(space, entry), adx_space_unit_m(space), -1};
    if (entry->velocity != 0)
        traits.kind = adx_velocity_moves(entry->velocity) ? ADX_MOVING : ADX_UNKNOWN_MOVEMENT;
    if (adx_is_globe(space))
        traits.cosine = (double)adx_origin_at(space, entry->at).cosine / (double)ADX_ONE;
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
    *metres = adx_uncertainty_m(&header->trust, &traits, adx_age_unpack(entry->age) + after_ms / 1e3);
    return true;
}
