/* What the modulator and the demodulator share: the two tones, and HDLC's flag and checksum. */
#ifndef ADX_TONES_H
#define ADX_TONES_H

#include "airdex_sound.h"
#include "index_formats/air/wire/frame.h"
#include "index_formats/air/wire/kiss.h"

enum { ADX_MARK, ADX_SPACE, ADX_TONES };

enum {
    ADX_HDLC_FLAG = 0x7E,
    ADX_ONES_BEFORE_STUFFING = 5,
    ADX_FCS_BYTES = 2,
    ADX_FCS_START = 0xFFFF,
    ADX_FCS_OF_A_GOOD_FRAME = 0xF0B8, /* The checksum of a frame together with its own. */
};

/* A phase counts a whole turn as 2^32. */
#define ADX_QUARTER_PHASE (UINT32_C(1) << 30)

static inline bool adx_is_sample_rate(uint32_t sample_hz)
{
    return sample_hz >= AIRDEX_SAMPLE_HZ_MIN && sample_hz <= AIRDEX_SAMPLE_HZ_MAX;
}

/* How far a tone's phase turns from one sample to the next. */
uint32_t adx_tone_step(unsigned tone, uint32_t sample_hz);
/* The sine, times 2^14. */
int32_t adx_tone_sine(uint32_t phase);
/* The CRC of X.25 after one more byte. */
uint16_t adx_fcs_add(uint16_t fcs, uint8_t byte);

#endif
