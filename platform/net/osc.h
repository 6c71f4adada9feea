/* OSC packets. liblo encodes and decodes messages; their framing is checked here first, because its decoder trusts
 * lengths, and its servers nest and queue bundles without bound. */
#ifndef ADX_OSC_H
#define ADX_OSC_H

#include <lo/lo.h>
#include <stdbool.h>

enum { ADX_DATAGRAM_MAX = 65536, ADX_OSC_DEPTH_MAX = 8, ADX_OSC_BUCKET_AT = 20 };

/* Calls `take` for each message, with NULL for a malformed one or the malformed rest of a bundle. Time tags are
 * ignored. `packet` must be aligned for 32 bits. */
void adx_osc_walk(uint8_t *packet, size_t size, void (*take)(void *context, const char *path, lo_message message),
                  void *context);

/* Writes an /airdex/b message for a bucket of this size, which then goes at ADX_OSC_BUCKET_AT. Returns its size. */
size_t adx_osc_wrap_bucket(uint8_t *packet, size_t bucket_size);
/* Copies out the bucket that a packet carries, and returns its size; 0 if it carries none. */
size_t adx_osc_unwrap_bucket(uint8_t *packet, size_t size, uint8_t *bucket);

#endif
