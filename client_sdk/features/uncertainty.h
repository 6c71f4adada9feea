/* How far off an object may be, for the features that allow for that. */
#ifndef ADX_UNCERTAINTY_H
#define ADX_UNCERTAINTY_H

#include "client_sdk/query/query.h"

static inline adx_movement_kind adx_movement_kind_of(adx_velocity velocity)
{
    if (velocity == 0)
        return ADX_AT_REST;
    return adx_velocity_moves(velocity) ? ADX_MOVING : ADX_UNKNOWN_MOVEMENT;
}

/* The traits of an object at rest, at a latitude with this cosine, in the form that adx_origin has it. */
adx_mover_traits adx_traits_at_rest(const adx_space *space, uint64_t cosine);
/* Gives the traits an entry's kind and speed. The entry must move, in the sense of adx_entry_moves. */
void adx_traits_take_movement(adx_mover_traits *traits, const adx_space *space, const adx_entry *entry);
/* Both in one, at the entry's own latitude. */
adx_mover_traits adx_entry_traits(const adx_space *space, const adx_entry *entry);

/* The square of an entry's speed, and of its part to the east, in grains of its velocity with 2 * ADX_SPEED_BITS binary
 * places. */
enum { ADX_SPEED_BITS = 20 };
uint64_t adx_speed_square(const adx_space *space, const adx_entry *entry, uint64_t *east_square);
double adx_speed_m_s(const adx_space *space, adx_velocity velocity, uint64_t square);

#endif
