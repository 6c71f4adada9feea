/* Linked round the example firmware with --wrap: counts the instructions and the stack that hearing a bucket takes.
 * Under QEMU's -icount shift=0 an instruction takes a nanosecond, and SysTick counts at the machine's clock: 25 MHz on
 * the mps2-an386, and 16 MHz on the microbit. */
#include "client_sdk/examples/firmware/board.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef __ARM_ARCH_6M__
#define CLOCK_MHZ 16
#else
#define CLOCK_MHZ 25
#endif

enum { PAINTED = 512, PAINT = 0x5AA5C33C, TICKS = 1 << 24 };

airdex_status real_hear(airdex_client *, const uint8_t *, size_t, uint32_t) __asm__("__real_airdex_client_hear");
airdex_status metered_hear(airdex_client *, const uint8_t *, size_t, uint32_t) __asm__("__wrap_airdex_client_hear");
void quiet_answered(void *, airdex_query *, const airdex_answer *) __asm__("__wrap_board_answered");

static unsigned long buckets, ticks, most_ticks, stack, complete;

void quiet_answered(void *context, airdex_query *query, const airdex_answer *answer)
{
    (void)context, (void)query;
    complete += answer->status == AIRDEX_OK;
}

static void report(void)
{
    printf("%lu %lu %lu %lu\n", complete, stack, ticks / buckets * 1000 / CLOCK_MHZ, most_ticks * 1000 / CLOCK_MHZ);
    fflush(stdout);
    _Exit(0); /* the board has seen no answer, and would call that a failure */
}

airdex_status metered_hear(airdex_client *client, const uint8_t *bucket, size_t size, uint32_t now)
{
    volatile uint32_t *systick = (uint32_t *)0xE000E010; // NOLINT(performance-no-int-to-ptr)
    volatile uint32_t *top;
    if (buckets++ == 0) {
        atexit(report);
        systick[1] = TICKS - 1;
        systick[0] = 5;
    }
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (int i = 1; i <= PAINTED; i++)
        top[-i] = PAINT;
    uint32_t before = systick[2];
    airdex_status status = real_hear(client, bucket, size, now);
    uint32_t taken = (before - systick[2]) % TICKS;
    int depth = PAINTED;
    while (depth > 0 && top[-depth] == PAINT)
        depth--;
    ticks += taken;
    most_ticks = taken > most_ticks ? taken : most_ticks;
    stack = 4UL * depth > stack ? 4UL * depth : stack;
    return status;
}
