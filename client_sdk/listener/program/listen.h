/* airdex-listen */
#ifndef ADX_LISTEN_H
#define ADX_LISTEN_H

#include "client_sdk/listener/inputs/capture.h"
#include "client_sdk/listener/inputs/gpsd.h"
#include "client_sdk/listener/inputs/receiver.h"
#include "client_sdk/listener/inputs/sound.h"
#include "client_sdk/listener/json.h"
#include "client_sdk/listener/picture/monitor.h"
#include "client_sdk/listener/picture/outlet.h"
#include "client_sdk/listener/session.h"
#include "platform/io/points.h"

enum {
    ADX_TICK_NS = 1000, /* The client's clock on a live channel counts microseconds. */
    ADX_SERVICES_MAX = 16,
};

typedef struct adx_listener adx_listener;
typedef struct adx_asker adx_asker;

/* A format in which answers are shown. Each is a row of screens/screens.def, and has `show` or `draw`. */
typedef struct {
    const char *name; /* For --print. */
    /* Writes an answer to the standard output. adx_answer_next gives its results, whatever the kind of query. */
    void (*show)(adx_asker *asker, const airdex_query *query, const airdex_answer *answer);
    /* Writes the picture, which on a live channel is also done between answers. Such a screen can be served. */
    adx_drawing *draw;
    bool needs_globe;
} adx_screen;

#define SCREEN(name) extern const adx_screen adx_screen_##name;
#include "client_sdk/listener/program/screens/screens.def"
#undef SCREEN

/* The options that each of several queries has for itself. */
typedef struct {
    adx_query_spec spec;
    adx_list having;
} adx_asked;

/* A coordinate that is not given is NaN. */
typedef struct {
    adx_asked at_hand; /* The query whose options are being read. */
    adx_asked queries[ADX_QUERIES_MAX];
    uint32_t query_count;
    adx_list from, join, serve;
    const char *track, *gpsd, *key, *interface, *print, *http;
    const adx_screen *screen; /* The one that --print or --json names. */
    double lon, lat, x, y, to_lon, to_lat, to_x, to_y;
    double timeout_s, jitter_ms;
    adx_tuning tuning;
    uint32_t answers, start, bucket;
    bool is_sound,
        is_live_sound; /* Live sound is a pipe with --serve, --http or --gpsd, which must come in real time. */
    bool follow, json, trace, inspect, has_further_query;
    bool needs_globe; /* Some screen does. */
} adx_listen_options;

typedef struct {
    const char *source;
    adx_capture *capture;
    adx_receiver receiver;
    adx_buffer heard; /* since the last answer, each a uint64_t */
    bool ended, warned;
    bool silent;
} adx_channel;

/* Where a client that moves is. */
typedef struct {
    adx_points track;
    adx_gpsd *gpsd;

    bool is_unknown; /* The round at hand began without a fix. */
} adx_whereabouts;

/* One query. The first's session has the clients, and the others share them. */
struct adx_asker {
    adx_listener *listener;
    const adx_asked *asked;
    uint32_t number;
    adx_session session;
    adx_json_style style;
    uint32_t answers, warned_of;
    uint32_t cycles;  /* As of the last round. */
    int64_t cycle_ms; /* That round's cycle's time, or 0 before the first. */
    uint64_t shown;   /* A digest of what the table last showed. */
    bool was_silent;  /* The last answer had no signal. */
    bool is_done;     /* No further answer is wanted. */
};

typedef struct {
    adx_picture picture;
    adx_outlet *outlets[ADX_SERVICES_MAX + 1];
    size_t outlet_count;
    adx_http_server monitor;
    bool is_open;
} adx_display;

struct adx_listener {
    adx_listen_options options;
    adx_channel channels[AIRDEX_STATIONS_MAX];
    uint32_t count;
    bool live;
    adx_sound *sound; /* It is not NULL if the only channel is sound. */
    adx_seal seal;
    adx_whereabouts whereabouts;
    adx_asker askers[ADX_QUERIES_MAX];
    adx_display display;
    const char *names[AIRDEX_STATIONS_MAX];
    bool is_ending; /* The channel is no longer listened to. */
    bool finished;  /* All queries are done. */
    bool failed;    /* It is finished for the reason in `fault`. */
    adx_fault fault;
};

/* The joined channels are appended to `from`. */
bool adx_listen_options_read(int argc, char **argv, adx_listen_options *read, adx_fault *fault);
/* AIRDEX_ANY_SPACE if they give no position. */
airdex_space adx_listen_space(const adx_listen_options *options);

/* Reads the track, or connects to gpsd and waits for its first fix. */
bool adx_whereabouts_open(adx_listener *listener, adx_fault *fault);
void adx_whereabouts_close(adx_whereabouts *whereabouts);
airdex_space adx_whereabouts_space(const adx_listener *listener);
/* The query's `locate`, whose context is its asker. */
void adx_whereabouts_locate(void *context, uint32_t cycles, double *x, double *y);
/* Fails once gpsd has had no fix for --timeout. */
bool adx_whereabouts_check(const adx_listener *listener, adx_fault *fault);

/* The query's callback, whose context is its asker. It prints the answer, or fails if the query does not suit the
 * channel. */
void adx_listener_answered(void *context, airdex_query *query, const airdex_answer *answer);

/* display.c. The first checks the options, and sets `needs_globe`. */
bool adx_display_check(adx_listen_options *options, adx_fault *fault);
bool adx_display_open(adx_listener *listener, adx_fault *fault);
void adx_display_answer(adx_asker *asker, const airdex_query *query, const airdex_answer *answer);
void adx_display_close(adx_display *display);

/* having.c. The context of the test is the asker. */
bool adx_having_check(const adx_list *having, adx_fault *fault);
bool adx_having_leaves_out(void *context, const airdex_query *query, const airdex_result *result);
/* Fails unless the station sends each attribute with the position. */
bool adx_having_suits(const adx_asker *asker, adx_fault *fault);

/* The time of adx_nanoseconds that is nearest to now, and at which a live client's clock shows this tick. */
int64_t adx_tick_ns(const adx_listener *listener, uint32_t tick);
/* These hear until the listener is finished, a stop is asked for, or the captures or the sound end. */
bool adx_hear_sound(adx_listener *listener, adx_fault *fault);
bool adx_hear_captures(adx_listener *listener, adx_fault *fault);
bool adx_hear_live(adx_listener *listener, adx_fault *fault);

/* NULL names the default. */
const adx_screen *adx_screen_named(const char *name, adx_fault *fault);
/* The slots heard since the last answer, as a JSON array. */
void adx_print_heard(const adx_channel *channels, uint32_t count);
void adx_print_inspection(const adx_listener *listener);

#endif
