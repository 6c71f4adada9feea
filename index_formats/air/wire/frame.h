/* The 16 bytes round every payload. docs/wire-format.md gives the layout. */
#ifndef ADX_FRAME_H
#define ADX_FRAME_H

#include "index_formats/air/numbers/bytes.h"

enum {
    ADX_SYNC = 0xAD,
    ADX_VERSION = 1,
    ADX_BUCKET_MIN = 64,
    ADX_BUCKET_MAX = 1024,
    ADX_PAYLOAD_AT = 12,
    ADX_CHECK_BYTES = 4,
    ADX_FRAMING = ADX_PAYLOAD_AT + ADX_CHECK_BYTES,
    ADX_CYCLE_TAGS = 64,
    ADX_AGE_MAX = 15,
    ADX_SLOTS_MAX = 1 << 24,
    /* The distance to the next index is exact below ADX_NEXT_EXACT, and in steps of ADX_NEXT_STEP above. */
    ADX_NEXT_EXACT = 0x8000,
    ADX_NEXT_STEP = 512,
    ADX_PACE_NS = 64,
};

/* The longest slot that a bucket's framing can state. */
#define ADX_SLOT_MAX_NS (UINT64_C(15) * 8 << 31)

typedef struct {
    uint32_t slot;
    uint32_t next_header; /* slots until the next header, never too many; 0 in a header's first bucket */
    uint64_t slot_ns;     /* rounded down, by an eighth at most */
    uint16_t run_tag;
    uint8_t cycle_tag;
    uint8_t age; /* cycles since the edition began, up to ADX_AGE_MAX */
    uint8_t version;
    bool keyed;
} adx_frame;

/* SipHash-2-4 under the station's key. */
typedef uint64_t (*adx_hash_fn)(const void *key, const uint8_t *bytes, size_t size);

/* How a station ends its buckets: with a keyed tag, or if `hash` is NULL with a checksum. */
typedef struct {
    adx_hash_fn hash;
    const void *key;
} adx_seal;

/* It uses the processor's instructions where there are any, and otherwise the table. */
uint32_t adx_crc32c(const uint8_t *bytes, size_t size);
uint32_t adx_crc32c_by_table(const uint8_t *bytes, size_t size);

/* The size that a bucket starting with these four bytes claims, or 0 if no bucket starts so. */
size_t adx_frame_size(const uint8_t *bytes);

/* Decodes the framing without judging the check. */
bool adx_frame_read(const uint8_t *bucket, size_t size, adx_frame *frame);

/* Whether the check holds as far as one bucket can show: the CRC, or with `hash` the tag's first half. */
bool adx_frame_intact(const uint8_t *bucket, size_t size, adx_hash_fn hash, const void *key);

/* The whole keyed tag, whose second half binds the bucket to the full run and cycle numbers. */
uint32_t adx_frame_tag(const uint8_t *bucket, size_t size, adx_hash_fn hash, const void *key, uint64_t run,
                       uint32_t cycle);

/* Finds the first whole bucket in bare bytes, and returns its size or 0. `*at` is where it starts, or else how many of
 * the bytes can never be part of one. Junk that looks like the start of a long bucket does not hold a later one up. */
size_t adx_find_bucket(const uint8_t *bytes, size_t size, const adx_seal *seal, size_t *at);

#endif
