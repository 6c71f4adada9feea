/* The socket on which OSC updates arrive. */
#include "platform/net/osc.h"
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"
#include "platform/net/allow.h"
#include "platform/net/udp.h"

#include <linux/sock_diag.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { BATCH = 32, RECEIVE_BUFFER = 16 << 20, LAST_BATCHES = 4096, IDLE_NS = 100000000 };

typedef struct {
    adx_live *live;
    int fd;
    adx_allow_list allowed;
    struct mmsghdr messages[BATCH];
    struct iovec vectors[BATCH];
    struct sockaddr_storage senders[BATCH];
    uint8_t datagrams[BATCH][ADX_DATAGRAM_MAX];
} server;

static bool receive(server *s)
{
    adx_live *live = s->live;
    for (size_t i = 0; i < BATCH; i++) {
        s->vectors[i] = (struct iovec){s->datagrams[i], ADX_DATAGRAM_MAX};
        s->messages[i].msg_hdr = (struct msghdr){.msg_name = &s->senders[i],
                                                 .msg_namelen = sizeof s->senders[i],
                                                 .msg_iov = &s->vectors[i],
                                                 .msg_iovlen = 1};
    }
    int count = recvmmsg(s->fd, s->messages, BATCH, MSG_DONTWAIT, NULL);
    for (int i = 0; i < count; i++) {
        live->datagrams++;
        if (!adx_allow_list_has(&s->allowed, &s->senders[i])) {
            if (live->forbidden++ == 0)
                adx_log("OSC: dropped a datagram from outside --allow");
            continue;
        }
        adx_station_take_osc(adx_host_lock(live->host), s->datagrams[i], s->messages[i].msg_len);
        adx_host_unlock(live->host);
    }
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    if (getsockopt(s->fd, SOL_SOCKET, SO_MEMINFO, memory, &(socklen_t){sizeof memory}) == 0)
        live->overflowed += memory[SK_MEMINFO_DROPS] - (uint32_t)live->overflowed;
    return count > 0;
}

static void *serve(void *context)
{
    server *s = context;
    while (!adx_stopping())
        if (!receive(s))
            adx_await_input(s->fd, adx_nanoseconds() + IDLE_NS);
    /* What had arrived before the signal still counts. */
    for (unsigned i = 0; i < LAST_BATCHES && receive(s);)
        i++;
    close(s->fd);

    free(s);
    return NULL;
}

bool adx_live_osc(adx_live *live, const adx_osc_options *options, bool dry, adx_fault *fault)
{
    adx_address address;
    adx_allow_list allowed;
    char what[256];
    snprintf(what, sizeof what, "--listen %s", options->listen);
    if (!adx_address_parse(options->listen, &address, fault))
        return adx_fault_prefix(fault, "--listen: ") || adx_blame_usage(fault);
    if (!adx_allow_list_read(options->allow.items, options->allow.count, &address, what, &allowed, fault))
        return false;
    if (dry)
        return true;
    int fd = adx_udp_receiver(&address, options->interface, fault);
    if (fd < 0)
        return adx_fault_set(fault, "--listen %s: %s", options->listen, fault->text);
    /* Where the process may, it goes beyond the system's limit. */
    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &(int){RECEIVE_BUFFER}, sizeof(int));
    server *s = adx_alloc(1, sizeof *s);
    s->live = live;
    s->fd = fd;
    s->allowed = allowed;
    return adx_input_thread_start(&live->osc_thread, serve, s, fault);
}
