/* A read-only HTTP server, with a thread for each connection. A build without libmicrohttpd lacks it. */
#ifndef ADX_HTTP_SERVER_H
#define ADX_HTTP_SERVER_H

#include "platform/text/log.h"

#include <stdio.h>

#define ADX_PLAIN_TEXT "text/plain; charset=utf-8"
#define ADX_METRICS_TEXT "text/plain; version=0.0.4; charset=utf-8"
#define ADX_GEOJSON_TEXT "application/geo+json"

enum { ADX_HTTP_OK = 200, ADX_HTTP_NOT_FOUND = 404, ADX_HTTP_UNAVAILABLE = 503 };

typedef struct {
    const char *path;
    FILE *out;        /* The body of the reply. */
    const char *type; /* Its type, if the status is ADX_HTTP_OK. It is plain text unless it is set. */
    struct MHD_Connection *connection;
} adx_http_request;

/* Set the first three members. */
typedef struct {
    unsigned (*serve)(void *context, adx_http_request *request); /* Returns the status. */
    void *context;
    char policy[512]; /* The Content-Security-Policy. */
    struct MHD_Daemon *daemon;
} adx_http_server;

/* The address is the value of --http. */
bool adx_http_server_start(adx_http_server *server, const char *address, adx_fault *fault);
void adx_http_server_stop(adx_http_server *server);
/* A text from the URL's query, or NULL. */
const char *adx_http_argument(const adx_http_request *request, const char *name);

#endif
