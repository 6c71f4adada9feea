#include "platform/sound/wav.h"

#include "index_formats/air/numbers/bytes.h"

#include <math.h>
#include <string.h>

enum { AT_START, AT_CHUNK, IN_FORMAT, IN_SAMPLES };
enum { RIFF_BYTES = 12, CHUNK_HEAD_BYTES = 8, LEAST_FORMAT_BYTES = 16, SUBFORMAT_AT = 24 };
enum { PCM = 1, IEEE_FLOAT = 3, EXTENSIBLE = 0xFFFE };
enum { LEAST_HZ = 8000, MOST_HZ = 96000 };

/* A program that writes to a pipe gives a length of 0, or of about 2 or 4 GB. */
#define UNKNOWN_LENGTH UINT32_C(0x7FFF0000)

const char *adx_sound_path(const char *place)
{
    static const char scheme[] = "audio:";
    if (strncmp(place, scheme, strlen(scheme)) != 0)
        return NULL;
    place += strlen(scheme);
    return strncmp(place, "///", 3) == 0 ? place + 2 : place;
}

static uint32_t load_little(const uint8_t *bytes, uint32_t size)
{
    uint32_t value = 0;
    while (size-- > 0)
        value = value << 8 | bytes[size];
    return value;
}

static void store_little(uint8_t *bytes, uint32_t value)
{
    for (unsigned i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

void adx_wav_header(uint8_t header[ADX_WAV_HEADER_BYTES], uint32_t sample_hz, uint64_t samples)
{
    static const uint8_t blank[ADX_WAV_HEADER_BYTES + 1] =
        "RIFF....WAVEfmt \x10\0\0\0\1\0\1\0........\2\0\x10\0data....";
    uint32_t size = samples < UNKNOWN_LENGTH / 2 ? 2 * (uint32_t)samples : UINT32_MAX - ADX_WAV_HEADER_BYTES - 1;
    memcpy(header, blank, ADX_WAV_HEADER_BYTES);
    store_little(header + 4, size + ADX_WAV_HEADER_BYTES - CHUNK_HEAD_BYTES);
    store_little(header + 24, sample_hz);
    store_little(header + 28, 2 * sample_hz);
    store_little(header + 40, size);
}

static void begin_samples(adx_wav_reader *reader, uint64_t size)
{
    reader->stage = IN_SAMPLES;
    reader->sample_hz = reader->stated_hz;
    reader->wanted = reader->channels * reader->sample_bytes;
    reader->left = size;
}

void adx_wav_expect_raw(adx_wav_reader *reader, uint32_t sample_hz)
{
    *reader = (adx_wav_reader){.stated_hz = sample_hz, .channels = 1, .sample_bytes = 2};
    begin_samples(reader, UINT64_MAX);
}

bool adx_is_wav(const uint8_t *bytes)
{
    return (memcmp(bytes, "RIFF", 4) == 0 || memcmp(bytes, "RF64", 4) == 0) && memcmp(bytes + 8, "WAVE", 4) == 0;
}

const char *adx_other_kind_of_sound(const uint8_t *bytes)
{
    static const char *const kinds[][2] = {{"ID3", "MP3"},
                                           {"OggS", "Ogg"},
                                           {"fLaC", "FLAC"},
                                           {"FORM", "AIFF"},
                                           {".snd", "Sun's AU"},
                                           {"caff", "CAF"},
                                           {"\x1A\x45\xDF\xA3", "WebM"},
                                           {"RIFX", "big-endian WAV"}};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (memcmp(bytes, kinds[i][0], strlen(kinds[i][0])) == 0)
            return kinds[i][1];
    return memcmp(bytes + 4, "ftyp", 4) == 0 ? "MP4" : NULL;
}

static bool read_start(const uint8_t *bytes, adx_fault *fault)
{
    if (adx_is_wav(bytes))
        return true;
    if (adx_other_kind_of_sound(bytes))
        return adx_fault_set(fault, "it is %s, and not WAV; convert it, as with ffmpeg",
                             adx_other_kind_of_sound(bytes));
    return adx_fault_set(fault, "it is not WAV");
}

static bool read_format(adx_wav_reader *reader, adx_fault *fault)
{
    const uint8_t *bytes = reader->pending;
    uint32_t coding = load_little(bytes, 2);
    uint32_t bits = load_little(bytes + 14, 2);
    if (coding == EXTENSIBLE && reader->wanted >= SUBFORMAT_AT + 2)
        coding = load_little(bytes + SUBFORMAT_AT, 2);
    reader->channels = load_little(bytes + 2, 2);
    reader->stated_hz = load_little(bytes + 4, 4);
    reader->sample_bytes = (bits + 7) / 8;
    reader->is_float = coding == IEEE_FLOAT;
    if (reader->is_float ? bits != 32 : coding != PCM || bits < 8 || bits > 32)
        return adx_fault_set(
            fault, "its samples have coding %u and %u bits; they must be PCM of 8 to 32 bits, or floats of 32", coding,
            bits);
    if (reader->channels == 0 || reader->channels > ADX_WAV_CHANNELS_MAX)
        return adx_fault_set(fault, "it has %u channels, and must have 1 to %d", reader->channels,
                             ADX_WAV_CHANNELS_MAX);
    if (reader->stated_hz < LEAST_HZ || reader->stated_hz > MOST_HZ)
        return adx_fault_set(fault, "it has %u samples a second, and must have %d to %d", reader->stated_hz, LEAST_HZ,
                             MOST_HZ);
    return true;
}

/* A chunk of an odd size is followed by a byte of padding. */
static bool read_chunk_head(adx_wav_reader *reader, adx_fault *fault)
{
    uint32_t size = load_little(reader->pending + 4, 4);
    if (memcmp(reader->pending, "data", 4) == 0) {
        if (reader->channels == 0)
            return adx_fault_set(fault, "its samples come before their format");
        begin_samples(reader, size == 0 || size >= UNKNOWN_LENGTH ? UINT64_MAX : size);
        return true;
    }
    reader->skip = (uint64_t)size + size % 2;
    if (reader->offset + reader->skip > ADX_WAV_PREAMBLE_MAX)
        return adx_fault_set(fault, "its header is damaged, or longer than the limit of 16 MB, at byte %u",
                             (unsigned)reader->offset - CHUNK_HEAD_BYTES);
    if (memcmp(reader->pending, "fmt ", 4) != 0)
        return true;
    if (size < LEAST_FORMAT_BYTES)
        return adx_fault_set(fault, "its format is cut short");
    reader->stage = IN_FORMAT;
    reader->wanted = ADX_MIN(size, (uint32_t)sizeof reader->pending);
    reader->skip -= reader->wanted;
    return true;
}

static bool read_header_part(adx_wav_reader *reader, adx_fault *fault)
{
    if (reader->stage == AT_CHUNK)
        return read_chunk_head(reader, fault);
    bool is_sound = reader->stage == AT_START ? read_start(reader->pending, fault) : read_format(reader, fault);
    reader->stage = AT_CHUNK;
    reader->wanted = CHUNK_HEAD_BYTES;
    return is_sound;
}

static int32_t sample_at(const adx_wav_reader *reader, const uint8_t *bytes)
{
    if (reader->sample_bytes == 1)
        return (bytes[0] - 128) * 256;
    if (!reader->is_float)
        return (int16_t)load_little(bytes + reader->sample_bytes - 2, 2);
    uint32_t bits = load_little(bytes, 4);
    float value;
    memcpy(&value, &bits, sizeof value);
    return isnan(value) ? 0 : (int32_t)(fmaxf(fminf(value, 1), -1) * INT16_MAX);
}

static int16_t mix_channels(const adx_wav_reader *reader)
{
    int32_t sum = 0;
    for (uint32_t channel = 0; channel < reader->channels; channel++)
        sum += sample_at(reader, reader->pending + channel * reader->sample_bytes);
    return (int16_t)(sum / (int32_t)reader->channels);
}

bool adx_wav_read(adx_wav_reader *reader, const uint8_t *bytes, size_t size, int16_t *samples, size_t *count,
                  adx_fault *fault)
{
    *count = 0;
    if (reader->stage == AT_START)
        reader->wanted = RIFF_BYTES;
    for (size_t i = 0; i < size && (reader->stage != IN_SAMPLES || reader->left > 0); i++) {
        if (reader->stage != IN_SAMPLES)
            reader->offset++;
        else if (reader->left != UINT64_MAX)
            reader->left--;
        if (reader->stage == AT_CHUNK && reader->skip > 0) {
            reader->skip--;
            continue;
        }
        ADX_ASSERT(reader->wanted <= sizeof reader->pending);
        reader->pending[reader->pending_size++] = bytes[i];
        if (reader->pending_size < reader->wanted)
            continue;
        reader->pending_size = 0;
        if (reader->stage == IN_SAMPLES)
            samples[(*count)++] = mix_channels(reader);
        else if (!read_header_part(reader, fault))
            return false;
    }
    return true;
}
