#include "platform/io/clock.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

enum { BILLION = 1000000000, NAP_NS = 100000000 };

static atomic_bool stopping, was_signalled, has_hangup;

static int64_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * BILLION + now.tv_nsec;
}

int64_t adx_nanoseconds(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double adx_seconds(void)
{
    return (double)adx_nanoseconds() / BILLION;
}

int64_t adx_wall_ms(void)
{
    return read_clock(CLOCK_REALTIME) / 1000000;
}

int64_t adx_wall_ms_at(int64_t nanoseconds)
{
    return (read_clock(CLOCK_REALTIME) - adx_nanoseconds() + nanoseconds) / 1000000;
}

static void on_signal(int number)
{
    if (number == SIGHUP)
        has_hangup = true;
    else
        stopping = was_signalled = true;
}

void adx_catch_hangups(void)
{
    sigaction(SIGHUP, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, NULL);
}

bool adx_take_hangup(void)
{
    return atomic_exchange(&has_hangup, false);
}

bool adx_was_signalled(void)
{
    return was_signalled;
}

void adx_catch_signals(void)
{
    struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void adx_stop(void)
{
    stopping = true;
}

bool adx_stopping(void)
{
    return stopping;
}

bool adx_wait_for_input(int fd, long nanoseconds)
{
    struct pollfd watched = {.fd = fd, .events = POLLIN};
    return ppoll(&watched, 1, &(struct timespec){0, nanoseconds}, NULL) > 0;
}

bool adx_await_input(int fd, int64_t until_nanoseconds)
{
    for (bool first = true; !stopping; first = false) {
        int64_t left = until_nanoseconds - adx_nanoseconds();
        if (left <= 0 && (!first || fd < 0))
            break;
        if (left > NAP_NS)
            left = NAP_NS;
        if (adx_wait_for_input(fd, left > 0 ? (long)left : 0))
            return true;
    }
    return false;
}

bool adx_sleep_until(int64_t nanoseconds)
{
    adx_await_input(-1, nanoseconds);
    return !stopping;
}

bool adx_sleep(double seconds)
{
    return adx_sleep_until(adx_nanoseconds() + (int64_t)(seconds * BILLION));
}

int64_t adx_coarse_wall_ms(void)
{
    return read_clock(CLOCK_REALTIME_COARSE) / 1000000;
}
