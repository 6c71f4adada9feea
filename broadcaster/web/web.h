/* The station at a glance, over HTTP. Nothing here changes it. */
#ifndef ADX_WEB_H
#define ADX_WEB_H

#include "broadcaster/cycles/transmitter.h"
#include "broadcaster/live/live.h"
#include "broadcaster/state/state.h"

#include <stdio.h>

typedef struct {
    adx_transmitter *transmitter;
    adx_live *live;
    adx_state *state; /* or NULL */
    struct MHD_Daemon *daemon;
} adx_web;

bool adx_web_start(adx_web *web, const char *address, adx_fault *fault);
void adx_web_stop(adx_web *web);

typedef struct {
    adx_web *web;
    adx_cycle cycle;
    FILE *out;
    struct MHD_Connection *connection;
} adx_request;

/* A number from the URL's query; NaN if it is there and is none. */
double adx_request_number(const adx_request *request, const char *name, double otherwise);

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

#endif
