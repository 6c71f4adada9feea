/* What the receive loop needs of a board: three calls for the radio, and one that uses the answers. */
#ifndef BOARD_H
#define BOARD_H

#include <airdex.h>

enum {
    RADIO_TICK_HZ = 32768,
    RADIO_TOLERANCE_PPM = 100,
    RADIO_WAKE_UP_TICKS = 262, /* These 8 ms allow for a TCXO, which takes 5 ms each time that reception starts. */
};

/* A free-running clock, which may wrap. */
uint32_t radio_now(void);
/* Switches the radio off, sleeps, and switches it on again at this tick. Decoding takes time, so the tick may already
 * be past: compare it with the clock as a signed difference, (int32_t)(tick - now), and then listen at once. */
void radio_doze_until(uint32_t tick);
/* Returns as soon as a packet has ended, with its size; or at `until`, with 0. That too may already be past. It may be
 * minutes away, and so beyond a radio's own timer. */
size_t radio_receive(uint8_t *packet, size_t room, uint32_t until);

void board_answered(void *context, airdex_query *query, const airdex_answer *answer);

/* The program: nearest.c or alarm.c. It makes the client, and asks its queries. */
airdex_status start_queries(airdex_client **client, const airdex_client_options *radio, double lon, double lat);

/* receive.c. It returns only if it cannot start or cannot read the channel, as under a wrong key or format, and says
 * why. */
airdex_status receive(double lon, double lat);

#endif
