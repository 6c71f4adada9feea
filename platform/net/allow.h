/* Who may send to a socket that has no authentication. */
#ifndef ADX_ALLOW_H
#define ADX_ALLOW_H

#include "platform/net/udp.h"

/* An empty list allows all, and goes only with a socket on loopback. */
typedef struct {
    adx_subnet *subnets; /* They last until the process ends. */
    size_t count;
} adx_allow_list;

/* Reads the texts of --allow, for a socket that `what` opens at `address`. A fault is a usage error. */
bool adx_allow_list_read(const char *const *texts, size_t count, const adx_address *address, const char *what,
                         adx_allow_list *list, adx_fault *fault);
bool adx_allow_list_has(const adx_allow_list *list, const struct sockaddr_storage *sender);

#endif
