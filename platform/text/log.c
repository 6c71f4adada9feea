#include "platform/text/log.h"

#include "platform/text/text.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* WebAssembly has one thread, and no locks. */
#ifdef __wasi__
#define flockfile(file) (void)(file)
#define funlockfile(file) (void)(file)
#endif

static void end_for_memory(void)
{
    fputs("airdex: out of memory\n", stderr);
    _Exit(1);
}

/* A program cannot go on without memory. This is the only exit outside a `main`. */
__attribute__((constructor)) static void end_when_memory_runs_out(void)
{
    adx_on_out_of_memory(end_for_memory);
}

void adx_log(const char *format, ...)
{
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    flockfile(stderr);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    adx_write_plain(stderr, text);
    fputc('\n', stderr);
    funlockfile(stderr);
}

static void fill_in(adx_fault *fault, adx_fault_kind kind, const char *format, va_list arguments)
{
    adx_fault made = {.kind = kind};
    vsnprintf(made.text, sizeof made.text, format, arguments);
    *fault = made;
}

bool adx_fault_set(adx_fault *fault, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fill_in(fault, ADX_FAILURE, format, arguments);
    va_end(arguments);
    return false;
}

bool adx_usage_error(adx_fault *fault, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fill_in(fault, ADX_USAGE_ERROR, format, arguments);
    va_end(arguments);
    return false;
}

bool adx_fault_prefix(adx_fault *fault, const char *format, ...)
{
    adx_fault before = *fault;
    va_list arguments;
    va_start(arguments, format);
    fill_in(fault, before.kind, format, arguments);
    va_end(arguments);
    size_t length = strlen(fault->text);
    snprintf(fault->text + length, sizeof fault->text - length, "%s", before.text);
    return false;
}

int adx_fault_report(const adx_fault *fault)
{
    if (fault->kind == ADX_HELP_SHOWN)
        return 0;
    adx_log("%s", fault->text);
    return fault->kind == ADX_USAGE_ERROR ? 2 : 1;
}

bool adx_flush_stdout(adx_fault *fault)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        return adx_fault_set(fault, "standard output: %s", strerror(errno));
    return true;
}
