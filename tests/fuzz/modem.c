/* What comes from a modem, a gateway or a microphone. TARGET is "kiss", "serial", "gateway" or "sound". */
#include "client_sdk/listener/inputs/modem.h"
#include "airdex_sound.h"
#include "broadcaster/outputs/forwarder.h"
#include "broadcaster/outputs/kiss_frame.h"
#include "platform/sound/wav.h"

#include <stdlib.h>
#include <string.h>

static void require(bool holds)
{
    if (!holds)
        abort();
}

/* Whatever came before it, a sound frame is read. The first byte chooses the room. */
static void read_kiss(const uint8_t *input, size_t size)
{
    static const uint8_t sound[ADX_BUCKET_MIN] = {ADX_SYNC, ADX_KISS_END, ADX_KISS_ESCAPE};
    static uint8_t memory[AIRDEX_CLIENT_SIZE(0)];
    uint8_t frame[ADX_KISS_FRAME_MAX];
    size_t room = AIRDEX_KISS_SIZE(ADX_BUCKET_MIN) + 4 * (size_t)input[0];
    airdex_kiss kiss = {malloc(room), room, 0, 0};
    airdex_client *client;
    airdex_client_init(&client, memory, sizeof memory, &(airdex_client_options){.formats = airdex_format_list()});
    airdex_client_hear_kiss(client, &kiss, input + 1, size - 1, 1);
    airdex_client_hear_kiss(client, &kiss, (const uint8_t[]){ADX_KISS_END}, 1, 2);
    uint32_t before = airdex_client_counters(client).tuning;
    airdex_client_hear_kiss(client, &kiss, frame, adx_kiss_frame(NULL, sound, sizeof sound, frame), 3);
    require(airdex_client_counters(client).tuning == before + 1);
    free(kiss.buffer);
}

/* The bytes come in two pieces, which the first byte chooses. Whatever they were, a packet that follows is heard. */
static void read_sound(const uint8_t *input, size_t size)
{
    static const uint8_t sent[ADX_BUCKET_MIN] = {ADX_SYNC, 0xFF, 0xFF, 0x7E};
    uint8_t modulator_memory[AIRDEX_MODULATOR_SIZE];
    uint8_t memory[AIRDEX_DEMODULATOR_SIZE(ADX_BUCKET_MIN)];
    adx_wav_reader reader = {0};
    adx_fault fault;
    size_t first = ADX_MIN(input[0], size - 1);
    size_t counts[2];
    int16_t *samples = malloc(size * sizeof *samples);
    airdex_demodulator *demodulator;
    airdex_modulator *modulator;
    if (adx_wav_read(&reader, input + 1, first, samples, &counts[0], &fault) &&
        adx_wav_read(&reader, input + 1 + first, size - 1 - first, samples + counts[0], &counts[1], &fault) &&
        reader.sample_hz > 0) {
        const uint8_t *bucket;
        size_t found = 0;
        require(!airdex_demodulator_init(&demodulator, memory, sizeof memory, reader.sample_hz));
        for (size_t at = 0, count = counts[0] + counts[1]; at < count;)
            at += airdex_demodulator_read(demodulator, samples + at, count - at, &bucket, &found);
        airdex_modulator_init(&modulator, modulator_memory, sizeof modulator_memory, reader.sample_hz, "N0CALL");
        airdex_modulator_begin(modulator, sent, sizeof sent);
        found = 0;
        for (int16_t sample; found == 0 && airdex_modulator_write(modulator, &sample, 1) > 0;)
            airdex_demodulator_read(demodulator, &sample, 1, &bucket, &found);
        require(found == sizeof sent && memcmp(bucket, sent, found) == 0);
    }
    free(samples);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
    adx_forwarder_message message;
    size_t at;
    if (size == 0)
        return 0;
    if (strcmp(TARGET, "kiss") == 0) {
        read_kiss(input, size);
    } else if (strcmp(TARGET, "sound") == 0) {
        read_sound(input, size);
    } else if (strcmp(TARGET, "serial") == 0) {
        size_t found = adx_find_bucket(input, size, &(adx_seal){0}, &at);
        require(at + found <= size && (found > 0 || size - at < ADX_BUCKET_MAX));
    } else if (adx_forwarder_read(input, size, &message)) {
        require(message.outcome < ADX_TX_OUTCOMES);
    }
    return 0;
}
