/* Where a picture goes. Each outlet has a thread, so that a slow reader holds up neither the radio nor another outlet.
 */
#ifndef ADX_OUTLET_H
#define ADX_OUTLET_H

#include "client_sdk/listener/picture/picture.h"
#include "platform/text/log.h"

typedef struct adx_outlet adx_outlet;
typedef void adx_drawing(FILE *out, const adx_picture *picture, int64_t now_ms);

/* The address is [HOST:]PORT of a TCP server, HOST:PORT for datagrams, or NULL for the standard output. */
adx_outlet *adx_outlet_open(adx_picture *picture, adx_drawing *draw, const char *address, bool is_udp,
                            adx_fault *fault);
/* It first sends what has changed. */
void adx_outlet_close(adx_outlet *outlet);

#endif
