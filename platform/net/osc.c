#include "platform/net/osc.h"

#include "index_formats/air/wire/frame.h"

#include <string.h>

#define BUCKET_PATH "/airdex/b"

/* The padded size of the string at `at`, or SIZE_MAX if it does not end. */
static size_t string_size(const uint8_t *at, size_t room)
{
    const uint8_t *end = memchr(at, 0, room);
    return end ? (size_t)(end - at) / 4 * 4 + 4 : SIZE_MAX;
}

static size_t argument_size(uint8_t tag, const uint8_t *at, size_t room)
{
    switch (tag) {
    case 'i':
    case 'f':
        return 4;
    case 'h':
    case 'd':
        return 8;
    case 's':
    case 'S':
        return string_size(at, room);
    case 'T':
    case 'F':
    case 'N':
        return 0;
    case 'b':
        return room < 4 || adx_load(at, 4) > room ? SIZE_MAX : 4 + ((size_t)adx_load(at, 4) + 3) / 4 * 4;
    default:
        return SIZE_MAX;
    }
}

static bool is_sound(const uint8_t *packet, size_t size)
{
    size_t at = size > 0 && packet[0] == '/' ? string_size(packet, size) : SIZE_MAX;
    if (at >= size || packet[at] != ',' || string_size(packet + at, size - at) > size - at)
        return false;
    const uint8_t *tag = packet + at + 1;
    for (at += string_size(packet + at, size - at); *tag; tag++) {
        size_t own = argument_size(*tag, packet + at, size - at);
        if (own > size - at)
            return false;
        at += own;
    }
    return at == size;
}

static void walk(uint8_t *packet, size_t size, void (*take)(void *, const char *, lo_message), void *context,
                 unsigned depth)
{
    if (size < 16 || memcmp(packet, "#bundle", 8) != 0) {
        lo_message message = is_sound(packet, size) ? lo_message_deserialise(packet, size, NULL) : NULL;
        take(context, (const char *)packet, message);
        if (message)
            lo_message_free(message);
        return;
    }
    for (size_t at = 16; at < size;) {
        size_t own = size - at >= 4 ? (size_t)adx_load(packet + at, 4) : 1;
        if (own % 4 != 0 || own > size - at - 4 || depth == ADX_OSC_DEPTH_MAX) {
            take(context, "", NULL);
            return;
        }
        walk(packet + at + 4, own, take, context, depth + 1);
        at += 4 + own;
    }
}

void adx_osc_walk(uint8_t *packet, size_t size, void (*take)(void *context, const char *path, lo_message message),
                  void *context)
{
    walk(packet, size, take, context, 0);
}

size_t adx_osc_wrap_bucket(uint8_t *packet, size_t bucket_size)
{
    static const uint8_t blank[ADX_BUCKET_MAX];
    lo_blob blob = lo_blob_new((int32_t)bucket_size, blank);
    lo_message message = lo_message_new();
    size_t size = 0;
    lo_message_add_blob(message, blob);
    lo_message_serialise(message, BUCKET_PATH, packet, &size);
    lo_message_free(message);
    lo_blob_free(blob);
    return size;
}

typedef struct {
    uint8_t *bytes;
    size_t size;
} unwrapped;

static void take_bucket(void *context, const char *path, lo_message message)
{
    unwrapped *bucket = context;
    if (!message || strcmp(path, BUCKET_PATH) != 0 || strcmp(lo_message_get_types(message), "b") != 0)
        return;
    const uint8_t *blob = (const uint8_t *)lo_message_get_argv(message)[0];
    uint32_t size;
    memcpy(&size, blob, sizeof size);
    bucket->size = size <= ADX_BUCKET_MAX ? size : 0;
    memcpy(bucket->bytes, blob + sizeof size, bucket->size);
}

size_t adx_osc_unwrap_bucket(uint8_t *packet, size_t size, uint8_t *bucket)
{
    unwrapped found = {.size = 0};
    found.bytes = bucket;
    adx_osc_walk(packet, size, take_bucket, &found);
    return found.size;
}
