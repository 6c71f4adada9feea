#include "platform/net/port.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

enum {
    CONNECT_MS = 1000,
    /* A modem that loses power closes nothing. Its connection is given up after so long without an acknowledgement. */
    UNACKNOWLEDGED_MS = 10000,
    IDLE_S = 5,
};

static speed_t speed_of(unsigned long baud)
{
    static const struct {
        uint32_t baud;
        speed_t speed;
    } speeds[] = {{300, B300},       {600, B600},       {1200, B1200},     {2400, B2400},       {4800, B4800},
                  {9600, B9600},     {19200, B19200},   {38400, B38400},   {57600, B57600},     {115200, B115200},
                  {230400, B230400}, {460800, B460800}, {921600, B921600}, {1000000, B1000000}, {2000000, B2000000}};
    for (size_t i = 0; i < sizeof speeds / sizeof *speeds; i++)
        if (speeds[i].baud == baud)
            return speeds[i].speed;
    return B0;
}

static bool parse_baud(const char *query, adx_port *port, adx_fault *fault)
{
    static const char key[] = "?baud=";
    char *end;
    if (strncmp(query, key, strlen(key)) != 0)
        return adx_fault_set(fault, "after the device there may be only ?baud=N, not \"%s\"", query);
    unsigned long baud = strtoul(query + strlen(key), &end, 10);
    if (*end || speed_of(baud) == B0)
        return adx_fault_set(fault, "the baud is a usual one from 300 to 2000000, such as 9600 or 115200, not \"%s\"",
                             query + strlen(key));
    port->baud = (uint32_t)baud;
    return true;
}

bool adx_port_parse(const char *url, bool may_be_tcp, adx_port *port, adx_fault *fault)
{
    const char *place = strstr(url, "://") + 3;
    int scheme_length = (int)(place - url);
    *port = (adx_port){.baud = ADX_DEFAULT_BAUD};
    if (*place != '/' && may_be_tcp && !strchr(place, '?') && strncmp(place, "dev/", 4) != 0)
        return adx_address_parse(place, &port->address, fault);
    size_t length = strcspn(place, "?");
    if (*place != '/' || length < 2 || length >= sizeof port->device)
        return adx_fault_set(fault, "a serial port is written with three slashes, as in %.*s/dev/ttyUSB0?baud=9600",
                             scheme_length, url);
    memcpy(port->device, place, length);
    return place[length] == '\0' || parse_baud(place + length, port, fault);
}

static bool make_raw(int fd, uint32_t baud)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CSTOPB | CRTSCTS);
    settings.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    return cfsetspeed(&settings, speed_of(baud)) == 0 && tcsetattr(fd, TCSANOW, &settings) == 0;
}

static bool connect_in_time(int fd, const adx_address *address)
{
    struct pollfd watched = {.fd = fd, .events = POLLOUT};
    int error = ETIMEDOUT;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, &(int){UNACKNOWLEDGED_MS}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &(int){IDLE_S}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, &(int){IDLE_S}, sizeof(int));
    setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
    if (connect(fd, (const struct sockaddr *)&address->at, address->size) != 0 && errno != EINPROGRESS)
        return false;
    if (poll(&watched, 1, CONNECT_MS) > 0)
        getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    errno = error;
    return error == 0;
}

int adx_port_open(const adx_port *port, adx_fault *fault)
{
    bool is_serial = port->device[0] != '\0';
    int fd = is_serial ? open(port->device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)
                       : socket(port->address.at.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0 && (is_serial ? make_raw(fd, port->baud) : connect_in_time(fd, &port->address)))
        return fd;
    if (errno == ENOTTY)
        adx_fault_set(fault, "it is not a serial port");
    else
        adx_fault_set(fault, "%s%s", strerror(errno),
                      errno == EACCES && is_serial ? "; serial ports usually belong to the group dialout" : "");
    if (fd >= 0)
        close(fd);
    return -1;
}

static void put_end(const struct sockaddr_storage *end, uint16_t *port, uint32_t address[4])
{
    struct sockaddr_in four;
    struct sockaddr_in6 six;
    memcpy(&four, end, sizeof four);
    memcpy(&six, end, sizeof six);
    *port = end->ss_family == AF_INET ? four.sin_port : six.sin6_port;
    if (end->ss_family == AF_INET)
        memcpy(address, &four.sin_addr, sizeof four.sin_addr);
    else
        memcpy(address, &six.sin6_addr, sizeof six.sin6_addr);
}

/* If the other end of a connection is on this machine, the kernel says how much waits there. */
static size_t unread_by_peer(int fd)
{
    struct sockaddr_storage own = {0};
    struct sockaddr_storage peer = {0};
    if (getsockname(fd, (struct sockaddr *)&own, &(socklen_t){sizeof own}) != 0 ||
        getpeername(fd, (struct sockaddr *)&peer, &(socklen_t){sizeof peer}) != 0)
        return 0;
    struct {
        struct nlmsghdr head;
        struct inet_diag_req_v2 body;
    } request = {{.nlmsg_len = sizeof request, .nlmsg_type = SOCK_DIAG_BY_FAMILY, .nlmsg_flags = NLM_F_REQUEST},
                 {.sdiag_family = (uint8_t)peer.ss_family,
                  .sdiag_protocol = IPPROTO_TCP,
                  .idiag_states = 1U << TCP_ESTABLISHED,
                  .id.idiag_cookie = {INET_DIAG_NOCOOKIE, INET_DIAG_NOCOOKIE}}};
    struct {
        struct nlmsghdr head;
        struct inet_diag_msg body;
    } reply = {0};
    put_end(&peer, &request.body.id.idiag_sport, request.body.id.idiag_src);
    put_end(&own, &request.body.id.idiag_dport, request.body.id.idiag_dst);
    int kernel = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG);
    if (kernel < 0)
        return 0;
    bool has_reply = send(kernel, &request, sizeof request, MSG_DONTWAIT) == (ssize_t)sizeof request &&
                     recv(kernel, &reply, sizeof reply, MSG_DONTWAIT) == (ssize_t)sizeof reply;
    close(kernel);
    bool is_found =
        has_reply && reply.head.nlmsg_type == SOCK_DIAG_BY_FAMILY && reply.body.idiag_state == TCP_ESTABLISHED;
    return is_found ? reply.body.idiag_rqueue : 0;
}

/* A byte may be at the peer, and not yet acknowledged, so the two counts are not added. */
size_t adx_port_unread_bytes(int fd)
{
    int queued = 0;
    size_t unread = unread_by_peer(fd);
    return ioctl(fd, TIOCOUTQ, &queued) == 0 && (size_t)queued > unread ? (size_t)queued : unread;
}

ssize_t adx_port_read(int fd, uint8_t *bytes, size_t room, adx_fault *fault)
{
    ssize_t size = read(fd, bytes, room);
    if (size > 0)
        return size;
    if (size < 0 && (errno == EAGAIN || errno == EINTR))
        return 0;
    adx_fault_set(fault, "%s", size == 0 || errno == EIO ? "the modem has gone" : strerror(errno));
    return -1;
}
