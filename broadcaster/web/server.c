#include "broadcaster/web/web.h"
#include "platform/net/url.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *path, *type;
    unsigned (*serve)(adx_request *request);
    bool is_heavy;
} route;

#define JSON "application/json"

static const route routes[] = {
    {"/page/status.json", JSON, adx_serve_status},
    {"/page/view.json", JSON, adx_serve_view, .is_heavy = true},
    {"/page/find.json", JSON, adx_serve_find, .is_heavy = true},
    {"/page/query.json", JSON, adx_serve_query, .is_heavy = true},
    {"/metrics", ADX_METRICS_TEXT, adx_serve_metrics},
    {"/healthz", ADX_PLAIN_TEXT, adx_serve_health},
    {"/objects.geojson", ADX_GEOJSON_TEXT, adx_serve_objects, .is_heavy = true},
    {0},
};

const char *adx_request_text(const adx_request *request, const char *name)
{
    return adx_http_argument(request->http, name);
}

double adx_request_number(const adx_request *request, const char *name, double otherwise)
{
    const char *text = adx_request_text(request, name);
    char *end;
    double number = text ? strtod(text, &end) : otherwise;
    return !text || (end != text && !*end && isfinite(number)) ? number : (double)NAN;
}

static unsigned serve(void *context, adx_http_request *http)
{
    adx_request *request = &(adx_request){.web = context, .out = http->out, .http = http};
    const route *found = routes;
    unsigned status;
    if (adx_serve_file(http, &status))
        return status;
    while (found->path && strcmp(found->path, http->path) != 0)
        found++;
    if (!found->path) {
        fputs("not found; try /, /metrics, /healthz or /objects.geojson\n", request->out);
        return ADX_HTTP_NOT_FOUND;
    }
    http->type = found->type;
    if (found->is_heavy)
        pthread_mutex_lock(&request->web->heavy_work);
    request->cycle = adx_transmitter_cycle(request->web->transmitter);
    adx_host *host = request->web->live->host;
    request->tally = *adx_station_tally(adx_host_lock(host));
    adx_host_unlock(host);
    status = found->serve(request);
    adx_edition_release(request->cycle.shared);
    if (found->is_heavy)
        pthread_mutex_unlock(&request->web->heavy_work);
    return status;
}

/* The browser may ask no other host for anything, but the host of --tiles for images. */
static void set_policy(adx_web *web)
{
    char origin[ADX_URL_SHOWN_SIZE] = "";
    if (web->tiles)
        adx_url_tile_origin(web->tiles, origin);
    snprintf(web->server.policy, sizeof web->server.policy,
             "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: %s", origin);
}

bool adx_web_start(adx_web *web, const char *address, adx_fault *fault)
{
    web->server = (adx_http_server){serve, web};
    set_policy(web);
    pthread_mutex_init(&web->heavy_work, NULL);
    return adx_http_server_start(&web->server, address, fault);
}

void adx_web_stop(adx_web *web)
{
    adx_http_server_stop(&web->server);
}
