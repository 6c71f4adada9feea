/* A board with nothing of its own, so that what is linked is the SDK, its maths and the receive loop. */
#include "client_sdk/examples/firmware/board.h"

static volatile uint32_t port;
static volatile double place;

uint32_t radio_now(void)
{
    return port;
}

void radio_doze_until(uint32_t tick)
{
    port = tick;
}

size_t radio_receive(uint8_t *packet, size_t room, uint32_t until)
{
    packet[0] = (uint8_t)port;
    return port % room + until;
}

void board_answered(void *context, airdex_query *query, const airdex_answer *answer)
{
    static airdex_result result;
    (void)context;
    port = airdex_query_result(query, answer->results - 1, &result);
}

int main(void)
{
    return (int)receive(place, place);
}
