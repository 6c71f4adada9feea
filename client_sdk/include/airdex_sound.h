/* Airdex as sound: 1,200-baud Bell 202 with AX.25 UI frames, as packet radio has it. docs/sound.md explains it.
 *
 * It counts in integers, needs no heap, and is linked only if called. Samples are mono, signed and of 16 bits. The
 * rules of airdex.h for memory and statuses hold here too. */
#ifndef AIRDEX_SOUND_H
#define AIRDEX_SOUND_H

#include "airdex.h"

#ifdef __cplusplus
extern "C" {
#endif

#define AIRDEX_SOUND_BAUD 1200
#define AIRDEX_SAMPLE_HZ_MIN 8000
#define AIRDEX_SAMPLE_HZ_MAX 96000

/* ---- Receiving ---- */

typedef struct airdex_demodulator airdex_demodulator;

/* For buckets of up to this size. */
#define AIRDEX_DEMODULATOR_SIZE(bucket_size) (1024 + 7 * ((size_t)(bucket_size) + 76))

/* Fails with AIRDEX_BAD_CALL for a NULL argument or a rate out of range, and with AIRDEX_SHORT_MEMORY for less than
 * AIRDEX_DEMODULATOR_SIZE(64). */
airdex_status airdex_demodulator_init(airdex_demodulator **demodulator, void *memory, size_t size, uint32_t sample_hz);

/* Runs a client on sound. The client's `tick_hz` must be the sample rate, and `now` is the tick of the first sample. It
 * hears each bucket and calls airdex_client_miss, and passes over the samples for which the client dozes. So a device
 * may also switch its input off until airdex_wake's `at`. The status is as airdex_client_hear's. */
airdex_status airdex_client_hear_sound(airdex_client *client, airdex_demodulator *demodulator, const int16_t *samples,
                                       size_t count, uint32_t now);

/* For a receive loop of your own. It takes samples until a bucket ends, and returns how many. `*size` is then the
 * bucket's, which lasts until the next call, and otherwise 0. */
size_t airdex_demodulator_read(airdex_demodulator *demodulator, const int16_t *samples, size_t count,
                               const uint8_t **bucket, size_t *size);
/* Forgets the frame under way. Call it after a gap in the samples. */
void airdex_demodulator_restart(airdex_demodulator *demodulator);

/* Since airdex_demodulator_init; they wrap. */
typedef struct {
    uint32_t samples;      /* that it has demodulated */
    uint32_t buckets;      /* frames with a good checksum that held what begins like a bucket */
    uint32_t other_frames; /* those that did not, such as APRS */
} airdex_sound_counters;

airdex_sound_counters airdex_demodulator_counters(const airdex_demodulator *demodulator);

/* ---- Sending ---- */

/* Every packet of one size of bucket lasts for so many bits. They allow for the most stuffed bits that a bucket can
 * need, and what it does not need lengthens the flags before it. So every packet ends with its slot. */
uint32_t airdex_sound_packet_bits(size_t bucket_size);

typedef struct airdex_modulator airdex_modulator;

#define AIRDEX_MODULATOR_SIZE (80 + 2 * sizeof(void *))

/* The frames go from `callsign`, such as "N0CALL-7", to AIRDEX. Fails with AIRDEX_BAD_CALL for a NULL argument, a rate
 * out of range or no such callsign, and with AIRDEX_SHORT_MEMORY for less than AIRDEX_MODULATOR_SIZE. */
airdex_status airdex_modulator_init(airdex_modulator **modulator, void *memory, size_t size, uint32_t sample_hz,
                                    const char *callsign);
/* Begins a packet. The bucket is kept until it has ended. Fails with AIRDEX_BAD_CALL for a size that no bucket has. */
airdex_status airdex_modulator_begin(airdex_modulator *modulator, const uint8_t *bucket, size_t size);
/* Writes the packet's next samples, at half of full scale, and returns how many. That is less than `room` at its end.
 */
size_t airdex_modulator_write(airdex_modulator *modulator, int16_t *samples, size_t room);

#ifdef __cplusplus
}
#endif

#endif
