/* A station's inputs. Those that bring reports while it is on air each have a thread. */
#ifndef ADX_LIVE_H
#define ADX_LIVE_H

#include "broadcaster/feeds/feed.h"

enum {
    ADX_PATIENCE_S = 300
}; /* By default, a URL or a broker is stale after failing for so long, and a stream after so much silence. */

/* Where one feed comes from, and how it is read. */
typedef struct {
    const char *name; /* That of its [feed NAME], or NULL. */
    const char *feed, *mqtt, *mqtt_password_file, *mqtt_ca, *header_file;
    adx_list headers;
    adx_list allow;        /* Who may send to a udp:// feed. */
    const char *interface; /* For its multicast group. */
    double poll_s, stale_s;
    double ttl_s;      /* Below 0, that of the station. */
    uint32_t id_level; /* Of an MQTT topic, from 1; or 0. */
    adx_feed_options reading;
} adx_input_options;

typedef struct {
    const char *listen, *interface;
    adx_list allow;
} adx_osc_options;

typedef enum {
    ADX_FROM_FILE,
    ADX_FROM_PIPE,
    ADX_FROM_URL,
    ADX_FROM_URL_ONCE, /* It is fetched before the station starts, and must answer. */
    ADX_FROM_BROKER,
    ADX_FROM_STREAM, /* A socket, a serial port or a FIFO. */
} adx_input_kind;

typedef struct {
    pthread_t id;
    bool is_running;
    atomic_bool is_ending;
} adx_input_thread;

typedef struct adx_input {
    struct adx_input *next;
    struct adx_live *live;
    adx_input_kind kind;
    adx_input_options options;
    adx_source *source;
    adx_input_thread thread;
} adx_input;

typedef struct adx_live {
    adx_host *host;
    adx_input *inputs;
    adx_input_thread osc_thread;
    _Atomic uint64_t datagrams, forbidden, overflowed; /* OSC */
    _Atomic uint64_t polls, failed_polls, messages, failed_messages;
    atomic_uint brokers_subscribed;
    atomic_bool failed;
} adx_live;

/* Adds an input, which is not yet started. */
adx_input *adx_live_add(adx_live *live, adx_input_kind kind, const adx_input_options *options);
/* The objects of a named feed go with its last input, at adx_station_remove_orphans. */
void adx_live_remove(adx_live *live, adx_input *input);
/* Ends every thread, after a stop has been asked for, and frees the inputs. */
void adx_live_close(adx_live *live);

/* Whether a FEED is the URL of a stream, and not one that is fetched. */
bool adx_is_stream_url(const char *feed);
/* Its path or URL. */
const char *adx_input_place(adx_input_kind kind, const adx_input_options *options);
/* Checks what can be checked without the network. */
bool adx_input_check(adx_input_kind kind, const adx_input_options *options, adx_fault *fault);
/* Reads a file, or starts a thread. */
bool adx_input_start(adx_input *input, bool is_reload, adx_fault *fault);
void adx_input_stop(adx_input *input);
/* It must be stopped. */
void adx_input_set_options(adx_input *input, const adx_input_options *options);

/* The rules for a source with this `stale_s`, which may be ADX_OPTION_WORD for never. */
adx_health_rules adx_health_rules_of(double stale_s, double patience_s);
/* Makes the reports that come by OSC a live source. Hold the station's lock. */
void adx_watch_osc(adx_station *station, double stale_s);
/* With `dry`, it only checks the options. */
bool adx_live_osc(adx_live *live, const adx_osc_options *options, bool dry, adx_fault *fault);
/* Applies one datagram. Hold the station's lock. */
void adx_station_take_osc(adx_station *station, uint8_t *datagram, size_t size);

/* For the kinds of input. */

bool adx_check_url(const adx_input_options *options, adx_fault *fault);
bool adx_start_polling(adx_input *input, adx_fault *fault);
bool adx_check_broker(const adx_input_options *options, adx_fault *fault);
bool adx_start_subscriber(adx_input *input, adx_fault *fault);
bool adx_check_stream(const adx_input_options *options, adx_fault *fault);
bool adx_start_stream(adx_input *input, adx_fault *fault);
bool adx_start_pipe(adx_input *input, adx_fault *fault);
/* Fetches one URL, without the user's headers. */
bool adx_fetch_once(const char *url, adx_buffer *body, adx_fault *fault);
/* Gathers --header and --header-file. */
bool adx_input_headers(const adx_input_options *options, adx_list *headers, adx_fault *fault);

bool adx_input_thread_start(adx_input_thread *thread, void *(*run)(void *), void *context, adx_fault *fault);
bool adx_input_goes_on(const adx_input *input);
/* False, early, once the input is to end. */
bool adx_input_sleep(const adx_input *input, double seconds);
/* These take the station's lock. With a NULL fault, the source has given something good. */
void adx_input_watch(adx_input *input, double patience_s);
void adx_input_note(adx_input *input, const char *fault);

#endif
