#include "platform/io/file.h"

#include "platform/io/clock.h"
#include "platform/io/zstandard.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

enum { BLOCK = 1 << 16 };

struct adx_file_reader {
    const char *name;
    int fd;
    bool sniffed, ended, in_frame;
    ZSTD_DCtx *decoder;
    ZSTD_inBuffer unread;
    uint8_t block[BLOCK];
};

struct adx_file_writer {
    const char *name;
    int fd;
    ZSTD_CCtx *encoder;
    bool may_stall; /* It is a pipe or a device. */
};

adx_file_reader *adx_file_reader_open(const char *path, adx_fault *fault)
{
    bool standard = strcmp(path, "-") == 0;
    int fd = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        adx_fault_set(fault, "%s: %s", path, strerror(errno));
        return NULL;
    }
    adx_file_reader *input = adx_alloc(1, sizeof *input);
    input->name = standard ? "standard input" : path;
    input->fd = fd;
    input->unread.src = input->block;
    return input;
}

static ssize_t refill(adx_file_reader *input, double patience_s, adx_fault *fault)
{
    if (!adx_await_input(input->fd, patience_s > 0 ? adx_nanoseconds() + (int64_t)(patience_s * 1e9) : INT64_MAX))
        return 0;
    ssize_t size = read(input->fd, input->block, BLOCK);
    input->ended = size == 0;
    if (size < 0)
        adx_fault_set(fault, "%s: %s", input->name, strerror(errno));
    if (size == 0 && input->in_frame) {
        adx_fault_set(fault, "%s: the Zstandard data is cut short", input->name);
        return -1;
    }
    if (size <= 0)
        return size;
    if (!input->sniffed && adx_is_zstandard(input->block, (size_t)size))
        input->decoder = ZSTD_createDCtx();
    input->sniffed = true;
    input->unread.pos = 0;
    input->unread.size = (size_t)size;
    return size;
}

ssize_t adx_file_reader_read(adx_file_reader *input, void *bytes, size_t size, double patience_s, adx_fault *fault)
{
    ZSTD_inBuffer *unread = &input->unread;
    ZSTD_outBuffer out = {bytes, size, 0};
    for (;;) {
        if (input->decoder && (input->in_frame || unread->pos < unread->size)) {
            size_t status = ZSTD_decompressStream(input->decoder, &out, unread);
            if (ZSTD_isError(status))
                return adx_fault_set(fault, "%s: damaged Zstandard data: %s", input->name, ZSTD_getErrorName(status)) -
                       1;
            input->in_frame = status != 0;
        } else if (!input->decoder) {
            out.pos = ADX_MIN(size, unread->size - unread->pos);
            memcpy(bytes, input->block + unread->pos, out.pos);
            unread->pos += out.pos;
        }
        if (out.pos > 0)
            return (ssize_t)out.pos;
        ssize_t filled = unread->pos < unread->size ? 1 : refill(input, patience_s, fault);
        if (filled <= 0)
            return filled;
    }
}

bool adx_file_reader_ended(const adx_file_reader *input)
{
    return input->ended;
}

void adx_file_reader_close(adx_file_reader *input)
{
    if (input->fd != STDIN_FILENO)
        close(input->fd);
    ZSTD_freeDCtx(input->decoder);
    free(input);
}

bool adx_file_reader_read_all(adx_file_reader *input, adx_buffer *out, size_t limit, adx_fault *fault)
{
    struct stat about;
    bool too_large = fstat(input->fd, &about) == 0 && S_ISREG(about.st_mode) && (uint64_t)about.st_size > limit;
    while (!too_large) {
        uint8_t block[BLOCK];
        ssize_t size = adx_file_reader_read(input, block, sizeof block, 0, fault);
        if (size <= 0)
            return size == 0 && (input->ended || adx_fault_set(fault, "%s: stopped while reading", input->name));
        adx_buffer_append(out, block, (size_t)size);
        too_large = out->size > limit;
    }
    return adx_fault_set(fault, "%s: larger than the limit of %zu bytes", input->name, limit);
}

bool adx_file_read(const char *path, adx_buffer *out, size_t limit, adx_fault *fault)
{
    adx_file_reader *input = adx_file_reader_open(path, fault);
    if (!input)
        return false;
    input->sniffed = true;
    bool read = adx_file_reader_read_all(input, out, limit, fault);
    if (read && !adx_zstandard_unpack(out, limit, fault))
        read = adx_fault_set(fault, "%s: %s", input->name, fault->text);
    adx_file_reader_close(input);
    return read;
}

static int64_t changed_ms(const struct stat *about)
{
    return (int64_t)about->st_mtim.tv_sec * 1000 + about->st_mtim.tv_nsec / 1000000;
}

static bool is_same_version(const struct stat *a, const struct stat *b)
{
    return a->st_ino == b->st_ino && a->st_size == b->st_size && a->st_mtim.tv_sec == b->st_mtim.tv_sec &&
           a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

/* The kernel grants a lease only while nobody has the file open for writing. One that is broken within this moment
 * sends a signal that is ignored. Where leases are not to be had, a file counts as written to for a moment after its
 * last change. */
static bool is_being_written(const char *path, const struct stat *about)
{
    enum { QUIET_MS = 50, ABANDONED_MS = 2000 };
    int64_t quiet_ms = llabs(adx_wall_ms() - changed_ms(about));
    int fd = quiet_ms < ABANDONED_MS ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (fd < 0)
        return false;
    bool is_leased = fcntl(fd, F_SETSIG, SIGURG) == 0 && fcntl(fd, F_SETLEASE, F_RDLCK) == 0;
    bool has_writer = !is_leased && (errno == EAGAIN || quiet_ms < QUIET_MS);
    close(fd);
    return has_writer;
}

bool adx_file_read_settled(const char *path, adx_buffer *out, size_t limit, bool *is_changing, adx_fault *fault)
{
    enum { PATIENCE_S = 3 };
    const double pause_s = 0.02;
    double deadline_s = adx_seconds() + PATIENCE_S;
    for (;;) {
        struct stat before;
        struct stat after;
        bool is_regular = strcmp(path, "-") != 0 && stat(path, &before) == 0 && S_ISREG(before.st_mode);
        bool is_last_try = adx_seconds() > deadline_s || adx_stopping();
        *is_changing = is_regular && is_being_written(path, &before);
        if (!*is_changing || is_last_try) {
            out->size = 0;
            bool read = adx_file_read(path, out, limit, fault);
            *is_changing =
                *is_changing || (is_regular && !(stat(path, &after) == 0 && is_same_version(&before, &after)));
            if (!*is_changing || is_last_try)
                return read;
        }
        adx_sleep(pause_s);
    }
}

adx_file_writer *adx_file_writer_open(const char *path, adx_fault *fault)
{
    bool standard = strcmp(path, "-") == 0;
    int fd = standard ? STDOUT_FILENO : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (fd < 0) {
        adx_fault_set(fault, "%s: %s", path, strerror(errno));
        return NULL;
    }
    adx_file_writer *output = adx_alloc(1, sizeof *output);
    *output = (adx_file_writer){standard ? "standard output" : path, fd, NULL};
    struct stat about;
    output->may_stall = fstat(fd, &about) == 0 && !S_ISREG(about.st_mode);
    if (strlen(path) > 4 && strcmp(path + strlen(path) - 4, ".zst") == 0)
        output->encoder = ZSTD_createCCtx();
    return output;
}

/* False, with EINTR, if a stop signal has come and the reader takes nothing. */
static bool await_room(int fd)
{
    enum { PATIENCE_MS = 500 };
    struct pollfd watched = {.fd = fd, .events = POLLOUT};
    while (poll(&watched, 1, PATIENCE_MS) <= 0) {
        errno = EINTR;
        if (adx_was_signalled())
            return false;
    }
    return true;
}

/* A pipe that has room takes PIPE_BUF bytes without blocking. */
static bool write_all(const adx_file_writer *output, const uint8_t *bytes, size_t size, adx_fault *fault)
{
    while (size > 0) {
        ssize_t written = -1;
        if (!output->may_stall)
            written = write(output->fd, bytes, size);
        else if (await_room(output->fd))
            written = write(output->fd, bytes, ADX_MIN(size, PIPE_BUF));
        if (written < 0 && (errno != EINTR || adx_stopping()))
            return adx_fault_set(fault, "%s: %s", output->name, strerror(errno));
        bytes += ADX_MAX(written, 0);
        size -= (size_t)ADX_MAX(written, 0);
    }
    return true;
}

static bool encode(const adx_file_writer *output, ZSTD_inBuffer in, ZSTD_EndDirective mode, adx_fault *fault)
{
    for (size_t left = 1; mode == ZSTD_e_end ? left > 0 : in.pos < in.size;) {
        uint8_t block[BLOCK];
        ZSTD_outBuffer out = {block, sizeof block, 0};
        left = ZSTD_compressStream2(output->encoder, &out, &in, mode);
        if (ZSTD_isError(left))
            return adx_fault_set(fault, "%s: %s", output->name, ZSTD_getErrorName(left));
        if (!write_all(output, block, out.pos, fault))
            return false;
    }
    return true;
}

bool adx_file_writer_write(adx_file_writer *output, const void *bytes, size_t size, adx_fault *fault)
{
    return output->encoder ? encode(output, (ZSTD_inBuffer){bytes, size, 0}, ZSTD_e_continue, fault)
                           : write_all(output, bytes, size, fault);
}

bool adx_file_writer_close(adx_file_writer *output, adx_fault *fault)
{
    bool whole = !output->encoder || encode(output, (ZSTD_inBuffer){0}, ZSTD_e_end, fault);
    if (close(output->fd) != 0 && whole)
        whole = adx_fault_set(fault, "%s: %s", output->name, strerror(errno));
    ZSTD_freeCCtx(output->encoder);
    free(output);
    return whole;
}

bool adx_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool adx_is_fifo(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISFIFO(about.st_mode);
}
