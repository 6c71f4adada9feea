#include "platform/net/output.h"

#include "index_formats/air/frame.h"
#include "platform/io/file.h"
#include "platform/net/osc.h"
#include "platform/net/udp.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BATCH = 64, PACKET_MAX = ADX_OSC_BUCKET_AT + ADX_BUCKET_MAX };

struct adx_output {
    const char *to;
    adx_file_writer *file;
    int fd, error;
    adx_address address;
    adx_fault fault;
    uint64_t unsent;
    size_t used, count, bucket_size, packet_size;
    struct iovec packets[BATCH];
    uint8_t wrapper[PACKET_MAX];
    uint8_t bytes[BATCH * PACKET_MAX];
};

adx_output *adx_output_open(const char *to, const char *interface, unsigned hops, adx_fault *fault)
{
    adx_address address = {0};
    if (adx_is_url(to) && !adx_channel_parse(to, &address, fault)) {
        adx_usage_error(fault, "--to: %s", fault->text);
        return NULL;
    }
    if (strcmp(to, "-") == 0 && isatty(STDOUT_FILENO)) {
        adx_usage_error(fault, "--to - would write buckets to the terminal; send them into a file or a pipe");
        return NULL;
    }
    int fd = adx_is_url(to) ? adx_udp_sender(&address, interface, hops, fault) : -1;
    adx_file_writer *file = adx_is_url(to) ? NULL : adx_file_writer_open(to, fault);
    if (fd < 0 && !file) {
        adx_fault_set(fault, "--to %s%s%s", adx_is_url(to) ? to : "", adx_is_url(to) ? ": " : "", fault->text);
        return NULL;
    }
    adx_output *output = adx_alloc(1, sizeof *output);
    output->to = to;
    output->file = file;
    output->fd = fd;
    output->address = address;
    return output;
}

uint8_t *adx_output_add(adx_output *output, size_t size)
{
    if (output->count == BATCH || output->used + PACKET_MAX > sizeof output->bytes)
        adx_output_flush(output);
    uint8_t *at = output->bytes + output->used;
    if (output->file) {
        output->used += size;
        return at;
    }
    if (size != output->bucket_size)
        output->packet_size = adx_osc_wrap_bucket(output->wrapper, output->bucket_size = size);
    output->packets[output->count++] =
        (struct iovec){memcpy(at, output->wrapper, output->packet_size), output->packet_size};
    output->used += output->packet_size;
    return at + ADX_OSC_BUCKET_AT;
}

static void send_packets(adx_output *output)
{
    struct mmsghdr messages[BATCH];
    for (size_t i = 0; i < output->count; i++)
        messages[i] = (struct mmsghdr){.msg_hdr = {.msg_name = &output->address.at,
                                                   .msg_namelen = output->address.size,
                                                   .msg_iov = &output->packets[i],
                                                   .msg_iovlen = 1}};
    int sent = sendmmsg(output->fd, messages, (unsigned)output->count, MSG_DONTWAIT);
    if (sent < 0 && errno != output->error)
        adx_log("--to %s: %s; carrying on", output->to, strerror(output->error = errno));
    output->unsent += output->count - (size_t)ADX_MAX(sent, 0);
}

bool adx_output_flush(adx_output *output)
{
    if (output->count > 0)
        send_packets(output);
    if (output->file && !output->error &&
        !adx_file_writer_write(output->file, output->bytes, output->used, &output->fault))
        output->error = errno;
    output->used = output->count = 0;
    return !output->file || !output->error;
}

uint64_t adx_output_unsent(const adx_output *output)
{
    return output->unsent;
}

bool adx_output_close(adx_output *output)
{
    adx_fault later;
    bool whole = adx_output_flush(output);
    if (output->file)
        whole = adx_file_writer_close(output->file, whole ? &output->fault : &later) && whole;
    else
        close(output->fd);
    whole = whole || output->error == EPIPE || output->error == EINTR;
    if (!whole)
        adx_log("%s", output->fault.text);
    free(output);
    return whole;
}
