#include "host/outlet.h"

#include "host/file.h"
#include "host/osc.h"
#include "host/udp.h"
#include "index_formats/air/frame.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BATCH = 64, PACKET_MAX = ADX_OSC_BUCKET_AT + ADX_BUCKET_MAX };

struct adx_outlet {
    const char *to;
    adx_output *file;
    int fd, error;
    adx_address address;
    adx_fault fault;
    uint64_t unsent;
    size_t used, count, bucket_size, packet_size;
    struct iovec packets[BATCH];
    uint8_t wrapper[PACKET_MAX];
    uint8_t bytes[BATCH * PACKET_MAX];
};

adx_outlet *adx_outlet_open(const char *to, const char *interface, unsigned hops)
{
    adx_fault fault;
    adx_address address = {0};
    if (adx_is_url(to) && !adx_channel_parse(to, &address, &fault))
        adx_refuse("--to: %s", fault.text);
    if (strcmp(to, "-") == 0 && isatty(STDOUT_FILENO))
        adx_refuse("--to - would write buckets to the terminal; send them into a file or a pipe");
    int fd = adx_is_url(to) ? adx_udp_sender(&address, interface, hops, &fault) : -1;
    adx_output *file = adx_is_url(to) ? NULL : adx_output_open(to, &fault);
    if (fd < 0 && !file)
        adx_fail("--to %s%s%s", adx_is_url(to) ? to : "", adx_is_url(to) ? ": " : "", fault.text);
    adx_outlet *outlet = adx_alloc(1, sizeof *outlet);
    outlet->to = to;
    outlet->file = file;
    outlet->fd = fd;
    outlet->address = address;
    return outlet;
}

uint8_t *adx_outlet_add(adx_outlet *outlet, size_t size)
{
    if (outlet->count == BATCH || outlet->used + PACKET_MAX > sizeof outlet->bytes)
        adx_outlet_flush(outlet);
    uint8_t *at = outlet->bytes + outlet->used;
    if (outlet->file) {
        outlet->used += size;
        return at;
    }
    if (size != outlet->bucket_size)
        outlet->packet_size = adx_osc_wrap_bucket(outlet->wrapper, outlet->bucket_size = size);
    outlet->packets[outlet->count++] =
        (struct iovec){memcpy(at, outlet->wrapper, outlet->packet_size), outlet->packet_size};
    outlet->used += outlet->packet_size;
    return at + ADX_OSC_BUCKET_AT;
}

static void send_packets(adx_outlet *outlet)
{
    struct mmsghdr messages[BATCH];
    for (size_t i = 0; i < outlet->count; i++)
        messages[i] = (struct mmsghdr){.msg_hdr = {.msg_name = &outlet->address.at,
                                                   .msg_namelen = outlet->address.size,
                                                   .msg_iov = &outlet->packets[i],
                                                   .msg_iovlen = 1}};
    int sent = sendmmsg(outlet->fd, messages, (unsigned)outlet->count, MSG_DONTWAIT);
    if (sent < 0 && errno != outlet->error)
        adx_say("--to %s: %s; carrying on", outlet->to, strerror(outlet->error = errno));
    outlet->unsent += outlet->count - (size_t)ADX_MAX(sent, 0);
}

bool adx_outlet_flush(adx_outlet *outlet)
{
    if (outlet->count > 0)
        send_packets(outlet);
    if (outlet->file && !outlet->error && !adx_output_write(outlet->file, outlet->bytes, outlet->used, &outlet->fault))
        outlet->error = errno;
    outlet->used = outlet->count = 0;
    return !outlet->file || !outlet->error;
}

uint64_t adx_outlet_unsent(const adx_outlet *outlet)
{
    return outlet->unsent;
}

bool adx_outlet_close(adx_outlet *outlet)
{
    adx_fault later;
    bool whole = adx_outlet_flush(outlet);
    if (outlet->file)
        whole = adx_output_close(outlet->file, whole ? &outlet->fault : &later) && whole;
    else
        close(outlet->fd);
    whole = whole || outlet->error == EPIPE || outlet->error == EINTR;
    if (!whole)
        adx_say("%s", outlet->fault.text);
    free(outlet);
    return whole;
}
