/* Each bucket as an OSC message in a datagram. */
#include "platform/net/udp.h"
#include "broadcaster/outputs/kind.h"
#include "platform/net/osc.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { BATCH = 64, PACKET_MAX = ADX_OSC_BUCKET_AT + ADX_BUCKET_MAX };

typedef struct {
    adx_output output;
    int fd;
    adx_address address;
    size_t count, bucket_size, packet_size;
    struct iovec packets[BATCH];
    uint8_t wrapper[PACKET_MAX]; /* A message for a bucket of `bucket_size`. */
    uint8_t bytes[BATCH][PACKET_MAX];
} channel;

static bool check_channel(const char *destination, const adx_output_options *options, adx_fault *fault)
{
    adx_address address;
    (void)options;
    return adx_channel_parse(destination, &address, fault);
}

static bool open_channel(adx_output *output, adx_fault *fault)
{
    channel *c = (channel *)output;
    c->fd = -1;
    if (adx_channel_parse(output->destination, &c->address, fault))
        c->fd = adx_udp_sender(&c->address, output->options->interface, output->options->hops, fault);
    return c->fd >= 0 || adx_fault_set(fault, "--to %s: %s", output->destination, fault->text);
}

static bool flush_channel(adx_output *output)
{
    channel *c = (channel *)output;
    struct mmsghdr messages[BATCH];
    if (c->count == 0)
        return true;
    for (size_t i = 0; i < c->count; i++)
        messages[i] = (struct mmsghdr){.msg_hdr = {.msg_name = &c->address.at,
                                                   .msg_namelen = c->address.size,
                                                   .msg_iov = &c->packets[i],
                                                   .msg_iovlen = 1}};
    int sent = sendmmsg(c->fd, messages, (unsigned)c->count, MSG_DONTWAIT);
    int error = sent < 0 ? errno : 0;
    /* A full socket comes and goes with every burst, and is only counted. */
    if (error != EAGAIN && error != ENOBUFS) {
        pthread_mutex_lock(&output->lock);
        adx_output_set_trouble(output, error ? strerror(error) : NULL);
        pthread_mutex_unlock(&output->lock);
    }
    output->unsent += c->count - (size_t)ADX_MAX(sent, 0);
    c->count = 0;
    return true;
}

static void send_to_channel(adx_output *output, const uint8_t *bucket, size_t size, int64_t due_ns)
{
    channel *c = (channel *)output;
    (void)due_ns;
    if (c->count == BATCH)
        flush_channel(output);
    if (size != c->bucket_size) {
        c->bucket_size = size;
        c->packet_size = adx_osc_wrap_bucket(c->wrapper, size);
    }
    uint8_t *packet = memcpy(c->bytes[c->count], c->wrapper, c->packet_size);
    memcpy(packet + ADX_OSC_BUCKET_AT, bucket, size);
    c->packets[c->count++] = (struct iovec){packet, c->packet_size};
}

static bool close_channel(adx_output *output)
{
    close(((channel *)output)->fd);
    return true;
}

const adx_output_kind adx_udp_output = {
    .scheme = "osc.udp",
    .size = sizeof(channel),
    .check = check_channel,
    .open = open_channel,
    .send = send_to_channel,
    .flush = flush_channel,
    .close = close_channel,
};
