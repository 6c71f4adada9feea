/* A station's key. */
#ifndef ADX_KEY_H
#define ADX_KEY_H

#include "index_formats/build/edition.h"

/* Reads 32 hex digits from a file, or exits. Without a path, the seal is a checksum. The key is kept. */
adx_seal adx_seal_load(const char *path);

#endif
