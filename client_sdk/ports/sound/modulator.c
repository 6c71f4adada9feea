/* A bucket as sound. Bits go out with the least significant first, and a 0 changes the tone while a 1 keeps it. */
#include "client_sdk/ports/sound/tones.h"
#include "client_sdk/query/query.h"

#include <string.h>

enum {
    LEAST_OPENING_BITS = 8 * 8, /* A receiver finds the bits' rhythm in these flags. */
    CLOSING_BITS = 2 * 8,       /* The second flag lets a receiver's filters pass the first. */
};

struct airdex_modulator {
    const uint8_t *bucket;
    uint32_t sample_hz, steps[ADX_TONES], phase;
    uint32_t bit_phase; /* It gains the baud at each sample, and a bit ends when it reaches the sample rate. */
    uint32_t opening_bits, frame_bit, closing_bits; /* The first and the last count down. */
    uint16_t size, fcs;
    uint8_t header[ADX_AX25_HEADER_BYTES];
    uint8_t tone, ones;
};

_Static_assert(sizeof(airdex_modulator) + 8 <= AIRDEX_MODULATOR_SIZE, "AIRDEX_MODULATOR_SIZE is too small");

static uint32_t frame_bits(size_t bucket_size)
{
    return 8 * (uint32_t)(ADX_AX25_HEADER_BYTES + bucket_size + ADX_FCS_BYTES);
}

uint32_t airdex_sound_packet_bits(size_t bucket_size)
{
    uint32_t bits = frame_bits(bucket_size);
    return LEAST_OPENING_BITS + bits + bits / ADX_ONES_BEFORE_STUFFING + CLOSING_BITS;
}

airdex_status airdex_modulator_init(airdex_modulator **made, void *memory, size_t size, uint32_t sample_hz,
                                    const char *callsign)
{
    uint8_t header[ADX_AX25_HEADER_BYTES];
    if (!made || !memory || !callsign || !adx_is_sample_rate(sample_hz) || !adx_ax25_header(callsign, header))
        return AIRDEX_BAD_CALL;
    if (size < AIRDEX_MODULATOR_SIZE)
        return AIRDEX_SHORT_MEMORY;
    airdex_modulator *m = *made = memset(adx_align(memory, &size), 0, sizeof *m);
    memcpy(m->header, header, sizeof header);
    m->sample_hz = m->bit_phase = sample_hz;
    for (unsigned tone = 0; tone < ADX_TONES; tone++)
        m->steps[tone] = adx_tone_step(tone, sample_hz);
    return AIRDEX_OK;
}

static uint8_t frame_byte(const airdex_modulator *m, uint32_t index)
{
    if (index < ADX_AX25_HEADER_BYTES)
        return m->header[index];
    index -= ADX_AX25_HEADER_BYTES;
    return index < m->size ? m->bucket[index] : (uint8_t)(m->fcs >> 8 * (index - m->size));
}

static bool has_frame_bits(const airdex_modulator *m)
{
    return m->frame_bit < frame_bits(m->size) || m->ones == ADX_ONES_BEFORE_STUFFING;
}

static bool next_frame_bit(airdex_modulator *m)
{
    bool bit = false;
    if (m->ones < ADX_ONES_BEFORE_STUFFING) {
        bit = frame_byte(m, m->frame_bit / 8) >> m->frame_bit % 8 & 1;
        m->frame_bit++;
    }
    m->ones = bit ? (uint8_t)(m->ones + 1) : 0;
    return bit;
}

airdex_status airdex_modulator_begin(airdex_modulator *m, const uint8_t *bucket, size_t size)
{
    uint16_t fcs = ADX_FCS_START;
    if (!bucket || size < ADX_BUCKET_MIN || size > ADX_BUCKET_MAX)
        return AIRDEX_BAD_CALL;
    m->bucket = bucket;
    m->size = (uint16_t)size;
    for (uint32_t i = 0; i < ADX_AX25_HEADER_BYTES + size; i++)
        fcs = adx_fcs_add(fcs, frame_byte(m, i));
    m->fcs = (uint16_t)~fcs;
    m->closing_bits = CLOSING_BITS;
    m->opening_bits = airdex_sound_packet_bits(size) - CLOSING_BITS;
    for (m->frame_bit = m->ones = 0; has_frame_bits(m); m->opening_bits--)
        next_frame_bit(m);
    ADX_ASSERT(m->opening_bits >= LEAST_OPENING_BITS);
    m->frame_bit = m->ones = 0;
    return AIRDEX_OK;
}

/* A flag reads the same from either end, so a count that goes down can number its bits. */
static bool next_flag_bit(uint32_t *left)
{
    --*left;
    return ADX_HDLC_FLAG >> *left % 8 & 1;
}

static bool next_bit(airdex_modulator *m)
{
    if (m->opening_bits > 0)
        return next_flag_bit(&m->opening_bits);
    return has_frame_bits(m) ? next_frame_bit(m) : next_flag_bit(&m->closing_bits);
}

size_t airdex_modulator_write(airdex_modulator *m, int16_t *samples, size_t room)
{
    for (size_t i = 0; i < room; i++) {
        if (m->bit_phase >= m->sample_hz) {
            if (m->closing_bits == 0)
                return i;
            m->bit_phase -= m->sample_hz;
            if (!next_bit(m))
                m->tone = !m->tone;
        }
        samples[i] = (int16_t)adx_tone_sine(m->phase);
        m->phase += m->steps[m->tone];
        m->bit_phase += AIRDEX_SOUND_BAUD;
    }
    return room;
}
