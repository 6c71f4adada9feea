/* A station's key. */
#ifndef ADX_KEY_H
#define ADX_KEY_H

#include "index_formats/air/wire/frame.h"
#include "platform/text/log.h"

/* Reads 32 hex digits from a file. Without a path, the seal is a checksum. The key is kept. */
bool adx_seal_load(const char *path, adx_seal *seal, adx_fault *fault);

#endif
