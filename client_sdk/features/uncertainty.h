/* How far off an object may be, for the features that allow for that. */
#ifndef ADX_UNCERTAINTY_H
#define ADX_UNCERTAINTY_H

#include "client_sdk/query/query.h"

/* The entry must move, in the sense of adx_entry_moves. */
adx_mover_traits adx_entry_traits(const adx_space *space, const adx_entry *entry);
/* motion.c */
double adx_entry_speed_m_s(const adx_space *space, const adx_entry *entry);

#endif
