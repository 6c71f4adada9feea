/* airdex_client_options.unpack, by libzstd. */
#ifndef ADX_UNPACK_H
#define ADX_UNPACK_H

#include "airdex.h"

void *adx_unpacker_new(void);
void adx_unpacker_free(void *unpacker);
size_t adx_unpack(void *unpacker, const uint8_t *block, size_t size, const uint8_t **text);

#endif
