/* Addresses, and the sockets that carry buckets and updates. */
#ifndef ADX_UDP_H
#define ADX_UDP_H

#include "platform/text/log.h"

#include <sys/socket.h>

#define ADX_DEFAULT_CHANNEL "osc.udp://127.0.0.1:7700"

typedef struct {
    struct sockaddr_storage at;
    socklen_t size;
} adx_address;

typedef struct {
    uint8_t prefix[16]; /* IPv4 as mapped into IPv6 */
    unsigned bits;
} adx_subnet;

bool adx_is_url(const char *text);
/* Whether the text starts with SCHEME://. */
bool adx_has_scheme(const char *text, const char *scheme);
/* It is a usage error if what would be taken for a file's name looks like HOST:PORT. */
bool adx_check_not_bare_address(const char *option, const char *text, adx_fault *fault);
/* [HOST:]PORT, where HOST is 127.0.0.1 unless given, and an IPv6 one is in brackets. */
bool adx_address_parse(const char *text, adx_address *address, adx_fault *fault);
/* osc.udp://HOST:PORT */
bool adx_channel_parse(const char *url, adx_address *address, adx_fault *fault);
bool adx_address_is_loopback(const adx_address *address);

bool adx_subnet_parse(const char *text, adx_subnet *subnet);
bool adx_subnet_holds(const adx_subnet *subnet, const struct sockaddr_storage *address);

/* These return a socket, or -1. `interface`, a name or an IPv4 address, is for a multicast group. */
int adx_udp_sender(const adx_address *to, const char *interface, unsigned hops, adx_fault *fault);
int adx_udp_receiver(const adx_address *at, const char *interface, adx_fault *fault);

#endif
