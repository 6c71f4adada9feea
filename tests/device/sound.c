/* For scripts/footprint: prints the instructions that the demodulator takes for a second of sound, at some rates.
 * Under QEMU's -icount shift=0 an instruction takes a nanosecond, and the mps2-an386's SysTick counts at 25 MHz. */
#include "airdex_sound.h"

#include <stdio.h>

enum { BUCKET = 256, BLOCK = 256, TICKS = 1 << 24, INSTRUCTIONS_A_TICK = 40 };

static uint8_t modulator_memory[AIRDEX_MODULATOR_SIZE];
static uint8_t demodulator_memory[AIRDEX_DEMODULATOR_SIZE(BUCKET)];

/* It is 0 unless the packet was decoded. */
static unsigned long instructions_a_second(uint32_t sample_hz, const volatile uint32_t *countdown)
{
    static uint8_t bucket[BUCKET];
    static int16_t samples[BLOCK];
    airdex_modulator *modulator;
    airdex_demodulator *demodulator;
    uint64_t ticks = 0;
    for (unsigned i = 0; i < BUCKET; i++)
        bucket[i] = (uint8_t)(i * 167);
    airdex_modulator_init(&modulator, modulator_memory, sizeof modulator_memory, sample_hz, "N0CALL");
    airdex_demodulator_init(&demodulator, demodulator_memory, sizeof demodulator_memory, sample_hz);
    airdex_modulator_begin(modulator, bucket, BUCKET);
    for (size_t count; (count = airdex_modulator_write(modulator, samples, BLOCK)) > 0;) {
        const uint8_t *heard;
        size_t size;
        uint32_t before = *countdown;
        for (size_t at = 0; at < count;)
            at += airdex_demodulator_read(demodulator, samples + at, count - at, &heard, &size);
        ticks += (before - *countdown) % TICKS;
    }
    airdex_sound_counters counters = airdex_demodulator_counters(demodulator);
    if (counters.buckets + counters.other_frames != 1)
        return 0;
    return (unsigned long)(ticks * INSTRUCTIONS_A_TICK * sample_hz / counters.samples);
}

int main(void)
{
    static const uint32_t rates[] = {8000, 16000, 24000, 48000};
    volatile uint32_t *systick = (uint32_t *)0xE000E010; // NOLINT(performance-no-int-to-ptr)
    systick[1] = TICKS - 1;
    systick[0] = 5;
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++)
        printf("%lu %lu\n", (unsigned long)rates[i], instructions_a_second(rates[i], &systick[2]));
    return 0;
}
