/* The station at a glance, over HTTP. Nothing here changes it. */
#ifndef ADX_WEB_H
#define ADX_WEB_H

#include "broadcaster/host/transmitter.h"
#include "broadcaster/live/live.h"
#include "broadcaster/state/state.h"
#include "platform/net/http_server.h"

#include <stdio.h>

typedef struct {
    adx_transmitter *transmitter;
    adx_live *live;
    adx_state *state;                 /* or NULL */
    const char *tiles, *tiles_credit; /* Each may be NULL. */
    adx_http_server server;
    pthread_mutex_t heavy_work; /* Requests that take much time or memory wait for each other, and no others do. */
} adx_web;

bool adx_web_start(adx_web *web, const char *address, adx_fault *fault);
void adx_web_stop(adx_web *web);

typedef struct {
    adx_web *web;
    adx_cycle cycle;
    adx_tally tally;
    FILE *out;
    const adx_http_request *http;
} adx_request;

/* A text from the URL's query, or NULL. */
const char *adx_request_text(const adx_request *request, const char *name);
/* A number from the URL's query; NaN if it is there and is none. */
double adx_request_number(const adx_request *request, const char *name, double otherwise);

/* estimates.c. An object is at its estimate if the station sends estimates, and otherwise at its last fix. */
typedef struct {
    adx_point at;
    adx_velocity velocity;
    int64_t age_ms;
} adx_shown_object;

typedef struct {
    double speed_m_s, course_degrees; /* The course is fit to be printed in whole degrees. */
} adx_heading;

/* Hold the station's lock. */
adx_shown_object adx_show_object(const adx_station *station, const adx_row *row, int64_t now_ms);
adx_heading adx_heading_of(const adx_space *space, const adx_shown_object *shown);

/* objects.c: writes a record's attributes as a JSON object. */
void adx_write_attributes(FILE *out, const uint8_t *record, size_t size, bool is_categorised, const adx_buffer *names);

/* view.c: writes the members about coverage, tiles and the replay, each after a comma. */
void adx_write_map_json(const adx_request *request);

/* sources.c: the health of the live sources. */
void adx_write_source_metrics(const adx_request *request);
void adx_write_source_lines(const adx_request *request);
/* False if there is none; otherwise the fault describes the first. */
bool adx_find_stale_source(const adx_request *request, adx_fault *fault);
/* Writes the members "sources" and "outputs", each after a comma. */
void adx_write_health_json(const adx_request *request);

/* Each writes a body and returns its status. */
unsigned adx_serve_metrics(adx_request *request);
unsigned adx_serve_health(adx_request *request);
unsigned adx_serve_status(adx_request *request);
unsigned adx_serve_objects(adx_request *request);
unsigned adx_serve_query(adx_request *request);
unsigned adx_serve_view(adx_request *request);
unsigned adx_serve_find(adx_request *request);
/* The page's own files, and Leaflet's. False if the path is none of them. */
bool adx_serve_file(adx_http_request *http, unsigned *status);

#endif
