#include "client_sdk/listener/inputs/receiver.h"

#include "platform/io/clock.h"
#include "platform/net/osc.h"
#include "platform/net/udp.h"

#include <linux/filter.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

bool adx_receiver_open(adx_receiver *receiver, const char *url, const char *interface, const adx_tuning *tuning,
                       const adx_seal *seal, adx_fault *fault)
{
    adx_address address;
    if (adx_has_scheme(url, "kiss") || adx_has_scheme(url, "rnode") || adx_has_scheme(url, "serial")) {
        *receiver = (adx_receiver){.fd = -1, .modem = adx_modem_open(url, tuning, seal, fault)};
        return receiver->modem != NULL;
    }
    if (!adx_has_scheme(url, "osc.udp"))
        return adx_usage_error(fault,
                               "--from: \"%s\" is not of the form osc.udp://HOST:PORT, kiss://HOST:PORT, "
                               "kiss:///DEVICE, rnode:///DEVICE or serial:///DEVICE",
                               url);
    if (!adx_channel_parse(url, &address, fault))
        return adx_usage_error(fault, "--from: %s", fault->text);
    *receiver = (adx_receiver){adx_udp_receiver(&address, interface, fault), NULL, true};
    if (receiver->fd < 0)
        return adx_fault_set(fault, "--from %s: %s", url, fault->text);
    setsockopt(receiver->fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
    adx_receiver_switch(receiver, false);
    return true;
}

void adx_receiver_switch(adx_receiver *receiver, bool on)
{
    struct sock_filter drop_all = BPF_STMT(BPF_RET | BPF_K, 0);
    struct sock_fprog filter = {1, &drop_all};
    uint8_t ignored;
    if (on == receiver->on)
        return;
    receiver->on = on;
    if (receiver->modem) {
        if (on)
            adx_modem_discard(receiver->modem);
        return;
    }
    if (!on)
        setsockopt(receiver->fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter);
    while (recv(receiver->fd, &ignored, 1, MSG_DONTWAIT) >= 0)
        continue;
    if (on)
        setsockopt(receiver->fd, SOL_SOCKET, SO_DETACH_FILTER, &(int){0}, sizeof(int));
}

/* The kernel's stamp does not suffer from this process being late. */
static int64_t age_ns(struct msghdr *message)
{
    const struct cmsghdr *control = CMSG_FIRSTHDR(message);
    struct timespec then;
    struct timespec now;
    if (!control || control->cmsg_type != SCM_TIMESTAMPNS)
        return 0;
    memcpy(&then, CMSG_DATA(control), sizeof then);
    clock_gettime(CLOCK_REALTIME, &now);
    int64_t age = (int64_t)(now.tv_sec - then.tv_sec) * 1000000000 + now.tv_nsec - then.tv_nsec;
    return age > 0 && age < 60000000000 ? age : 0;
}

size_t adx_receiver_hear(const adx_receiver *receiver, int64_t until_ns, uint8_t bucket[AIRDEX_BUCKET_MAX],
                         int64_t *at_ns)
{
    if (receiver->modem) {
        size_t size = adx_modem_hear(receiver->modem, until_ns, bucket);
        *at_ns = adx_nanoseconds();
        return size;
    }
    while (adx_await_input(receiver->fd, until_ns)) {
        _Alignas(8) uint8_t packet[2 * AIRDEX_BUCKET_MAX];
        _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof(struct timespec))];
        struct msghdr message = {.msg_iov = &(struct iovec){packet, sizeof packet},
                                 .msg_iovlen = 1,
                                 .msg_control = control,
                                 .msg_controllen = sizeof control};
        ssize_t length = recvmsg(receiver->fd, &message, MSG_DONTWAIT);
        size_t size = length > 0 ? adx_osc_unwrap_bucket(packet, (size_t)length, bucket) : 0;
        *at_ns = adx_nanoseconds() - (length > 0 ? age_ns(&message) : 0);
        if (size > 0)
            return size;
        if (*at_ns > until_ns)
            break;
    }
    *at_ns = adx_nanoseconds();
    return 0;
}

void adx_receiver_close(adx_receiver *receiver)
{
    if (receiver->modem)
        adx_modem_close(receiver->modem);
    else
        close(receiver->fd);
}
