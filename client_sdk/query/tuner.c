/* Follows one station from bucket to bucket, and assembles its header. */
#include "client_sdk/query/client.h"

#include <string.h>

enum {
    PATIENCE = 8,     /* foreign in a row, and slots without the station, before another is adopted */
    CLOCK_SLACK = 48, /* slots; the cycle tag cannot wrap in fewer */
};

static adx_verdict check(airdex_client *client, const uint8_t *bucket, size_t size, adx_frame *frame,
                         airdex_status *status)
{
    const airdex_client_options *options = &client->options;
    if (!adx_frame_read(bucket, size, frame))
        return ADX_DAMAGED;
    bool keyed = options->siphash != NULL;
    if (frame->keyed != keyed || !adx_frame_intact(bucket, size, options->siphash, options->key)) {
        if ((keyed || frame->keyed) && client->misses >= 2 * PATIENCE && !client->stamped)
            *status = AIRDEX_WRONG_KEY;
        return ADX_DAMAGED;
    }
    if (frame->version == ADX_VERSION)
        return ADX_OWN;
    *status = client->state == ADX_LOST ? AIRDEX_UNKNOWN_VERSION : AIRDEX_OK;
    return ADX_FOREIGN;
}

static bool is_bound(const airdex_client *client, const uint8_t *bucket, size_t size, uint64_t run, uint32_t cycle)
{
    const airdex_client_options *options = &client->options;
    return !options->siphash || adx_frame_tag(bucket, size, options->siphash, options->key, run, cycle) ==
                                    adx_load(bucket + size - ADX_CHECK_BYTES, ADX_CHECK_BYTES);
}

/* With a key, a header must prove its stamp, and the stamp must not lead back. */
static bool is_replayed(const airdex_client *client, const uint8_t *bucket, size_t size, const adx_stamp *stamp)
{
    const adx_stamp *own = &client->stamp;
    bool earlier = stamp->run < own->run || (stamp->run == own->run && stamp->cycle - own->cycle > INT32_MAX);
    return client->options.siphash &&
           ((client->stamped && earlier) || !is_bound(client, bucket, size, stamp->run, stamp->cycle));
}

/* Whether more time has passed than the bucket's numbers account for, so that its cycle tag may have wrapped. */
static bool is_overdue(const airdex_client *client, const adx_frame *frame, uint32_t cycles)
{
    double ticks = (double)(client->now - client->anchor_end);
    double slots = (double)cycles * client->header.layout.slots + frame->slot - client->slot;
    double rounding = client->state == ADX_TUNED ? 0 : slots / 7;
    return ticks - adx_clock_guard(client, ticks) > (slots + rounding + CLOCK_SLACK) * client->slot_ticks;
}

static void adopt_stamp(airdex_client *client, const adx_stamp *stamp)
{
    bool same_run = client->stamped && stamp->run == client->stamp.run;
    uint32_t cycles = stamp->cycle - client->stamp.cycle;
    client->described = client->described && same_run && stamp->age >= cycles;
    if (!same_run || cycles > INT32_MAX) {
        client->runs++;
        client->names_have = 0;
    }
    client->stamp = *stamp;
    client->stamped = true;
    client->fields_have = 0;
    client->state = client->described ? ADX_TUNED : ADX_READING;
}

static void follow(airdex_client *client, const adx_frame *frame, uint32_t cycles)
{
    bool holds = client->state == ADX_TUNED
                     ? frame->age >= cycles && frame->slot < client->header.layout.slots
                     : client->state == ADX_READING && cycles == 0 && frame->slot == client->slot + 1;
    if (holds && !is_overdue(client, frame, cycles))
        client->stamp.cycle += cycles;
    else
        client->state = ADX_PROBED;
}

static int32_t slots_late(const airdex_client *client, const adx_frame *frame, uint32_t cycles)
{
    if (client->state == ADX_LOST || cycles > 1)
        return 0;
    uint32_t slot = frame->slot;
    if (cycles == 1)
        slot += client->state == ADX_TUNED ? client->header.layout.slots : client->next_header;
    uint32_t by_clock = adx_clock_slot(client);
    if (slot < client->want)
        return -1;
    return by_clock > client->want + 1 ? (int32_t)ADX_MIN(slot - client->want, by_clock - client->want - 1) : 0;
}

adx_verdict adx_tuner_place(airdex_client *client, const uint8_t *bucket, size_t size, int32_t *gone,
                            airdex_status *status)
{
    adx_frame frame;
    adx_verdict verdict = check(client, bucket, size, &frame, status);
    if (verdict != ADX_OWN)
        return verdict;
    bool opens = frame.next_header == 0;
    bool counted = client->state >= ADX_READING;
    adx_stamp stamp = adx_stamp_read(bucket + ADX_PAYLOAD_AT);
    if (opens && is_replayed(client, bucket, size, &stamp))
        return ADX_FOREIGN;

    uint32_t waited = adx_clock_slots_in(client, client->now - client->anchor_end);
    /* After many cycles, a cycle tag no longer tells late from early. */
    if (counted && !opens && frame.run_tag == client->run_tag &&
        waited / (ADX_CYCLE_TAGS / 4) > client->header.layout.slots) {
        client->state = ADX_LOST;
        counted = false;
    }
    bool in_full = opens && counted;
    uint32_t cycles =
        in_full ? stamp.cycle - client->stamp.cycle : (uint32_t)(frame.cycle_tag - client->cycle_tag) % ADX_CYCLE_TAGS;
    bool own = (in_full ? stamp.run == client->stamp.run : frame.run_tag == client->run_tag) &&
               (cycles == 0 ? frame.slot > client->slot : cycles < (in_full ? INT32_MAX : ADX_CYCLE_TAGS / 2)) &&
               (opens || !counted || is_bound(client, bucket, size, client->stamp.run, client->stamp.cycle + cycles));
    if (client->state != ADX_LOST && !own) {
        client->foreign = (uint8_t)ADX_MIN(client->foreign + 1, PATIENCE);
        if (client->foreign < PATIENCE || waited < PATIENCE)
            return ADX_FOREIGN;
        client->state = ADX_LOST;
    }
    *gone = slots_late(client, &frame, cycles);
    if (client->slot_ticks > 0)
        client->cycles += frame.run_tag == client->run_tag && cycles <= INT32_MAX && (own || cycles) ? cycles : 1;
    if (client->state == ADX_TUNED && size != (size_t)client->header.payload + ADX_FRAMING) {
        client->described = false;
        client->state = ADX_LOST;
    }
    if (opens)
        adopt_stamp(client, &stamp);
    else
        follow(client, &frame, cycles);
    uint64_t bucket_ns = client->state == ADX_TUNED ? client->header.bucket_ns : frame.bucket_ns;
    client->slot_ticks = client->options.tick_hz ? (double)bucket_ns * client->options.tick_hz / 1e9 : 1;
    client->header.bucket_ns = client->format ? client->header.bucket_ns : bucket_ns; /* for a deadline */
    client->anchor_end = client->now;
    client->slot = frame.slot;
    client->from = frame.slot + 1;
    client->next_header = frame.slot + frame.next_header;
    client->run_tag = frame.run_tag;
    client->cycle_tag = frame.cycle_tag;
    client->foreign = 0;
    return ADX_OWN;
}

static airdex_status adopt_header(airdex_client *client, uint16_t payload, bool *renewed)
{
    adx_header header;
    size_t size = ADX_MIN(adx_header_size(client->fields), ADX_FIELDS_MAX);
    bool sound = adx_header_read(client->fields, size, payload, &header);
    const airdex_format *const *format = client->options.formats;
    while (*format && (*format)->id != header.format)
        format++;
    client->state = ADX_PROBED;
    if (header.flags & ~(uint32_t)ADX_KNOWN_FLAGS)
        return AIRDEX_UNKNOWN_FLAG;
    if (!*format)
        return AIRDEX_UNKNOWN_FORMAT;
    if (!sound || client->slot >= header.layout.slots || (header.objects > 0 && !(*format)->check(&header))) {
        client->counters.damaged++;
        return AIRDEX_OK;
    }
    /* Within a run, names are only ever added. */
    client->names_have = ADX_MIN(client->names_have, header.names_size);
    client->header = header;
    client->format = *format;
    client->began = client->stamp.cycle - client->stamp.age;
    client->state = ADX_TUNED;
    client->described = *renewed = true;
    if (client->options.tick_hz)
        client->slot_ticks = (double)header.bucket_ns * client->options.tick_hz / 1e9;
    return AIRDEX_OK;
}

static uint32_t names_wanted(const airdex_client *client)
{
    return ADX_MIN(client->header.names_size, client->names_room);
}

airdex_status adx_tuner_read(airdex_client *client, const uint8_t *payload, uint16_t size, bool *renewed)
{
    airdex_status status = AIRDEX_OK;
    if (client->state == ADX_READING) {
        size_t part = ADX_MIN((size_t)size, (size_t)ADX_FIELDS_MAX - client->fields_have);
        memcpy(client->fields + client->fields_have, payload, part);
        client->fields_have = (uint8_t)(client->fields_have + part);
        if (client->fields_have >= ADX_MIN(adx_header_size(client->fields), ADX_FIELDS_MAX))
            status = adopt_header(client, size, renewed);
    }
    if (client->state == ADX_TUNED && client->names_have < names_wanted(client)) {
        uint32_t at = (uint32_t)client->header.fields_size + client->names_have;
        if (at / size == adx_layout_address(&client->header.layout, client->slot)) {
            uint32_t part = ADX_MIN(size - at % size, names_wanted(client) - client->names_have);
            memcpy(client->names + client->names_have, payload + at % size, part);
            client->names_have = (uint16_t)(client->names_have + part);
        }
    }
    return status;
}

bool adx_tuner_ready(const airdex_client *client)
{
    return client->state == ADX_TUNED && client->names_have >= names_wanted(client);
}

uint32_t adx_tuner_want(const airdex_client *client)
{
    if (client->state != ADX_TUNED)
        return ADX_MAX(client->from, client->next_header);
    uint32_t address = ((uint32_t)client->header.fields_size + client->names_have) / client->header.payload;
    return adx_layout_next(&client->header.layout, address, address, client->from);
}
