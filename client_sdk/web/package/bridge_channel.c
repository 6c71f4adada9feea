/* The client of one receiver, and the ways in which it hears: sound, KISS, and the slots of a capture. */
#include "client_sdk/listener/json.h"
#include "client_sdk/query/query.h"
#include "client_sdk/web/package/bridge.h"
#include "platform/sound/wav.h"
#include "platform/text/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { NAMES = 8192 };

union adx_bridge_buffer adx_bridge_buffer;

static airdex_client *client;
static airdex_demodulator *demodulator;
static airdex_modulator *modulator;
static adx_wav_reader wav;
static uint32_t last_tick; /* Up to which the client has been told of the time. */
static double awake_ticks;

airdex_client *adx_bridge_client(void)
{
    return client;
}

bool adx_bridge_refuse(const char *text)
{
    adx_bridge_deliver(ADX_BRIDGE_FAULT, text);
    return false;
}

EXPORT(uint8_t *, buffer_address, (void))
{
    return adx_bridge_buffer.bytes;
}

/* A receiver that runs JavaScript has the power to search without a doze. */
EXPORT(void, open, (uint32_t tick_hz, uint32_t tolerance_ppm, uint32_t jitter_ticks))
{
    static uint8_t memory[AIRDEX_CLIENT_SIZE(NAMES)];
    static uint8_t sound_memory[AIRDEX_DEMODULATOR_SIZE(AIRDEX_BUCKET_MAX)];
    airdex_client_options options = {airdex_format_list(), tick_hz, tolerance_ppm, jitter_ticks};
    airdex_client_init(&client, memory, sizeof memory, &options);
    airdex_client_keep_searching(client, UINT32_MAX, 0);
    airdex_demodulator_init(&demodulator, sound_memory, sizeof sound_memory, tick_hz);
}

static const char *name_of(airdex_status status)
{
    return status == AIRDEX_OK ? NULL : airdex_status_name(status);
}

/* These give the name of what is wrong with the channel, or NULL. */

EXPORT(const char *, hear_sound, (size_t count, uint32_t now))
{
    uint32_t before = airdex_demodulator_counters(demodulator).samples;
    airdex_status status = airdex_client_hear_sound(client, demodulator, adx_bridge_buffer.samples, count, now);
    awake_ticks += airdex_demodulator_counters(demodulator).samples - before;
    last_tick = now + (uint32_t)count;
    return name_of(status);
}

/* Lets the time pass without a bucket. True if the client is then listening. */
EXPORT(bool, wait_until, (uint32_t now))
{
    for (airdex_wake wake; airdex_client_next(client, &wake);) {
        uint32_t from = (int32_t)(wake.at - last_tick) > 0 ? wake.at : last_tick;
        bool is_over = (int32_t)(now - wake.until) > 0;
        last_tick = is_over ? wake.until : now;
        awake_ticks += ADX_MAX((int32_t)(last_tick - from), 0);
        if (!is_over)
            return (int32_t)(now - wake.at) > 0;
        airdex_client_miss(client, wake.until);
    }
    last_tick = now;
    return false;
}

EXPORT(const char *, hear_bucket, (size_t size, uint32_t now))
{
    return adx_bridge_wait_until(now) ? name_of(airdex_client_hear(client, adx_bridge_buffer.bytes, size, now)) : NULL;
}

EXPORT(const char *, hear_kiss, (size_t count, uint32_t now))
{
    static uint8_t frame[AIRDEX_KISS_SIZE(AIRDEX_BUCKET_MAX)];
    static airdex_kiss kiss = {frame, sizeof frame, 0, 0};
    const char *fault = NULL;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *bucket;
        size_t size = airdex_kiss_read(&kiss, adx_bridge_buffer.bytes[i], &bucket);
        if (size > 0 && adx_bridge_wait_until(now))
            fault = name_of(airdex_client_hear(client, bucket, size, now));
    }
    return fault;
}

/* Gives where the buffer's first whole bucket starts, and above 16 bits its size; see adx_find_bucket. */
EXPORT(uint32_t, find_bucket, (size_t size))
{
    size_t at;
    size_t found = adx_find_bucket(adx_bridge_buffer.bytes, size, &(adx_seal){0}, &at);
    return (uint32_t)(found << 16 | at);
}

EXPORT(void, end, (void))
{
    airdex_client_end(client);
}

static void write_station(FILE *out)
{
    airdex_station station;
    if (!airdex_client_station(client, &station)) {
        fputs("null", out);
        return;
    }
    const adx_header *header = &adx_client_link(client)->header;
    airdex_box extent = adx_box_real(&header->space, &header->extent);
    fputs("{\"name\": ", out);
    adx_write_json(out, station.name);
    fprintf(out,
            ", \"index\": \"%s\", \"globe\": %s, \"run\": %" PRIu64 ", \"objects\": %" PRIu32
            ", \"cycleBuckets\": %" PRIu32 ", \"slotSeconds\": %.9f, \"extent\": ",
            station.format, station.space == AIRDEX_GLOBE ? "true" : "false", station.run, station.objects,
            station.cycle_buckets, (double)station.bucket_ns / 1e9);
    adx_json_box(out, &extent);
    fputc('}', out);
}

EXPORT(void, report, (void))
{
    static const char *const links[] = {"searching", "following", "silent"};
    airdex_counters counters = airdex_client_counters(client);
    airdex_wake wake;
    bool is_listening = airdex_client_next(client, &wake) && (int32_t)(last_tick - wake.at) >= 0;
    char *text;
    size_t size;
    FILE *out = adx_or_out_of_memory(open_memstream(&text, &size));
    fprintf(out,
            "{\"link\": \"%s\", \"listening\": %s, \"awakeTicks\": %.0f, \"heard\": %" PRIu32 ", \"lost\": %" PRIu32
            ", \"damaged\": %" PRIu32 ", \"otherFrames\": %" PRIu32 ", \"station\": ",
            links[airdex_client_link(client, NULL)], is_listening ? "true" : "false", awake_ticks,
            counters.tuning - counters.lost - counters.damaged, counters.lost, counters.damaged,
            demodulator ? airdex_demodulator_counters(demodulator).other_frames : 0);
    write_station(out);
    fputc('}', out);
    fclose(out);
    adx_bridge_deliver(ADX_BRIDGE_STATE, text);
    free(text);
}

/* Turns up to half a buffer of a WAV file's bytes into samples, and returns how many, or -1. */
EXPORT(int, read_wav, (size_t size))
{
    uint8_t bytes[ADX_BRIDGE_BYTES / 2];
    adx_fault fault;
    size_t count;
    memcpy(bytes, adx_bridge_buffer.bytes, size);
    return adx_wav_read(&wav, bytes, size, adx_bridge_buffer.samples, &count, &fault) || adx_bridge_refuse(fault.text)
               ? (int)count
               : -1;
}

EXPORT(uint32_t, wav_rate, (void))
{
    return wav.sample_hz;
}

/* The buffer has the callsign. */
EXPORT(bool, open_modulator, (uint32_t sample_hz))
{
    static uint8_t memory[AIRDEX_MODULATOR_SIZE];
    return airdex_modulator_init(&modulator, memory, sizeof memory, sample_hz, adx_bridge_buffer.text) == AIRDEX_OK;
}

EXPORT(bool, begin_packet, (size_t size))
{
    static uint8_t bucket[AIRDEX_BUCKET_MAX];
    memcpy(bucket, adx_bridge_buffer.bytes, ADX_MIN(size, sizeof bucket));
    return airdex_modulator_begin(modulator, bucket, size) == AIRDEX_OK;
}

EXPORT(size_t, write_packet, (void))
{
    return airdex_modulator_write(modulator, adx_bridge_buffer.samples, ADX_BRIDGE_BYTES / 2);
}
