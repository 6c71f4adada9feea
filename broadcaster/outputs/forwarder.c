#include "broadcaster/outputs/forwarder.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { VERSION = 2, PUSH_ACK = 1, PULL_RESP = 3, PULL_ACK = 4, KIND_AT = 3, GATEWAY_AT = 4, JSON_AT = 12 };

const char *const adx_tx_outcome_texts[ADX_TX_OUTCOMES][2] = {
    [ADX_TX_SENT] = {"NONE", ""},
    [ADX_TX_TOO_LATE] = {"TOO_LATE", "the network is slow, or this machine's clock is behind"},
    [ADX_TX_TOO_EARLY] = {"TOO_EARLY", "this machine's clock is behind, or far ahead"},
    [ADX_TX_COLLISION_PACKET] = {"COLLISION_PACKET", "it has another packet then, or its queue is full; lower --duty"},
    [ADX_TX_COLLISION_BEACON] = {"COLLISION_BEACON", "it has a beacon then"},
    [ADX_TX_FREQ] = {"TX_FREQ", "--frequency is outside its range"},
    [ADX_TX_POWER] = {"TX_POWER", "--power is not in its table"},
    [ADX_TX_GPS_UNLOCKED] = {"GPS_UNLOCKED", "it has no GPS time, which --gps-time needs"},
    [ADX_TX_QUEUE_FULL] = {"QUEUE_FULL", "its queue is full; lower --duty"},
    [ADX_TX_INTERNAL_ERROR] = {"INTERNAL_ERROR", "see its own log"},
    [ADX_TX_DUTY_CYCLE_OVERFLOW] = {"DUTY_CYCLE_OVERFLOW", "it has used the air time that it allows; lower --duty"},
    [ADX_TX_IGNORED] = {"IGNORED", "see its own log"},
    [ADX_TX_UNKNOWN] = {"UNKNOWN", "see its own log"},
};

/* Finds the value that the JSON gives under a key, or NULL. It has one object with one or two short members, so it is
 * searched and not parsed. That keeps gateways free of the optional JSON library, and their text out of the log. */
static const uint8_t *value_under(const char *key, const uint8_t *json, size_t size)
{
    const uint8_t *at = memmem(json, size, key, strlen(key));
    if (!at)
        return NULL;
    at += strlen(key);
    while (at < json + size && *at != '\0' && strchr(": \t\r\n", *at))
        at++;
    return at;
}

static int power_in(const uint8_t *json, size_t size)
{
    char digits[5] = "";
    char *end;
    const uint8_t *at = value_under("\"value\"", json, size);
    if (at)
        memcpy(digits, at, ADX_MIN(sizeof digits - 1, (size_t)(json + size - at)));
    long power_dbm = strtol(digits, &end, 10);
    return end == digits ? INT_MIN : (int)power_dbm;
}

/* ChirpStack's forwarder says that all is well with an empty text. */
static adx_tx_outcome outcome_under(const char *key, const uint8_t *json, size_t size)
{
    const uint8_t *end = json + size;
    const uint8_t *at = value_under(key, json, size);
    if (!at || (end - at >= 2 && memcmp(at, "\"\"", 2) == 0))
        return ADX_TX_SENT;
    for (int outcome = 0; outcome < ADX_TX_OUTCOMES; outcome++) {
        char quoted[32];
        size_t length = (size_t)snprintf(quoted, sizeof quoted, "\"%s\"", adx_tx_outcome_texts[outcome][0]);
        if (length <= (size_t)(end - at) && memcmp(at, quoted, length) == 0)
            return (adx_tx_outcome)outcome;
    }
    return ADX_TX_UNKNOWN;
}

bool adx_forwarder_read(const uint8_t *datagram, size_t size, adx_forwarder_message *message)
{
    if (size < JSON_AT || datagram[0] != VERSION)
        return false;
    uint8_t kind = datagram[KIND_AT];
    if (kind != ADX_PUSH_DATA && kind != ADX_PULL_DATA && kind != ADX_TX_ACK)
        return false;
    *message = (adx_forwarder_message){
        .kind = (adx_forwarder_kind)kind,
        .gateway = adx_load(datagram + GATEWAY_AT, 8),
        .ack = {VERSION, datagram[1], datagram[2], kind == ADX_PUSH_DATA ? PUSH_ACK : PULL_ACK},
    };
    if (kind != ADX_TX_ACK)
        return true;
    const uint8_t *json = datagram + JSON_AT;
    size_t json_size = strnlen((const char *)json, size - JSON_AT);
    message->outcome = outcome_under("\"error\"", json, json_size);
    message->is_refusal = message->outcome != ADX_TX_SENT;
    if (!message->is_refusal)
        message->outcome = outcome_under("\"warn\"", json, json_size);
    message->power_dbm = power_in(json, json_size);
    return json_size == 0 || memmem(json, json_size, "txpk_ack", strlen("txpk_ack")) != NULL;
}

static void write_base64(const uint8_t *bytes, size_t size, char *text)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        unsigned taken = (unsigned)ADX_MIN(size - at, 3);
        uint32_t group = adx_load32(bytes + at, taken) << 8 * (3 - taken);
        for (unsigned i = 0; i < 4; i++)
            *text++ = (char)(i <= taken ? digits[group >> 6 * (3 - i) & 63] : '=');
    }
    *text = '\0';
}

size_t adx_forwarder_write(const adx_downlink *downlink, const uint8_t *bucket, size_t size,
                           uint8_t datagram[ADX_FORWARDER_PACKET_MAX])
{
    const adx_lora *lora = &downlink->lora;
    char data[ADX_LORA_BYTES_MAX / 3 * 4 + 1];
    char when[40] = "\"imme\":true";
    ADX_ASSERT(size <= ADX_LORA_BYTES_MAX);
    write_base64(bucket, size, data);
    if (downlink->gps_ms != 0)
        snprintf(when, sizeof when, "\"tmms\":%" PRId64, downlink->gps_ms);
    datagram[0] = VERSION;
    adx_store(datagram + 1, 2, downlink->token);
    datagram[KIND_AT] = PULL_RESP;
    int length =
        snprintf((char *)datagram + KIND_AT + 1, ADX_FORWARDER_PACKET_MAX - KIND_AT - 1,
                 "{\"txpk\":{%s,\"freq\":%.6f,\"rfch\":0,\"powe\":%d,\"modu\":\"LORA\",\"datr\":\"SF%uBW%.0f\","
                 "\"codr\":\"4/%u\",\"ipol\":false,\"prea\":%u,\"ncrc\":false,\"size\":%zu,\"data\":\"%s\"}}",
                 when, downlink->frequency_mhz, downlink->power_dbm, lora->spreading_factor, lora->bandwidth_khz,
                 lora->coding_rate, lora->preamble_symbols, size, data);
    return KIND_AT + 1 + (size_t)length;
}
