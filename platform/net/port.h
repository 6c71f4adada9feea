/* A modem's byte stream: a serial port, or a TCP connection. */
#ifndef ADX_PORT_H
#define ADX_PORT_H

#include "platform/net/udp.h"

#include <limits.h>

enum { ADX_DEFAULT_BAUD = 115200 };

typedef struct {
    char device[PATH_MAX]; /* Empty for TCP. */
    uint32_t baud;
    adx_address address;
} adx_port;

/* Reads SCHEME:///DEVICE[?baud=N], or if `may_be_tcp` also SCHEME://HOST:PORT. */
bool adx_port_parse(const char *url, bool may_be_tcp, adx_port *port, adx_fault *fault);
/* Returns a descriptor that does not block, or -1. A serial port is raw, with 8 bits, no parity and no flow control. It
 * waits a second at most for a connection. */
int adx_port_open(const adx_port *port, adx_fault *fault);
/* How many of the bytes written the modem has yet to read, as far as that can be seen. It cannot beyond a
 * pseudo-terminal, or within the buffers of another machine. */
size_t adx_port_unread_bytes(int fd);
/* Reads what has come, which may be nothing. Returns -1 if the modem has gone. */
ssize_t adx_port_read(int fd, uint8_t *bytes, size_t room, adx_fault *fault);

#endif
