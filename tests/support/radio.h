/* A client on a real clock, whose radio hears a packet only if it listens from the packet's start to its end. Its
 * driver restarts reception for each window. The station sends one edition for ever, while it is on air. */
#ifndef TESTS_RADIO_H
#define TESTS_RADIO_H

#include "tests/support/tape.h"

enum { RADIO_HZ = 32768, RADIO_WAKE_UP_TICKS = 50 };

typedef struct {
    tape *station;
    double start_s;  /* When its slot 0 began. */
    double silent_s; /* From then on nothing of it is heard. */
} transmitter;

typedef struct {
    uint8_t seal[AIRDEX_SUSPEND_SIZE];
    _Alignas(8) uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
    uint8_t query_memory[AIRDEX_QUERY_SIZE(4, 32, true)];
    airdex_client *client;
    airdex_query *query;
    transmitter air;
    uint32_t tick_hz;
    double fast_ppm, wander_ppm; /* Its clock runs so fast, and that goes up and down by so much in an hour. */
    uint64_t tick;
    double on_s, heard_s; /* How long the radio has been on, and when it last heard a packet. */
    uint32_t heard, answers, complete;
    airdex_answer last;
    bool asks_again; /* From the callback. */
} radio;

/* A station of a few hundred objects, with these options. */
transmitter transmitter_new(const char *options, uint64_t run);
/* Asks for the 4 nearest, with the query's other options as given. A `tick_hz` of 0 gives RADIO_HZ. */
radio *radio_switch_on(airdex_client_options client, airdex_query_options query);
uint32_t radio_clock(const radio *r);
/* By its own clock. */
double radio_seconds(const radio *r);
/* Listens for one window, or until a packet has ended. False if no query is waiting. */
bool radio_listen(radio *r);
void radio_run_until(radio *r, double seconds);

#endif
