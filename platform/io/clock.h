/* The host's clocks, and the signals that stop a program. */
#ifndef ADX_PLATFORM_CLOCK_H
#define ADX_PLATFORM_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

/* Monotonic. */
int64_t adx_nanoseconds(void);
double adx_seconds(void);
/* Since 1970. */
int64_t adx_wall_ms(void);
/* Likewise, at a time of adx_nanoseconds. */
int64_t adx_wall_ms_at(int64_t nanoseconds);
/* Like adx_wall_ms, but it may be a few milliseconds behind, and is much cheaper to read. */
int64_t adx_coarse_wall_ms(void);

/* Makes SIGINT and SIGTERM ask for a stop, and keeps SIGPIPE and SIGXFSZ from ending the process. */
void adx_catch_signals(void);
/* Likewise makes SIGHUP ask for a reload. */
void adx_catch_hangups(void);
/* Whether one has been asked for since the last call. */
bool adx_take_hangup(void);
/* Whether the stop was asked for from outside. */
bool adx_was_signalled(void);
void adx_stop(void);
bool adx_stopping(void);
/* These return false, early, once a stop has been asked for. */
bool adx_sleep_until(int64_t nanoseconds);
bool adx_sleep(double seconds);
/* Waits for input on `fd`; false if none came by then. */
bool adx_await_input(int fd, int64_t until_nanoseconds);
/* Likewise for under a second, whether or not a stop has been asked for. With an `fd` below 0, it only waits. */
bool adx_wait_for_input(int fd, long nanoseconds);

#endif
