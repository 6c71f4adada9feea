/* WAV, as a stream: its length may be unknown, and its bytes come in any pieces. It does no I/O, so that the JavaScript
 * package reads WAV with the same code. */
#ifndef ADX_WAV_H
#define ADX_WAV_H

#include "platform/text/log.h"

#include <stddef.h>
#include <stdint.h>

enum { ADX_WAV_HEADER_BYTES = 44, ADX_WAV_CHANNELS_MAX = 8, ADX_WAV_PREAMBLE_MAX = 16 << 20 };

/* The path in `audio:PATH`, or NULL for any other text. */
const char *adx_sound_path(const char *place);

/* For mono samples of 16 bits. More samples than it can count stand for a length that is unknown. */
void adx_wav_header(uint8_t header[ADX_WAV_HEADER_BYTES], uint32_t sample_hz, uint64_t samples);

/* A zeroed one is at the start of a file. */
typedef struct {
    uint32_t sample_hz; /* It is 0 until the samples begin. */

    uint8_t stage;
    uint8_t pending[40]; /* The part of a header or of a frame of samples that has come. */
    uint32_t pending_size, wanted;
    uint64_t skip;   /* Bytes to pass over. */
    uint64_t offset; /* Of the next byte, until the samples begin. */
    uint64_t left;   /* Bytes of samples; UINT64_MAX if that is unknown. */
    uint32_t stated_hz, channels, sample_bytes;
    bool is_float;
} adx_wav_reader;

/* Makes the reader take mono samples of 16 bits, with no header. */
void adx_wav_expect_raw(adx_wav_reader *reader, uint32_t sample_hz);
/* Names the kind of file that begins with these 12 bytes, if it is a known one other than WAV; otherwise NULL. */
const char *adx_other_kind_of_sound(const uint8_t *bytes);
bool adx_is_wav(const uint8_t *bytes);
/* Takes the bytes, and writes at most as many samples, mixed to mono. False if it is no WAV that can be read. */
bool adx_wav_read(adx_wav_reader *reader, const uint8_t *bytes, size_t size, int16_t *samples, size_t *count,
                  adx_fault *fault);

/* Whether the header promised more samples than have come. */
static inline bool adx_wav_is_cut(const adx_wav_reader *reader)
{
    return reader->left > 0 && reader->left != UINT64_MAX;
}

#endif
