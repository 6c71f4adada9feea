#include "platform/net/udp.h"

#include <arpa/inet.h>
#include <errno.h>
#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RECEIVE_BUFFER = 16 << 20, MAPPED_BITS = 96 };

bool adx_check_not_bare_address(const char *option, const char *text, adx_fault *fault)
{
    const char *port = strrchr(text, ':');
    size_t scheme = strspn(text, "abcdefghijklmnopqrstuvwxyz.");
    if (scheme > 1 && text[0] != '.' && strncmp(text + scheme, ":/", 2) == 0 && text[scheme + 2] != '/')
        return adx_usage_error(fault, "%s %s: a URL has two slashes after its colon; for a file, write ./%s", option,
                               text, text);
    if (port && port[1] && port[1 + strspn(port + 1, "0123456789")] == '\0' && !strchr(text, '/'))
        return adx_usage_error(fault, "%s %s: for a channel, write osc.udp://%s; for a file, ./%s", option, text, text,
                               text);
    return true;
}

bool adx_is_url(const char *text)
{
    size_t scheme = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.");
    return scheme > 0 && strncmp(text + scheme, "://", 3) == 0;
}

bool adx_has_scheme(const char *text, const char *scheme)
{
    return strncmp(text, scheme, strlen(scheme)) == 0 && strncmp(text + strlen(scheme), "://", 3) == 0;
}

bool adx_address_parse(const char *text, adx_address *address, adx_fault *fault)
{
    const char *colon = strrchr(text, ':');
    const char *port = colon ? colon + 1 : text;
    char *end;
    long number = strtol(port, &end, 10);
    if (number < 1 || number > UINT16_MAX || (*end && strcmp(end, "/") != 0))
        return adx_fault_set(fault, "\"%s\" does not end in a port from 1 to 65535", text);
    char host[256] = "127.0.0.1";
    char service[24];
    int brackets = colon && text[0] == '[' && colon[-1] == ']';
    if (colon && colon > text)
        snprintf(host, sizeof host, "%.*s", (int)(colon - text) - 2 * brackets, text + brackets);
    snprintf(service, sizeof service, "%ld", number);
    struct addrinfo *found;
    int status = getaddrinfo(host, service, &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &found);
    if (status != 0) {
        adx_fault_set(fault, "cannot find the host \"%s\": %s", host, gai_strerror(status));
        fault->kind = ADX_PASSING_FAILURE;
        return false;
    }
    const struct addrinfo *best = found;
    while (best->ai_family != AF_INET && best->ai_next)
        best = best->ai_next;
    *address = (adx_address){.size = best->ai_addrlen};
    memcpy(&address->at, best->ai_addr, best->ai_addrlen);
    freeaddrinfo(found);
    return true;
}

bool adx_channel_parse(const char *url, adx_address *address, adx_fault *fault)
{
    static const char scheme[] = "osc.udp://";
    if (strncmp(url, scheme, strlen(scheme)) != 0)
        return adx_fault_set(fault, "\"%s\" is not of the form osc.udp://HOST:PORT", url);
    return adx_address_parse(url + strlen(scheme), address, fault);
}

static struct in6_addr as_ipv6(const struct sockaddr_storage *address)
{
    struct in6_addr mapped = {.s6_addr = {[10] = 0xFF, [11] = 0xFF}};
    if (address->ss_family == AF_INET6)
        return ((const struct sockaddr_in6 *)address)->sin6_addr;
    memcpy(mapped.s6_addr + 12, &((const struct sockaddr_in *)address)->sin_addr, 4);
    return mapped;
}

bool adx_address_is_loopback(const adx_address *address)
{
    struct in6_addr ip = as_ipv6(&address->at);
    return IN6_IS_ADDR_LOOPBACK(&ip) || (IN6_IS_ADDR_V4MAPPED(&ip) && ip.s6_addr[12] == 127);
}

static bool is_multicast(const adx_address *address)
{
    struct in6_addr ip = as_ipv6(&address->at);
    return IN6_IS_ADDR_MULTICAST(&ip) || (IN6_IS_ADDR_V4MAPPED(&ip) && ip.s6_addr[12] >> 4 == 14);
}

bool adx_subnet_parse(const char *text, adx_subnet *subnet)
{
    char host[64];
    const char *slash = strchrnul(text, '/');
    snprintf(host, sizeof host, "%.*s", (int)(slash - text), text);
    *subnet = (adx_subnet){.prefix = {[10] = 0xFF, [11] = 0xFF}, .bits = MAPPED_BITS};
    if (inet_pton(AF_INET, host, subnet->prefix + 12) != 1) {
        subnet->bits = 0;
        if (inet_pton(AF_INET6, host, subnet->prefix) != 1)
            return false;
    }
    if (*slash && (!slash[1] || strlen(slash) > 4 || slash[1 + strspn(slash + 1, "0123456789")]))
        return false;
    subnet->bits = *slash ? subnet->bits + (unsigned)strtoul(slash + 1, NULL, 10) : 128;
    return subnet->bits <= 128;
}

bool adx_subnet_holds(const adx_subnet *subnet, const struct sockaddr_storage *address)
{
    struct in6_addr ip = as_ipv6(address);
    unsigned whole = subnet->bits / 8;
    return memcmp(ip.s6_addr, subnet->prefix, whole) == 0 &&
           (whole == 16 || (ip.s6_addr[whole] ^ subnet->prefix[whole]) >> (8 - subnet->bits % 8) == 0);
}

static bool find_interface(const char *name, struct ip_mreqn *request, adx_fault *fault)
{
    if (name && inet_pton(AF_INET, name, &request->imr_address) != 1)
        request->imr_ifindex = (int)if_nametoindex(name);
    if (!name)
        return adx_fault_set(fault, "a multicast group needs --interface, such as eth0 or lo");
    return request->imr_ifindex || request->imr_address.s_addr ||
           adx_fault_set(fault, "--interface %s: there is no such interface", name);
}

static bool set_option(int fd, int level, int name, int value)
{
    return setsockopt(fd, level, name, &value, sizeof value) == 0;
}

static int finish(int fd, bool fine, adx_fault *fault)
{
    if (fine)
        return fd;
    adx_fault_set(fault, "%s%s", strerror(errno),
                  errno == EADDRINUSE ? "; another program has that port, which only a multicast group can share" : "");
    if (fd >= 0)
        close(fd);
    return -1;
}

int adx_udp_sender(const adx_address *to, const char *interface, unsigned hops, adx_fault *fault)
{
    struct ip_mreqn request = {0};
    if (is_multicast(to) && !find_interface(interface, &request, fault))
        return -1;
    int fd = socket(to->at.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    bool fine = fd >= 0 && set_option(fd, SOL_SOCKET, SO_BROADCAST, 1);
    if (is_multicast(to) && to->at.ss_family == AF_INET)
        fine = fine && setsockopt(fd, IPPROTO_IP, IP_MULTICAST_IF, &request, sizeof request) == 0 &&
               set_option(fd, IPPROTO_IP, IP_MULTICAST_TTL, (int)hops);
    else if (is_multicast(to))
        fine = fine && set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_IF, request.imr_ifindex) &&
               set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, (int)hops);
    return finish(fd, fine, fault);
}

/* By default, a socket also gets what any other socket on the machine has joined, on whatever interface. For IPv6
 * that setting does not tell interfaces apart, so the socket is also bound to its own. */
static bool join_group(int fd, const adx_address *group, struct ip_mreqn *request)
{
    struct ipv6_mreq request6 = {as_ipv6(&group->at), (unsigned)request->imr_ifindex};
    memcpy(&request->imr_multiaddr, request6.ipv6mr_multiaddr.s6_addr + 12, 4);
    if (!set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1))
        return false;
    if (group->at.ss_family == AF_INET)
        return set_option(fd, IPPROTO_IP, IP_MULTICAST_ALL, 0) &&
               setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, request, sizeof *request) == 0;
    return set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_ALL, 0) &&
           set_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, request->imr_ifindex) &&
           setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &request6, sizeof request6) == 0;
}

int adx_udp_receiver(const adx_address *at, const char *interface, adx_fault *fault)
{
    struct ip_mreqn request = {0};
    if (is_multicast(at) && !find_interface(interface, &request, fault))
        return -1;
    int fd = socket(at->at.ss_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd >= 0)
        set_option(fd, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER);
    /* A link-local group means nothing without its interface. */
    adx_address scoped = *at;
    if (is_multicast(at) && at->at.ss_family == AF_INET6)
        ((struct sockaddr_in6 *)&scoped.at)->sin6_scope_id = (uint32_t)request.imr_ifindex;
    return finish(fd,
                  fd >= 0 && (!is_multicast(at) || join_group(fd, at, &request)) &&
                      bind(fd, (const struct sockaddr *)&scoped.at, at->size) == 0,
                  fault);
}
