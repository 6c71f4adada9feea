/* Where a stream comes from, and how it is opened. */
#ifndef ADX_STREAM_ENDS_H
#define ADX_STREAM_ENDS_H

#include "broadcaster/live/live.h"
#include "platform/net/allow.h"

typedef enum { ADX_FIFO, ADX_UDP, ADX_TCP, ADX_SERIAL, ADX_GPSD, ADX_APRS_IS, ADX_KISS_MODEM } adx_stream_kind;

/* Anything but a stream's URL is taken for the path of a FIFO. */
adx_stream_kind adx_stream_kind_of(const char *feed);
/* Binds the socket of a udp:// feed. Returns it, or -1. */
int adx_stream_bind(const adx_input_options *options, adx_allow_list *allowed, adx_fault *fault);
/* Opens any other, and greets it if it expects that. Returns a descriptor that does not block, or -1. */
int adx_stream_connect(const char *feed, adx_fault *fault);

#endif
