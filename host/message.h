/* Messages to whoever runs a program, on standard error. Control characters in them are made harmless. */
#ifndef ADX_MESSAGE_H
#define ADX_MESSAGE_H

#include <stdbool.h>
#include <stdint.h>

#define ADX_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Why something failed, for the caller to say, count or pass on. */
typedef struct {
    char text[640];
} adx_fault;

void adx_say(const char *format, ...) ADX_PRINTF(1);
/* These say it and exit: with status 1 for a failure, and 2 for a wrong call. */
_Noreturn void adx_fail(const char *format, ...) ADX_PRINTF(1);
_Noreturn void adx_refuse(const char *format, ...) ADX_PRINTF(1);
/* Returns false, for `return adx_fault_set(...)`. */
bool adx_fault_set(adx_fault *fault, const char *format, ...) ADX_PRINTF(2);

/* Shows how far long work is and how long it has left, on a terminal only. */
typedef struct {
    const char *what;
    double began_s, shown_s;
} adx_progress;

void adx_progress_show(adx_progress *progress, double share);
void adx_progress_end(adx_progress *progress);

/* Fails if anything written to standard output was lost. */
void adx_flush_output(void);

#endif
