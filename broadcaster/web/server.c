#include "broadcaster/web/web.h"
#include "platform/net/udp.h"

#include <math.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>

static unsigned serve_page(adx_request *request)
{
    static const unsigned char page[] = {
#include "page.html.inc"
    };
    fwrite(page, 1, sizeof page, request->out);
    return MHD_HTTP_OK;
}

static unsigned serve_script(adx_request *request)
{
    static const unsigned char script[] = {
#include "page.js.inc"
    };
    fwrite(script, 1, sizeof script, request->out);
    return MHD_HTTP_OK;
}

typedef struct {
    const char *path, *type;
    unsigned (*serve)(adx_request *request);
} route;

#define PLAIN "text/plain; charset=utf-8"

static const route routes[] = {
    {"/", "text/html; charset=utf-8", serve_page},
    {"/page/script.js", "text/javascript; charset=utf-8", serve_script},
    {"/page/status.json", "application/json", adx_serve_status},
    {"/page/query.json", "application/json", adx_serve_query},
    {"/metrics", "text/plain; version=0.0.4; charset=utf-8", adx_serve_metrics},
    {"/healthz", PLAIN, adx_serve_health},
    {"/objects.geojson", "application/geo+json", adx_serve_objects},
    {0},
};

double adx_request_number(const adx_request *request, const char *name, double otherwise)
{
    const char *text = MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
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
    request->cycle = adx_transmitter_cycle(request->web->transmitter);
    unsigned status = found->serve(request);
    adx_edition_release(request->cycle.shared);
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
    MHD_add_response_header(response, "Content-Security-Policy",
                            "default-src 'self'; style-src 'unsafe-inline'; img-src data:");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Cache-Control", "no-store");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, "Allow", "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

bool adx_web_start(adx_web *web, const char *address, adx_fault *fault)
{
    adx_address at;
    if (adx_address_parse(address, &at, fault))
        web->daemon =
            MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD | (at.at.ss_family == AF_INET6 ? MHD_USE_IPv6 : 0), 0, NULL,
                             NULL, answer, web, MHD_OPTION_SOCK_ADDR, &at.at, MHD_OPTION_CONNECTION_TIMEOUT, 15U,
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
