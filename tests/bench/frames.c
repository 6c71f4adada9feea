/* bench-frames FILE: prints how many frames the demodulator finds in a WAV file, and the processor's seconds for each
 * second of sound. */
#include "airdex_sound.h"
#include "platform/io/file.h"
#include "platform/sound/wav.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int argc, char **argv)
{
    static uint8_t memory[AIRDEX_DEMODULATOR_SIZE(AIRDEX_BUCKET_MAX)];
    adx_buffer bytes = {0};
    adx_wav_reader reader = {0};
    adx_fault fault = {"it takes a WAV file"};
    airdex_demodulator *demodulator;
    size_t count;
    if (argc != 2 || !adx_file_read(argv[1], &bytes, 1 << 30, &fault))
        return adx_fault_report(&fault);
    int16_t *samples = adx_alloc(bytes.size, sizeof *samples);
    bool is_read = adx_wav_read(&reader, bytes.bytes, bytes.size, samples, &count, &fault) &&
                   airdex_demodulator_init(&demodulator, memory, sizeof memory, reader.sample_hz) == AIRDEX_OK;
    clock_t start = clock();
    for (size_t at = 0, size; is_read && at < count;)
        at += airdex_demodulator_read(demodulator, samples + at, count - at, &(const uint8_t *){NULL}, &size);
    if (is_read) {
        airdex_sound_counters counters = airdex_demodulator_counters(demodulator);
        double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
        printf("%u %.6f\n", counters.buckets + counters.other_frames, seconds * reader.sample_hz / (double)count);
    }
    free(samples);
    adx_buffer_free(&bytes);
    return is_read ? 0 : adx_fault_report(&fault);
}
