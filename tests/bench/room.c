/* bench-room TILT SNR_FROM SNR_TO CLOCK [ECHO SECONDS]: passes a WAV file from standard input to standard output,
 * through a radio and a room.
 *
 * TILT is -1, 0 or 1, for a slope of 6 dB an octave. The noise is white, and its ratio in dB over the whole band goes
 * evenly from one figure to the other. CLOCK is the receiver's rate over the sender's. ECHO is the energy of the
 * room's reverberation over that of the direct sound, and it dies away by 60 dB in SECONDS. */
#include "channel_sim/model/setup/random.h"
#include "index_formats/air/geometry/space.h"
#include "platform/io/file.h"
#include "platform/sound/wav.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { REFLECTIONS = 200, LEVEL = 3000 };

static adx_random random_state = {1};

static double gaussian(void)
{
    double length = sqrt(-2 * log(1 - adx_random_share(&random_state)));
    return length * cos(2 * ADX_PI * adx_random_share(&random_state));
}

static void tilt(double *sound, size_t count, double slope, double sample_hz)
{
    const double corner_hz = 300;
    double before = 0;
    for (size_t i = 0; i < count && slope != 0; i++) {
        double now = sound[i];
        sound[i] = slope > 0 ? now - before : before + (now - before) * 2 * ADX_PI * corner_hz / sample_hz;
        before = slope > 0 ? now : sound[i];
    }
}

static void add_echo(double *sound, size_t count, double energy, double seconds, double sample_hz)
{
    size_t delays[REFLECTIONS];
    double gains[REFLECTIONS];
    double sum = 0;
    for (size_t r = 0; r < REFLECTIONS; r++) {
        double delay_s = 0.002 + adx_random_share(&random_state) * seconds / 2;
        delays[r] = (size_t)(delay_s * sample_hz);
        gains[r] = gaussian() * pow(1e-3, delay_s / seconds);
        sum += gains[r] * gains[r];
    }
    for (size_t i = count; i-- > 0;) {
        double echo = 0;
        for (size_t r = 0; r < REFLECTIONS; r++)
            echo += delays[r] <= i ? gains[r] * sound[i - delays[r]] : 0;
        sound[i] += echo * sqrt(energy / sum);
    }
}

int main(int argc, char **argv)
{
    adx_buffer bytes = {0};
    adx_wav_reader reader = {0};
    adx_fault fault = {"it takes TILT SNR_FROM SNR_TO CLOCK [ECHO SECONDS]"};
    size_t count = 0;
    double numbers[6] = {0};
    for (int i = 1; i < argc && i <= 6; i++)
        numbers[i - 1] = strtod(argv[i], NULL);
    if (argc < 5 || !adx_file_read("-", &bytes, 1 << 30, &fault))
        return adx_fault_report(&fault);
    int16_t *samples = adx_alloc(bytes.size, sizeof *samples);
    double *sound = adx_alloc(bytes.size, sizeof *sound);
    bool is_read = adx_wav_read(&reader, bytes.bytes, bytes.size, samples, &count, &fault) && count > 1;
    double power = 0;
    for (size_t i = 0; i < count; i++)
        sound[i] = samples[i];
    tilt(sound, count, numbers[0], reader.sample_hz);
    if (numbers[4] > 0)
        add_echo(sound, count, numbers[4], numbers[5], reader.sample_hz);
    for (size_t i = 0; i < count; i++)
        power += sound[i] * sound[i] / (double)count;
    uint8_t header[ADX_WAV_HEADER_BYTES];
    size_t heard = is_read ? (size_t)((double)(count - 1) * numbers[3]) : 0;
    adx_wav_header(header, reader.sample_hz, heard);
    fwrite(header, sizeof header, 1, stdout);
    for (size_t i = 0; i < heard; i++) {
        double at = (double)i / numbers[3];
        double value = sound[(size_t)at] + (sound[(size_t)at + 1] - sound[(size_t)at]) * (at - floor(at));
        double snr_db = numbers[1] + (numbers[2] - numbers[1]) * (double)i / (double)heard;
        long sample = lround(LEVEL * (value / sqrt(power) + gaussian() * pow(10, -snr_db / 20)));
        sample = ADX_MAX(ADX_MIN(sample, INT16_MAX), INT16_MIN);
        putchar((int)(sample & 255));
        putchar((int)((unsigned long)sample >> 8 & 255));
    }
    free(samples);
    free(sound);
    adx_buffer_free(&bytes);
    return is_read ? 0 : adx_fault_report(&fault);
}
