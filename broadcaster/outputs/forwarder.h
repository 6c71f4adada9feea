/* The datagrams of version 2 of the Semtech UDP packet forwarder's protocol, as the server sees them. */
#ifndef ADX_FORWARDER_H
#define ADX_FORWARDER_H

#include "broadcaster/config/timing.h"

#include <limits.h>

enum {
    ADX_FORWARDER_ACK_BYTES = 4,
    ADX_FORWARDER_PACKET_MAX = 999, /* The forwarder reads no more of a datagram. */
};

typedef enum { ADX_PUSH_DATA = 0, ADX_PULL_DATA = 2, ADX_TX_ACK = 5 } adx_forwarder_kind;

/* What a TX_ACK may say. */
typedef enum {
    ADX_TX_SENT,
    ADX_TX_TOO_LATE,
    ADX_TX_TOO_EARLY,
    ADX_TX_COLLISION_PACKET,
    ADX_TX_COLLISION_BEACON,
    ADX_TX_FREQ,
    ADX_TX_POWER,
    ADX_TX_GPS_UNLOCKED,
    ADX_TX_QUEUE_FULL,
    ADX_TX_INTERNAL_ERROR,
    ADX_TX_DUTY_CYCLE_OVERFLOW,
    ADX_TX_IGNORED,
    ADX_TX_UNKNOWN,
    ADX_TX_OUTCOMES,
} adx_tx_outcome;

/* Each one's name in the protocol, and what an operator can do about it. */
extern const char *const adx_tx_outcome_texts[ADX_TX_OUTCOMES][2];

typedef struct {
    adx_forwarder_kind kind;
    uint64_t gateway;
    adx_tx_outcome outcome; /* Of a TX_ACK. */
    bool is_refusal;        /* The outcome is an error, and not a warning, so the packet was not sent. */
    int power_dbm;          /* With a warning of ADX_TX_POWER, the power used; INT_MIN if it does not say. */
    uint8_t ack[ADX_FORWARDER_ACK_BYTES]; /* The reply to either of the other two. */
} adx_forwarder_message;

/* False if the datagram is none of the three that a gateway sends. */
bool adx_forwarder_read(const uint8_t *datagram, size_t size, adx_forwarder_message *message);

typedef struct {
    adx_lora lora;
    double frequency_mhz;
    int power_dbm;
    int64_t gps_ms; /* When to send, by GPS; 0 for at once. */
    uint16_t token;
} adx_downlink;

/* Writes a PULL_RESP for a bucket that fits in a LoRa packet, and returns its size. */
size_t adx_forwarder_write(const adx_downlink *downlink, const uint8_t *bucket, size_t size,
                           uint8_t datagram[ADX_FORWARDER_PACKET_MAX]);

#endif
