/* Hears buckets in a WAV file or a pipe of sound. Its clock counts samples. */
#ifndef ADX_LISTENER_SOUND_H
#define ADX_LISTENER_SOUND_H

#include "airdex.h"
#include "platform/text/log.h"

typedef struct adx_sound adx_sound;

/* Opens audio:FILE[?rate=N], and reads its header. NULL on failure. The text is kept. */
adx_sound *adx_sound_open(const char *source, double timeout_s, adx_fault *fault);
uint32_t adx_sound_rate(const adx_sound *sound);
/* How many samples have gone by. */
uint64_t adx_sound_now(const adx_sound *sound);
/* Dozes and listens as the wake says, until a bucket or the window ends. Without a bucket, `*size` is 0. False at the
 * sound's end. */
bool adx_sound_hear(adx_sound *sound, const airdex_wake *wake, const uint8_t **bucket, size_t *size);
/* Whether it ended because it cannot be read, held no bucket, or brought none for `timeout_s`. */
bool adx_sound_failed(const adx_sound *sound, adx_fault *fault);
/* It logs what was amiss, if anything was. */
void adx_sound_close(adx_sound *sound);

#endif
