/* Messages to whoever runs a program, and faults that a caller may turn into messages. */
#ifndef ADX_LOG_H
#define ADX_LOG_H

#include <stdbool.h>
#include <stdint.h>

#define ADX_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

typedef enum {
    ADX_FAILURE,         /* The work could not be done. */
    ADX_PASSING_FAILURE, /* Likewise, but it may work in a moment, so it is never blamed on the call. */
    ADX_USAGE_ERROR,     /* The program was called wrongly, so trying again will not help. */
    ADX_HELP_SHOWN,      /* The help or the version was asked for and printed, and nothing else is to be done. */
} adx_fault_kind;

/* Why a call did not do its work. Libraries pass it up, and only a `main` turns it into an exit status. */
typedef struct {
    char text[1024];
    adx_fault_kind kind;
} adx_fault;

/* Writes one line to standard error, with control characters made harmless. */
void adx_log(const char *format, ...) ADX_PRINTF(1);

/* These fill the fault in and return false, for `return adx_fault_set(...)`. An argument may be the fault's text. */
bool adx_fault_set(adx_fault *fault, const char *format, ...) ADX_PRINTF(2);
bool adx_usage_error(adx_fault *fault, const char *format, ...) ADX_PRINTF(2);
/* Puts words before a fault's text, and keeps its kind. It returns false. */
bool adx_fault_prefix(adx_fault *fault, const char *format, ...) ADX_PRINTF(2);
/* Makes a fault that is already filled in a usage error, and returns false. */
static inline bool adx_blame_usage(adx_fault *fault)
{
    if (fault->kind != ADX_PASSING_FAILURE)
        fault->kind = ADX_USAGE_ERROR;
    return false;
}

/* Logs the fault, and returns the exit status for it: 1 for a failure and 2 for a usage error. */
int adx_fault_report(const adx_fault *fault);

/* Fails if anything written to standard output was lost. */
bool adx_flush_stdout(adx_fault *fault);

#endif
