#include "host/message.h"

#include "host/clock.h"
#include "host/text.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void say(const char *format, va_list arguments)
{
    char text[2048];
    vsnprintf(text, sizeof text, format, arguments);
    flockfile(stderr);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    adx_write_plain(stderr, text);
    fputc('\n', stderr);
    funlockfile(stderr);
}

#define SAY(format)              \
    va_list arguments;           \
    va_start(arguments, format); \
    say(format, arguments);      \
    va_end(arguments)

void adx_say(const char *format, ...)
{
    SAY(format);
}

void adx_fail(const char *format, ...)
{
    SAY(format);
    exit(1);
}

void adx_refuse(const char *format, ...)
{
    SAY(format);
    exit(2);
}

bool adx_fault_set(adx_fault *fault, const char *format, ...)
{
    adx_fault made;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.text, sizeof made.text, format, arguments);
    va_end(arguments);
    *fault = made;
    return false;
}

void adx_progress_show(adx_progress *progress, double share)
{
    double now_s = adx_seconds();
    progress->began_s = progress->began_s > 0 ? progress->began_s : now_s;
    if (now_s - progress->began_s < 1 || now_s - progress->shown_s < 0.25 || share <= 0 || !isatty(STDERR_FILENO))
        return;
    progress->shown_s = now_s;
    fprintf(stderr, "\r\033[K%s: %.0f%%, about %.0f s left", progress->what, 100 * share,
            (now_s - progress->began_s) * (1 - share) / share);
}

void adx_progress_end(adx_progress *progress)
{
    if (progress->shown_s > 0)
        fputs("\r\033[K", stderr);
    progress->shown_s = 0;
}

void adx_flush_output(void)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        adx_fail("standard output: %s", strerror(errno));
}
