/* What the JavaScript package calls in WebAssembly. One instance is one receiver, so its state is static.
 *
 * Bytes, samples and texts go both ways through one buffer. Queries have the listener's options and its JSON, from the
 * listener's own code. */
#ifndef ADX_BRIDGE_H
#define ADX_BRIDGE_H

#include "airdex_sound.h"

#include <stdio.h>

#define EXPORT(type, name, parameters)                                     \
    __attribute__((export_name(#name))) type adx_bridge_##name parameters; \
    type adx_bridge_##name parameters

enum { ADX_BRIDGE_BYTES = 16384 };

extern union adx_bridge_buffer {
    uint8_t bytes[ADX_BRIDGE_BYTES];
    int16_t samples[ADX_BRIDGE_BYTES / 2];
    char text[ADX_BRIDGE_BYTES];
} adx_bridge_buffer;

airdex_client *adx_bridge_client(void);

/* Hands a text to JavaScript. `query` is the number of the query that it answers, or one of these. */
enum { ADX_BRIDGE_FAULT = -1, ADX_BRIDGE_STATE = -2 };
__attribute__((import_module("host"), import_name("deliver"))) void adx_bridge_deliver(int query, const char *text);

/* Delivers a fault, and returns false. */
bool adx_bridge_refuse(const char *text);

#endif
