/* Finds buckets in sound.
 *
 * The sound is filtered, mixed with each tone, and summed into steps of an eighth of a bit. A window over the latest
 * steps gives each tone's strength. A radio or a room may favour either tone, so several slicers weigh the two
 * differently. Each has its own bit clock and its own frame, and the first whose frame has a good checksum wins. */
#include "client_sdk/ports/sound/tones.h"
#include "client_sdk/query/query.h"
#include "index_formats/air/numbers/fixed.h"

#include <string.h>

enum {
    STEPS_IN_BIT = 8,
    STEP_HZ = STEPS_IN_BIT * AIRDEX_SOUND_BAUD,
    SLICERS = 7,
    MIX_SHIFT = 11, /* It keeps a window's sum within 32 bits, at full scale and the highest rate. */
    FRAME_SPARE = AIRDEX_KISS_SIZE(0) + ADX_FCS_BYTES + 1,
    LEAST_FRAME_BYTES = ADX_AX25_HEADER_BYTES + ADX_FCS_BYTES,
    BAND_CENTRE_HZ = 1625, /* The geometric mean of the tones, so that the band-pass filter favours neither. */
    FILTER_BITS = 20,
    PULL_BEFORE_FRAME = 4, /* A change of tone corrects the clock by its error over this. */
    PULL_IN_FRAME = 12,
    WHOLE_BIT = 1 << 16, /* The bit clock counts a bit as this. */
};

/* The window is tapered, and somewhat longer than a bit. */
static const uint8_t weights[] = {1, 3, 5, 8, 10, 12, 12, 12, 12, 10, 8, 5, 3, 1};
/* The weight of the space tone in each slicer, in 32nds: from -9 to +9 dB. */
static const uint8_t space_weights[SLICERS] = {32, 24, 42, 17, 60, 11, 90};

enum { WINDOW = sizeof weights };

typedef struct {
    int32_t real, imaginary;
} phasor;

/* A biquad. Its factors have FILTER_BITS binary places, and its outputs eight. */
typedef struct {
    int32_t gain, feedback[2];
    int32_t inputs[2], outputs[2];
} band_pass;

typedef struct {
    int32_t lead;   /* By how much the mark was the stronger tone at the last step. */
    int32_t clock;  /* It is 0 where the tone should change, and a bit is read at half of WHOLE_BIT. */
    uint16_t size;  /* Of the frame so far. */
    uint8_t recent; /* The last eight bits, stuffed ones included. */
    uint8_t byte, bits_in_byte;
    bool was_mark, is_in_frame;
} slicer;

struct airdex_demodulator {
    uint32_t sample_hz, steps[ADX_TONES], phases[ADX_TONES];
    uint32_t step_phase; /* It gains STEP_HZ at each sample, and a step ends when it reaches the sample rate. */
    band_pass band;
    airdex_sound_counters counters;
    uint32_t frame_room;
    uint32_t newest; /* The step of the window that is being summed. */
    phasor window[ADX_TONES][WINDOW];
    slicer slicers[SLICERS]; /* The room for their frames follows. */
};

_Static_assert(sizeof(airdex_demodulator) + 8 + SLICERS * (size_t)FRAME_SPARE <= AIRDEX_DEMODULATOR_SIZE(0),
               "AIRDEX_DEMODULATOR_SIZE is too small");
_Static_assert(AIRDEX_DEMODULATOR_SIZE(1) - AIRDEX_DEMODULATOR_SIZE(0) == SLICERS,
               "each slicer needs room for a bucket");

/* The filter has a Q of 1. It keeps hum and hiss out, which the window alone lets through when they are strong. */
static void tune(band_pass *band, uint32_t sample_hz)
{
    const uint32_t one = 1 << FILTER_BITS;
    uint64_t angle = adx_scale(ADX_ONE, 4 * BAND_CENTRE_HZ, sample_hz);
    uint32_t damping = (uint32_t)(adx_fixed_sine(angle) >> (ADX_FIXED_BITS - FILTER_BITS)) / 2;
    uint32_t cosine = (uint32_t)(adx_fixed_sine(ADX_ONE - angle) >> (ADX_FIXED_BITS - FILTER_BITS));
    band->gain = (int32_t)adx_scale(damping, one, one + damping);
    band->feedback[0] = (int32_t)adx_scale(cosine, 2 * one, one + damping);
    band->feedback[1] = -(int32_t)adx_scale(one - damping, one, one + damping);
}

static int32_t filter(band_pass *band, int16_t sample)
{
    int64_t sum = (int64_t)band->gain * ((sample - band->inputs[1]) * 256);
    sum += (int64_t)band->feedback[0] * band->outputs[0] + (int64_t)band->feedback[1] * band->outputs[1];
    band->inputs[1] = band->inputs[0];
    band->inputs[0] = sample;
    band->outputs[1] = band->outputs[0];
    band->outputs[0] = (int32_t)(sum / (1 << FILTER_BITS));
    return band->outputs[0] / 256;
}

airdex_status airdex_demodulator_init(airdex_demodulator **made, void *memory, size_t size, uint32_t sample_hz)
{
    if (!made || !memory || !adx_is_sample_rate(sample_hz))
        return AIRDEX_BAD_CALL;
    if (size < AIRDEX_DEMODULATOR_SIZE(ADX_BUCKET_MIN))
        return AIRDEX_SHORT_MEMORY;
    size_t bucket_room = (size - AIRDEX_DEMODULATOR_SIZE(0)) / SLICERS;
    airdex_demodulator *d = *made = memset(adx_align(memory, &size), 0, sizeof *d);
    d->sample_hz = sample_hz;
    d->frame_room = (uint32_t)ADX_MIN(bucket_room, ADX_BUCKET_MAX) + FRAME_SPARE;
    tune(&d->band, sample_hz);
    for (unsigned tone = 0; tone < ADX_TONES; tone++)
        d->steps[tone] = adx_tone_step(tone, sample_hz);
    return AIRDEX_OK;
}

void airdex_demodulator_restart(airdex_demodulator *d)
{
    for (unsigned i = 0; i < SLICERS; i++)
        d->slicers[i].is_in_frame = false;
}

airdex_sound_counters airdex_demodulator_counters(const airdex_demodulator *d)
{
    return d->counters;
}

static uint8_t *frame_of(airdex_demodulator *d, const slicer *s)
{
    return (uint8_t *)(d + 1) + (size_t)(s - d->slicers) * d->frame_room;
}

static bool is_good_frame(const uint8_t *frame, size_t size)
{
    uint16_t fcs = ADX_FCS_START;
    for (size_t i = 0; i < size; i++)
        fcs = adx_fcs_add(fcs, frame[i]);
    return size >= LEAST_FRAME_BYTES && fcs == ADX_FCS_OF_A_GOOD_FRAME;
}

/* Returns the size of a good frame that this bit ends, without its checksum, and otherwise 0. By the end of a flag,
 * seven of its bits have been taken for the start of a byte. */
static size_t take_bit(airdex_demodulator *d, slicer *s, bool bit)
{
    const uint8_t seven_ones = 0xFE;
    const uint8_t zero_after_five_ones = 0x7C;
    s->recent = (uint8_t)(s->recent >> 1 | bit << 7);
    if (s->recent == ADX_HDLC_FLAG) {
        size_t size = s->size;
        bool is_whole = s->is_in_frame && s->bits_in_byte == 7;
        s->is_in_frame = true;
        s->size = s->bits_in_byte = 0;
        return is_whole && is_good_frame(frame_of(d, s), size) ? size - ADX_FCS_BYTES : 0;
    }
    if ((s->recent & seven_ones) == seven_ones)
        s->is_in_frame = false;
    if (!s->is_in_frame || (s->recent & 0xFC) == zero_after_five_ones)
        return 0;
    s->byte = (uint8_t)(s->byte >> 1 | bit << 7);
    if (++s->bits_in_byte < 8)
        return 0;
    s->bits_in_byte = 0;
    if (s->size == d->frame_room)
        s->is_in_frame = false;
    else
        frame_of(d, s)[s->size++] = s->byte;
    return 0;
}

/* Between two steps the lead is taken to be straight, so that neither a change of tone nor a bit's middle need fall on
 * a step. Each change pulls the clock towards it, and less so within a frame. It returns as take_bit does. */
static size_t slice(airdex_demodulator *d, slicer *s, int32_t lead)
{
    const int32_t step = WHOLE_BIT / STEPS_IN_BIT;
    int32_t before = s->lead;
    size_t size = 0;
    s->lead = lead;
    s->clock += step;
    if ((lead > 0) != (before > 0)) {
        uint32_t since = (uint32_t)adx_scale(adx_magnitude(lead), (uint32_t)step,
                                             (uint32_t)(adx_magnitude(lead) + adx_magnitude(before)));
        int32_t error = s->clock - (int32_t)since;
        if (error > WHOLE_BIT / 2)
            error -= WHOLE_BIT;
        s->clock -= error / (s->is_in_frame && s->size > 0 ? PULL_IN_FRAME : PULL_BEFORE_FRAME);
    }
    if (s->clock >= WHOLE_BIT / 2) {
        int32_t past = ADX_MIN(s->clock - WHOLE_BIT / 2, step);
        bool is_mark = (int64_t)lead * (step - past) + (int64_t)before * past > 0;
        s->clock -= WHOLE_BIT;
        size = take_bit(d, s, is_mark == s->was_mark);
        s->was_mark = is_mark;
    }
    return size;
}

/* The length of the window's sum, to within 4%. */
static int32_t strength_of(const airdex_demodulator *d, unsigned tone)
{
    phasor sum = {0, 0};
    uint32_t at = d->newest;
    for (unsigned i = 0; i < WINDOW; i++) {
        sum.real += d->window[tone][at].real * weights[i];
        sum.imaginary += d->window[tone][at].imaginary * weights[i];
        at = at == 0 ? WINDOW - 1 : at - 1;
    }
    int32_t real = (sum.real < 0 ? -sum.real : sum.real) / 256;
    int32_t imaginary = (sum.imaginary < 0 ? -sum.imaginary : sum.imaginary) / 256;
    return (ADX_MAX(real, imaginary) * 31 + ADX_MIN(real, imaginary) * 13) / 32;
}

/* Returns the size of a bucket that has ended with this step, or 0. */
static size_t end_step(airdex_demodulator *d, const uint8_t **bucket)
{
    int32_t mark = strength_of(d, ADX_MARK);
    int32_t space = strength_of(d, ADX_SPACE);
    size_t size = 0;
    d->newest = (d->newest + 1) % WINDOW;
    d->window[ADX_MARK][d->newest] = d->window[ADX_SPACE][d->newest] = (phasor){0, 0};
    for (slicer *s = d->slicers; s < d->slicers + SLICERS; s++) {
        size_t frame_size = slice(d, s, mark * 32 - space * space_weights[s - d->slicers]);
        if (frame_size == 0)
            continue;
        size = adx_ax25_bucket(frame_of(d, s), frame_size, bucket);
        /* A checksum of 16 bits passes now and then by chance, so the others give up only for a frame that makes sense.
         */
        if (size == 0 && !adx_ax25_is_addressed(frame_of(d, s), frame_size))
            continue;
        d->counters.buckets += size > 0;
        d->counters.other_frames += size == 0;
        for (slicer *other = d->slicers; other < d->slicers + SLICERS; other++)
            other->size = 0;
    }
    return size;
}

static void mix(airdex_demodulator *d, int16_t sample)
{
    int32_t value = filter(&d->band, sample);
    for (unsigned tone = 0; tone < ADX_TONES; tone++) {
        phasor *sum = &d->window[tone][d->newest];
        sum->real += value * adx_tone_sine(d->phases[tone] + ADX_QUARTER_PHASE) / (1 << MIX_SHIFT);
        sum->imaginary += value * adx_tone_sine(d->phases[tone]) / (1 << MIX_SHIFT);
        d->phases[tone] += d->steps[tone];
    }
}

size_t airdex_demodulator_read(airdex_demodulator *d, const int16_t *samples, size_t count, const uint8_t **bucket,
                               size_t *size)
{
    size_t taken = 0;
    *size = 0;
    while (taken < count && *size == 0) {
        mix(d, samples[taken++]);
        d->step_phase += STEP_HZ;
        while (d->step_phase >= d->sample_hz && *size == 0) {
            d->step_phase -= d->sample_hz;
            *size = end_step(d, bucket);
        }
    }
    d->counters.samples += (uint32_t)taken;
    return taken;
}
