/* Where buckets go. Each kind of output is a module behind these calls; see kind.h. */
#ifndef ADX_OUTPUT_H
#define ADX_OUTPUT_H

#include "broadcaster/config/timing.h"
#include "platform/cli/options.h"

#include <stdio.h>

enum { ADX_OUTPUTS_MAX = 16 };

typedef struct adx_output adx_output;

/* What the outputs of one station share. A frequency of 0, and a power below 0, is not set. */
typedef struct {
    const char *interface, *callsign;
    adx_list allow;
    double frequency_mhz, power_dbm;
    uint32_t hops;
    bool gps_time;
    bool needs_reader;                /* The station is live, so it is a fault if the reader of its pipe goes away. */
    const adx_timing_options *timing; /* NULL if it is not known, as in a relay. */
} adx_output_options;

/* Adds what the output means for the timing to what the others do. */
void adx_output_add_needs(const char *destination, const adx_output_options *options, adx_radio_needs *needs);
/* Whether it feeds a transmitter, whose slots must be kept to. */
bool adx_output_is_radio(const char *destination);
/* Checks all that can be checked without opening it, and warns of what is unwise. A fault is a usage error. */
bool adx_output_check(const char *destination, const adx_output_options *options, adx_fault *fault);

/* NULL on failure. A modem that is not there is no failure: it is tried again and again. The arguments are kept. */
adx_output *adx_output_open(const char *destination, const adx_output_options *options, adx_fault *fault);
/* The bucket goes out by the next flush at the latest. `due_ns` is when its slot says, by adx_nanoseconds. */
void adx_output_send(adx_output *output, const uint8_t *bucket, size_t size, int64_t due_ns);
/* Whether a send that takes long means that the output has a clock of its own, as a sound card has. */
bool adx_output_may_set_pace(const adx_output *output);
/* The bucket is too late for its slot. Only a file, where time means nothing, still gets it. */
void adx_output_send_late(adx_output *output, const uint8_t *bucket, size_t size);
/* False once a capture cannot be written. The troubles of the other kinds pass, and are logged and counted. */
bool adx_output_flush(adx_output *output);
/* False if a capture is not whole, which it logs. A reader that closed its pipe is no fault. */
bool adx_output_close(adx_output *output);

/* These may be called from any thread. */

typedef struct {
    const char *destination;
    char trouble[256]; /* Empty while buckets are getting out. */
    uint64_t unsent;   /* Buckets that it could not pass on. */
    uint64_t junk;     /* Frames or datagrams from the other side that made no sense, or were not allowed. */
} adx_output_health;

adx_output_health adx_output_health_of(adx_output *output);
/* Writes the Prometheus metrics of all outputs. */
void adx_outputs_write_metrics(adx_output *const *outputs, size_t count, FILE *out);

#endif
