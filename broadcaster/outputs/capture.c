/* Buckets back to back, into a file or a pipe. */
#include "broadcaster/outputs/kind.h"
#include "platform/io/file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    adx_output output;
    adx_file_writer *file;
    int error;
    adx_fault fault;
    size_t used;
    uint8_t bytes[64 * ADX_BUCKET_MAX];
} capture;

static bool open_capture(adx_output *output, adx_fault *fault)
{
    capture *c = (capture *)output;
    bool is_stdout = strcmp(output->destination, "-") == 0;
    struct stat about;
    if (is_stdout && isatty(STDOUT_FILENO))
        return adx_usage_error(fault, "--to - would write buckets to the terminal; send them into a file or a pipe");
    c->file = adx_file_writer_open(output->destination, fault);
    if (!c->file)
        return adx_fault_set(fault, "--to %s", fault->text);
    output->is_file =
        (is_stdout ? fstat(STDOUT_FILENO, &about) : stat(output->destination, &about)) == 0 && S_ISREG(about.st_mode);
    return true;
}

static bool flush_capture(adx_output *output)
{
    capture *c = (capture *)output;
    if (!c->error && !adx_file_writer_write(c->file, c->bytes, c->used, &c->fault))
        c->error = errno;
    c->used = 0;
    return !c->error;
}

static void send_to_capture(adx_output *output, const uint8_t *bucket, size_t size, int64_t due_ns)
{
    capture *c = (capture *)output;
    (void)due_ns;
    if (c->used + size > sizeof c->bytes)
        flush_capture(output);
    memcpy(c->bytes + c->used, bucket, size);
    c->used += size;
}

static bool close_capture(adx_output *output)
{
    capture *c = (capture *)output;
    adx_fault later;
    bool closed = adx_file_writer_close(c->file, c->error ? &later : &c->fault);
    if ((closed && !c->error) || (c->error == EPIPE && !output->options->needs_reader) || c->error == EINTR)
        return true;
    adx_log("%s", c->fault.text);
    return false;
}

const adx_output_kind adx_capture_output = {
    .size = sizeof(capture),
    .open = open_capture,
    .send = send_to_capture,
    .flush = flush_capture,
    .close = close_capture,
};
