#include "broadcaster/web/web.h"
#include "platform/net/udp.h"
#include "platform/net/url.h"

#include <math.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *path, *type;
    unsigned (*serve)(adx_request *request);
    bool is_heavy;
} route;

#define PLAIN "text/plain; charset=utf-8"

#define SCRIPT "text/javascript; charset=utf-8"
#define JSON "application/json"

static const route routes[] = {
    {"/", "text/html; charset=utf-8", adx_serve_page},
    {"/page/script.js", SCRIPT, adx_serve_script},
    {"/page/map.js", SCRIPT, adx_serve_map_script},
    {"/page/panels.js", SCRIPT, adx_serve_panels_script},
    {"/page/leaflet.js", SCRIPT, adx_serve_leaflet_script},
    {"/page/leaflet.css", "text/css; charset=utf-8", adx_serve_leaflet_style},
    {"/page/status.json", JSON, adx_serve_status},
    {"/page/view.json", JSON, adx_serve_view, .is_heavy = true},
    {"/page/find.json", JSON, adx_serve_find, .is_heavy = true},
    {"/page/query.json", JSON, adx_serve_query, .is_heavy = true},
    {"/metrics", "text/plain; version=0.0.4; charset=utf-8", adx_serve_metrics},
    {"/healthz", PLAIN, adx_serve_health},
    {"/objects.geojson", "application/geo+json", adx_serve_objects, .is_heavy = true},
    {0},
};

const char *adx_request_text(const adx_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

double adx_request_number(const adx_request *request, const char *name, double otherwise)
{
    const char *text = adx_request_text(request, name);
    char *end;
    double number = text ? strtod(text, &end) : otherwise;
    return !text || (end != text && !*end && isfinite(number)) ? number : (double)NAN;
}

static unsigned serve(adx_request *request, const route *found, const char *method)
{
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) {
        fputs("the station is read-only over HTTP\n", request->out);
        return MHD_HTTP_METHOD_NOT_ALLOWED;
    }
    if (!found->path) {
        fputs("not found; try /, /metrics, /healthz or /objects.geojson\n", request->out);
        return MHD_HTTP_NOT_FOUND;
    }
    if (found->is_heavy)
        pthread_mutex_lock(&request->web->heavy_work);
    request->cycle = adx_transmitter_cycle(request->web->transmitter);
    adx_host *host = request->web->live->host;
    request->tally = *adx_station_tally(adx_host_lock(host));
    adx_host_unlock(host);
    unsigned status = found->serve(request);
    adx_edition_release(request->cycle.shared);
    if (found->is_heavy)
        pthread_mutex_unlock(&request->web->heavy_work);
    return status;
}

static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *path, const char *method,
                              const char *version, const char *upload, size_t *upload_size,
                              void **own) // NOLINT(readability-non-const-parameter)
{
    (void)version, (void)upload, (void)upload_size, (void)own;
    const route *found = routes;
    while (found->path && strcmp(found->path, path) != 0)
        found++;
    char *body = NULL;
    size_t size = 0;
    adx_request request = {.web = context, .out = open_memstream(&body, &size), .connection = connection};
    if (!request.out)
        return MHD_NO;
    unsigned status = serve(&request, found, method);
    fclose(request.out);
    struct MHD_Response *response = MHD_create_response_from_buffer(size, body, MHD_RESPMEM_MUST_FREE);
    MHD_add_response_header(response, "Content-Type", status == MHD_HTTP_OK ? found->type : PLAIN);
    MHD_add_response_header(response, "Content-Security-Policy", request.web->policy);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Cache-Control", "no-store");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, "Allow", "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

/* The browser may ask no other host for anything, but the host of --tiles for images. */
static void set_policy(adx_web *web)
{
    char origin[ADX_URL_SHOWN_SIZE] = "";
    if (web->tiles)
        adx_url_tile_origin(web->tiles, origin);
    snprintf(web->policy, sizeof web->policy,
             "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: %s", origin);
}

bool adx_web_start(adx_web *web, const char *address, adx_fault *fault)
{
    const unsigned flags = MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION;
    adx_address at;
    set_policy(web);
    pthread_mutex_init(&web->heavy_work, NULL);
    if (adx_address_parse(address, &at, fault))
        web->daemon = MHD_start_daemon(flags | (at.at.ss_family == AF_INET6 ? MHD_USE_IPv6 : 0), 0, NULL, NULL, answer,
                                       web, MHD_OPTION_SOCK_ADDR, &at.at, MHD_OPTION_CONNECTION_TIMEOUT, 15U,
                                       MHD_OPTION_CONNECTION_LIMIT, 256U, MHD_OPTION_END);
    if (!web->daemon)
        return adx_fault_set(fault, "--http %s: cannot listen there; another program may have that port", address);
    adx_log("serving http://%s%s/", strchr(address, ':') ? "" : "127.0.0.1:", address);
    return true;
}

void adx_web_stop(adx_web *web)
{
    MHD_stop_daemon(web->daemon);
}
