/* Buckets as sound, into a WAV file or a pipe. */
#include "airdex_sound.h"
#include "broadcaster/outputs/kind.h"
#include "broadcaster/outputs/kiss_frame.h"
#include "platform/io/clock.h"
#include "platform/sound/wav.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    SAMPLE_HZ = 24000, /* A bit is then a whole number of samples. */
    BLOCK = 2048,
    PIPE_BYTES = 4096, /* Sound that waits in a pipe only grows old. */
};

static const char nobody[] = "N0CALL";

typedef struct {
    adx_output output;
    const char *path;
    int fd, error;
    off_t header_at; /* Below 0, the header cannot be written again. */
    uint64_t slot_ns, slots, samples;
    airdex_modulator *modulator;
    uint8_t memory[AIRDEX_MODULATOR_SIZE];
} sound;

static bool check_sound(const char *destination, const adx_output_options *options, adx_fault *fault)
{
    uint8_t header[ADX_AX25_HEADER_BYTES];
    if (!*adx_sound_path(destination))
        return adx_fault_set(fault, "it needs a file, or - for standard output");
    if (!options->timing)
        return adx_fault_set(fault, "only a station can send sound, since the timing on air must be the sound's");
    if (options->callsign)
        return adx_callsign_header(options->callsign, header, fault);
    adx_log("warning: --to %s sends as %s; on the air, give your own --callsign", destination, nobody);
    return true;
}

static void write_bytes(sound *s, const uint8_t *bytes, size_t size)
{
    while (size > 0 && !s->error) {
        ssize_t written = write(s->fd, bytes, size);
        if (written < 0 && (errno != EINTR || adx_stopping()))
            s->error = errno;
        bytes += ADX_MAX(written, 0);
        size -= (size_t)ADX_MAX(written, 0);
        if (size > 0 && !s->output.is_file && adx_stopping())
            s->error = EINTR;
    }
}

static void write_samples(sound *s, const int16_t *samples, size_t count)
{
    uint8_t bytes[2 * BLOCK];
    for (size_t i = 0; i < count; i++) {
        bytes[2 * i] = (uint8_t)samples[i];
        bytes[2 * i + 1] = (uint8_t)((uint16_t)samples[i] >> 8);
    }
    write_bytes(s, bytes, 2 * count);
    s->samples += count;
}

static bool open_sound(adx_output *output, adx_fault *fault)
{
    sound *s = (sound *)output;
    const char *callsign = output->options->callsign;
    uint8_t header[ADX_WAV_HEADER_BYTES];
    adx_timing timing;
    struct stat about;
    s->path = adx_sound_path(output->destination);
    bool is_stdout = strcmp(s->path, "-") == 0;
    if (is_stdout && isatty(STDOUT_FILENO))
        return adx_usage_error(fault, "--to audio:- would write sound to the terminal; pipe it into aplay");
    if (!adx_timing_settle(output->options->timing, &timing, fault))
        return false;
    s->fd = is_stdout ? STDOUT_FILENO : open(s->path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (s->fd < 0 || fstat(s->fd, &about) != 0)
        return adx_fault_set(fault, "--to %s: %s", output->destination, strerror(errno));
    output->is_file = S_ISREG(about.st_mode);
    output->may_set_pace = !output->is_file;
    s->header_at = output->is_file && !(fcntl(s->fd, F_GETFL) & O_APPEND) ? lseek(s->fd, 0, SEEK_CUR) : -1;
    if (S_ISFIFO(about.st_mode))
        fcntl(s->fd, F_SETPIPE_SZ, PIPE_BYTES);
    s->slot_ns = timing.slot_ns;
    airdex_modulator_init(&s->modulator, s->memory, sizeof s->memory, SAMPLE_HZ, callsign ? callsign : nobody);
    adx_wav_header(header, SAMPLE_HZ, UINT64_MAX);
    write_bytes(s, header, sizeof header);
    return true;
}

/* The packet ends with its slot, after any silence. Each slot's end is reckoned from the start, so no error adds up. */
static void send_sound(adx_output *output, const uint8_t *bucket, size_t size, int64_t due_ns)
{
    sound *s = (sound *)output;
    int16_t samples[BLOCK] = {0};
    (void)due_ns;
    s->slots++;
    uint64_t end = adx_scale(s->slots * s->slot_ns + 1000000000 / SAMPLE_HZ / 2, SAMPLE_HZ, 1000000000);
    uint64_t packet = (uint64_t)airdex_sound_packet_bits(size) * (SAMPLE_HZ / AIRDEX_SOUND_BAUD);
    while (s->samples + packet < end)
        write_samples(s, samples, (size_t)ADX_MIN(end - packet - s->samples, BLOCK));
    airdex_modulator_begin(s->modulator, bucket, size);
    for (size_t count; (count = airdex_modulator_write(s->modulator, samples, BLOCK)) > 0;)
        write_samples(s, samples, count);
}

static bool flush_sound(adx_output *output)
{
    return ((sound *)output)->error == 0;
}

/* Until now the header has said that the length is unknown, so a file that was cut short can still be read. */
static bool close_sound(adx_output *output)
{
    sound *s = (sound *)output;
    uint8_t header[ADX_WAV_HEADER_BYTES];
    adx_wav_header(header, SAMPLE_HZ, s->samples);
    if (!s->error && s->header_at >= 0 && pwrite(s->fd, header, sizeof header, s->header_at) < 0)
        s->error = errno;
    if (close(s->fd) != 0 && !s->error)
        s->error = errno;
    if (!s->error || s->error == EINTR || (s->error == EPIPE && !output->options->needs_reader))
        return true;
    adx_log("--to %s: %s", output->destination, strerror(s->error));
    return false;
}

const adx_output_kind adx_sound_output = {
    .size = sizeof(sound),
    .check = check_sound,
    .open = open_sound,
    .send = send_sound,
    .flush = flush_sound,
    .close = close_sound,
};
