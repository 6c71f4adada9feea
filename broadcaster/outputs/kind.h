/* What one kind of output supplies, and what it may use. */
#ifndef ADX_OUTPUT_KIND_H
#define ADX_OUTPUT_KIND_H

#include "broadcaster/outputs/output.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    const char *scheme; /* NULL for a capture or sound, whose destination is no URL. */
    size_t size;        /* Of its state, which begins with an adx_output and starts zeroed. */
    bool is_radio, takes_callsign;
    uint32_t added_bytes; /* What its modem may put in a LoRa packet besides the frame. */
    double gap_ms;        /* What its transmitter needs between two packets. */
    bool (*check)(const char *destination, const adx_output_options *options, adx_fault *fault); /* It may be NULL. */
    bool (*open)(adx_output *output, adx_fault *fault);
    /* It must not block, unless it writes a file or a pipe. */
    void (*send)(adx_output *output, const uint8_t *bucket, size_t size, int64_t due_ns);
    bool (*flush)(adx_output *output); /* It may be NULL. */
    /* If it is not NULL, a thread calls it again and again. It waits for the other side, for a moment at most. */
    void (*serve)(adx_output *output);
    bool (*close)(adx_output *output);
} adx_output_kind;

struct adx_output {
    const adx_output_kind *kind;
    const char *destination;
    const adx_output_options *options;
    bool is_file;
    bool may_set_pace; /* It blocks for as long as its reader takes, which may play it by a clock of its own. */
    _Atomic uint64_t unsent, junk;
    pthread_mutex_t lock; /* It guards the trouble, and whatever a kind's `send` shares with its `serve`. */
    char trouble[256];
    pthread_t server;
    atomic_bool closing;
};

enum { ADX_SERVE_NS = 100000000 };

/* Notes why buckets are not getting out, or with NULL that they are. A change is logged. Hold the lock. */
void adx_output_set_trouble(adx_output *output, const char *trouble);
/* Writes `name{output="..."`, to which the caller adds any further labels, the brace and the value. */
void adx_output_begin_metric(FILE *out, const char *name, const adx_output *output);

extern const adx_output_kind adx_capture_output, adx_sound_output, adx_udp_output, adx_kiss_output, adx_serial_output,
    adx_rnode_output, adx_gateway_output;

/* The metrics that only gateways have. */
void adx_gateways_write_metrics(adx_output *const *outputs, size_t count, FILE *out);

#endif
