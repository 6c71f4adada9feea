/* Inputs that bring reports while the station is on air. Each has a thread, which ends on a stop signal. */
#ifndef ADX_LIVE_H
#define ADX_LIVE_H

#include "broadcaster/cycles/station.h"

typedef struct {
    const char *listen, *mqtt, *mqtt_password_file, *mqtt_ca, *header_file;
    adx_list allow, headers;
    double poll_s, stale_s;
} adx_live_options;

typedef struct {
    adx_station *station;
    const adx_live_options *options;
    pthread_t threads[4];
    size_t thread_count;
    adx_source *osc_source, *lines_source;
    _Atomic uint64_t datagrams, forbidden, overflowed; /* OSC */
    _Atomic uint64_t polls, failed_polls, messages, failed_messages;
    atomic_bool mqtt_connected, failed;
} adx_live;

/* These check what they can at once, and fail if it is wrong. With `dry`, they do no more. */
bool adx_live_osc(adx_live *live, bool dry, adx_fault *fault);
bool adx_live_mqtt(adx_live *live, bool dry, adx_fault *fault);
/* With `once`, it polls before it returns, and must succeed. */
bool adx_live_poll(adx_live *live, const char *url, bool once, adx_fault *fault);
bool adx_live_lines(adx_live *live, adx_fault *fault);

enum { ADX_PATIENCE_S = 300 }; /* By default, a URL or a broker is stale after failing for so long. */

/* These take the station's lock. With a NULL fault, the source has given something good. */
adx_source *adx_live_add_source(adx_live *live, const char *name, double patience_s);
void adx_live_note(adx_live *live, adx_source *source, const char *fault);
/* Gathers --header and --header-file. */
bool adx_live_headers(const adx_live_options *options, adx_list *headers, adx_fault *fault);

bool adx_live_spawn(adx_live *live, void *(*run)(void *), void *context, adx_fault *fault);
void adx_live_join(adx_live *live);

/* Applies one datagram. Hold the station's lock. */
void adx_station_take_osc(adx_station *station, uint8_t *datagram, size_t size);

/* A URL without its password and query, for messages. */
const char *adx_url_shown(const char *url, char shown[256]);

#endif
