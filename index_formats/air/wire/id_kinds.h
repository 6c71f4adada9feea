/* Which ids are MMSIs. The air says so by their number of digits, in a byte whose lowest bit is for two digits. */
#ifndef ADX_ID_KINDS_H
#define ADX_ID_KINDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The lengths of the numbers that a station has had as ids. A zeroed one has had none. */
typedef struct {
    uint8_t mmsi_lengths, other_lengths;
} adx_id_kinds;

/* An id's bit, or 0 if it cannot be an MMSI. */
static inline uint8_t adx_id_length_bit(const char *id, size_t size)
{
    if (size < 2 || size > 9)
        return 0;
    for (size_t i = 0; i < size; i++)
        if (id[i] < '0' || id[i] > '9')
            return 0;
    return (uint8_t)(1U << (size - 2));
}

static inline void adx_id_kinds_note(adx_id_kinds *kinds, const char *id, size_t size, bool is_mmsi)
{
    *(is_mmsi ? &kinds->mmsi_lengths : &kinds->other_lengths) |= adx_id_length_bit(id, size);
}

/* The lengths at which every id is an MMSI. */
static inline uint8_t adx_id_kinds_on_air(adx_id_kinds kinds)
{
    return (uint8_t)(kinds.mmsi_lengths & ~kinds.other_lengths);
}

#endif
