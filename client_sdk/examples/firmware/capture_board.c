/* A board whose radio plays a capture, for a host or for an emulator with semihosting. Its clock soon wraps.
 *
 *     firmware CAPTURE LON LAT [BUCKET_BYTES [BITS_A_SECOND [DECODING_US]]]
 *
 * The processor is charged DECODING_US for each packet, and meanwhile the radio holds only the latest packet.
 */
#include "board.h"

#include <stdio.h>
#include <stdlib.h>

#define FIRST_TICK (UINT32_MAX - 1000)

static FILE *capture;
static unsigned answers;
static uint64_t bucket_size = 256;
static uint64_t rate = 2000000;
static uint64_t decoding_ticks;
static bool is_decoding;   /* A packet was handed over, and its time has yet to be charged. */
static uint64_t elapsed;   /* ticks */
static uint64_t next_slot; /* the first that the radio is on for */

uint32_t radio_now(void)
{
    return FIRST_TICK + (uint32_t)elapsed;
}

static uint64_t start_of(uint64_t slot)
{
    return slot * bucket_size * 8 * RADIO_TICK_HZ / rate;
}

/* A tick that is already past is no time away. */
static uint32_t ticks_until(uint32_t tick)
{
    int32_t ticks = (int32_t)(tick - radio_now());
    return ticks > 0 ? (uint32_t)ticks : 0;
}

/* The time passes after the packet has been stamped, and before the radio is next used. */
static void finish_decoding(void)
{
    if (!is_decoding)
        return;
    elapsed += decoding_ticks;
    while (start_of(next_slot + 2) <= elapsed)
        next_slot++;
    is_decoding = false;
}

void radio_doze_until(uint32_t tick)
{
    finish_decoding();
    if (ticks_until(tick) == 0)
        return;
    elapsed += ticks_until(tick);
    while (start_of(next_slot) < elapsed + RADIO_WAKE_UP_TICKS)
        next_slot++;
}

static _Noreturn void switch_off(void)
{
    if (answers == 0)
        fputs("no answer: has the capture buckets of this size, and enough cycles?\n", stderr);
    exit(answers == 0);
}

size_t radio_receive(uint8_t *packet, size_t room, uint32_t until)
{
    finish_decoding();
    if (start_of(next_slot + 1) > elapsed + ticks_until(until) || room < bucket_size) {
        elapsed += ticks_until(until);
        return 0;
    }
    if (fseek(capture, (long)(next_slot * bucket_size), SEEK_SET) != 0 ||
        fread(packet, (size_t)bucket_size, 1, capture) != 1)
        switch_off();
    next_slot++;
    if (start_of(next_slot) > elapsed)
        elapsed = start_of(next_slot);
    is_decoding = true;
    return (size_t)bucket_size;
}

void board_answered(void *context, airdex_query *query, const airdex_answer *answer)
{
    (void)context;
    airdex_result result;
    answers++;
    printf("cycle %lu %s tuning %lu index %lu guard %lu latency %lu:", (unsigned long)answer->cycle,
           airdex_status_name(answer->status), (unsigned long)answer->cost.tuning,
           (unsigned long)answer->cost.index_tuning, (unsigned long)answer->cost.guard,
           (unsigned long)answer->cost.latency);
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++)
        printf(" %s@%lum", result.id ? result.id : "?", (unsigned long)result.distance_m);
    putchar('\n');
}

int main(int argc, char **argv)
{
    bucket_size = argc > 4 ? strtoul(argv[4], NULL, 10) : bucket_size;
    rate = argc > 5 ? strtoul(argv[5], NULL, 10) : rate;
    decoding_ticks = argc > 6 ? strtoull(argv[6], NULL, 10) * RADIO_TICK_HZ / 1000000 : 0;
    if (argc < 4 || bucket_size == 0 || bucket_size > AIRDEX_BUCKET_MAX || rate == 0) {
        fputs("usage: firmware CAPTURE LON LAT [BUCKET_BYTES [BITS_A_SECOND [DECODING_US]]]\n", stderr);
        return 2;
    }
    capture = fopen(argv[1], "rb");
    if (!capture) {
        perror(argv[1]);
        return 1;
    }
    fprintf(stderr, "%s\n", airdex_status_name(receive(strtod(argv[2], NULL), strtod(argv[3], NULL))));
    return 1;
}
