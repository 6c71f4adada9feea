#include "client_sdk/listener/inputs/sound.h"

#include "airdex_sound.h"
#include "index_formats/air/wire/frame.h"
#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/sound/wav.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK = 8192,
    OPENING_BYTES = 12,
    RTL_FM_HZ = 24000, /* It is what rtl_fm writes unless it is told otherwise. */
    HINT_S = 20,       /* After so much listening without a bucket, the listener says what the sound is like. */
    SILENT_PEAK = 16,
    CLIPPED_PEAK = 32000,
};

struct adx_sound {
    const char *source;
    adx_file_reader *input;
    adx_wav_reader wav;
    airdex_demodulator *demodulator;
    double timeout_s;
    uint64_t now;
    uint64_t in_vain; /* Samples listened to since the last bucket. */
    int peak;         /* Of those. */
    bool has_hinted, is_at_end, failed;
    adx_fault fault;
    size_t at, count; /* In `samples`. */
    int16_t samples[BLOCK];
    uint8_t memory[AIRDEX_DEMODULATOR_SIZE(AIRDEX_BUCKET_MAX)];
};

/* Returns how many bytes came, which is 0 only at the end or on failure. */
static size_t read_bytes(adx_sound *s, uint8_t *bytes, size_t room)
{
    ssize_t size = adx_file_reader_read(s->input, bytes, room, s->timeout_s, &s->fault);
    s->is_at_end = size == 0 && adx_file_reader_ended(s->input);
    s->failed = size < 0;
    if (size == 0 && !s->is_at_end && !adx_stopping())
        s->failed = !adx_fault_set(&s->fault, "%s: nothing came for %g s", s->source, s->timeout_s);
    return size > 0 ? (size_t)size : 0;
}

static bool decode(adx_sound *s, const uint8_t *bytes, size_t size)
{
    s->at = 0;
    if (!adx_wav_read(&s->wav, bytes, size, s->samples, &s->count, &s->fault))
        s->failed = !adx_fault_prefix(&s->fault, "%s: ", s->source);
    return !s->failed;
}

static bool read_more(adx_sound *s)
{
    uint8_t bytes[BLOCK];
    size_t size = adx_stopping() ? 0 : read_bytes(s, bytes, sizeof bytes);
    return size > 0 && decode(s, bytes, size);
}

/* Sound without a header must be asked for with ?rate=, unless it comes through a pipe. */
static bool read_header(adx_sound *s, uint32_t raw_hz, bool is_pipe)
{
    uint8_t bytes[OPENING_BYTES];
    size_t size = 0;
    for (size_t more = 1; size < sizeof bytes && more > 0; size += more)
        more = read_bytes(s, bytes + size, sizeof bytes - size);
    if (s->failed)
        return false;
    if (size < sizeof bytes)
        return adx_fault_set(&s->fault, "%s: there is no sound in it", s->source);
    bool is_raw = !adx_is_wav(bytes) && !adx_other_kind_of_sound(bytes);
    if (is_raw && raw_hz == 0 && adx_frame_size(bytes) > 0 && bytes[1] >> 5 == ADX_VERSION)
        return adx_fault_set(&s->fault, "%s: it is a capture, and not sound; leave out audio:", s->source);
    if (is_raw && raw_hz == 0 && !is_pipe)
        return adx_fault_set(&s->fault, "%s: it is not WAV; for bare mono samples of 16 bits, add ?rate=HZ", s->source);
    if (is_raw && raw_hz == 0)
        adx_log("%s: it is not WAV, so it is taken for rtl_fm's %d samples a second; ?rate=HZ gives another", s->source,
                RTL_FM_HZ);
    if (is_raw)
        adx_wav_expect_raw(&s->wav, raw_hz ? raw_hz : RTL_FM_HZ);
    bool goes_on = decode(s, bytes, size);
    while (goes_on && s->wav.sample_hz == 0)
        goes_on = read_more(s);
    return goes_on || (!s->failed && adx_fault_set(&s->fault, "%s: it ends within its header", s->source));
}

static bool open_input(adx_sound *s, char *path)
{
    static const char key[] = "?rate=";
    char *query = strstr(path, key);
    char *end = NULL;
    unsigned long raw_hz = query ? strtoul(query + strlen(key), &end, 10) : 0;
    if (query && (*end || raw_hz < AIRDEX_SAMPLE_HZ_MIN || raw_hz > AIRDEX_SAMPLE_HZ_MAX))
        return adx_usage_error(&s->fault, "--from %s: the rate is from %d to %d", s->source, AIRDEX_SAMPLE_HZ_MIN,
                               AIRDEX_SAMPLE_HZ_MAX);
    if (query)
        *query = '\0';
    if (!*path)
        return adx_usage_error(&s->fault, "--from %s needs a file, or - for standard input", s->source);
    s->input = adx_file_reader_open(path, &s->fault);
    return s->input && read_header(s, (uint32_t)raw_hz, strcmp(path, "-") == 0 || adx_is_fifo(path));
}

adx_sound *adx_sound_open(const char *source, double timeout_s, adx_fault *fault)
{
    const char *path = adx_sound_path(source);
    adx_sound *s = adx_alloc(1, sizeof *s + strlen(path) + 1);
    s->source = source;
    s->timeout_s = timeout_s;
    if (open_input(s, memcpy(s + 1, path, strlen(path)))) {
        airdex_demodulator_init(&s->demodulator, s->memory, sizeof s->memory, s->wav.sample_hz);
        return s;
    }
    *fault = s->fault;
    if (s->input)
        adx_file_reader_close(s->input);
    free(s);
    return NULL;
}

uint32_t adx_sound_rate(const adx_sound *s)
{
    return s->wav.sample_hz;
}

uint64_t adx_sound_now(const adx_sound *s)
{
    return s->now;
}

static void explain_silence(const adx_sound *s, adx_fault *fault)
{
    const char *cause = "it has no 1,200-baud packet that can be decoded";
    if (s->peak < SILENT_PEAK)
        cause = "it is silent";
    else if (airdex_demodulator_counters(s->demodulator).other_frames > 0)
        cause = "it has packets of another kind";
    else if (s->peak > CLIPPED_PEAK)
        cause = "it has no 1,200-baud packet that can be decoded, and is so loud that it clips";
    adx_fault_set(fault, "%s: no bucket in %.1f s of sound: %s", s->source, (double)s->in_vain / s->wav.sample_hz,
                  cause);
}

/* The first sound is the hardest to get in, so only its lack is hinted at. Later, a query's answer says so. */
static void note_listening(adx_sound *s, size_t taken, bool has_bucket)
{
    adx_fault hint;
    for (size_t i = s->at; i < s->at + taken; i++)
        s->peak = ADX_MAX(s->peak, abs(s->samples[i]));
    s->in_vain += taken;
    if (has_bucket) {
        s->in_vain = 0;
        s->peak = 0;
        s->has_hinted = true;
    }
    double vain_s = (double)s->in_vain / s->wav.sample_hz;
    if (s->timeout_s > 0 && vain_s >= s->timeout_s) {
        explain_silence(s, &s->fault);
        s->failed = true;
    } else if (vain_s >= HINT_S && !s->has_hinted) {
        explain_silence(s, &hint);
        adx_log("%s; still listening", hint.text);
        s->has_hinted = true;
    }
}

bool adx_sound_hear(adx_sound *s, const airdex_wake *wake, const uint8_t **bucket, size_t *size)
{
    uint64_t at = wake->doze ? s->now + (wake->at - (uint32_t)s->now) : s->now;
    uint64_t until = s->now + (wake->until - (uint32_t)s->now);
    *size = 0;
    if (wake->doze)
        airdex_demodulator_restart(s->demodulator);
    while (s->now < until && *size == 0) {
        if (s->failed || (s->at == s->count && !read_more(s)))
            return false;
        size_t taken = (size_t)ADX_MIN((s->now < at ? at : until) - s->now, s->count - s->at);
        if (s->now >= at) {
            taken = airdex_demodulator_read(s->demodulator, s->samples + s->at, taken, bucket, size);
            note_listening(s, taken, *size > 0);
        }
        s->at += taken;
        s->now += taken;
    }
    return true;
}

bool adx_sound_failed(const adx_sound *s, adx_fault *fault)
{
    bool is_empty = airdex_demodulator_counters(s->demodulator).buckets == 0 && !adx_stopping();
    if (s->failed)
        *fault = s->fault;
    else if (is_empty)
        explain_silence(s, fault);
    return s->failed || is_empty;
}

void adx_sound_close(adx_sound *s)
{
    airdex_sound_counters counters = airdex_demodulator_counters(s->demodulator);
    if (s->is_at_end && adx_wav_is_cut(&s->wav))
        adx_log("warning: %s is cut short: it ends after %.1f s", s->source, (double)s->now / s->wav.sample_hz);
    if (counters.other_frames > 0)
        adx_log("--from %s: skipped %" PRIu32 " frames that held no bucket", s->source, counters.other_frames);
    adx_file_reader_close(s->input);
    free(s);
}
