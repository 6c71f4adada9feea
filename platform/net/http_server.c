#include "platform/net/http_server.h"

#include "platform/net/udp.h"

#include <microhttpd.h>
#include <string.h>

const char *adx_http_argument(const adx_http_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *path, const char *method,
                              const char *version, const char *upload, size_t *upload_size,
                              void **own) // NOLINT(readability-non-const-parameter)
{
    (void)version, (void)upload, (void)upload_size, (void)own;
    const adx_http_server *server = context;
    char *body = NULL;
    size_t size = 0;
    adx_http_request request = {path, open_memstream(&body, &size), ADX_PLAIN_TEXT, connection};
    if (!request.out)
        return MHD_NO;
    bool is_read = strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0;
    if (!is_read)
        fputs("this is read-only over HTTP\n", request.out);
    unsigned status = is_read ? server->serve(server->context, &request) : MHD_HTTP_METHOD_NOT_ALLOWED;
    fclose(request.out);
    struct MHD_Response *response = MHD_create_response_from_buffer(size, body, MHD_RESPMEM_MUST_FREE);
    MHD_add_response_header(response, "Content-Type", status == ADX_HTTP_OK ? request.type : ADX_PLAIN_TEXT);
    MHD_add_response_header(response, "Content-Security-Policy", server->policy);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Cache-Control", "no-store");
    if (!is_read)
        MHD_add_response_header(response, "Allow", "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

bool adx_http_server_start(adx_http_server *server, const char *address, adx_fault *fault)
{
    const unsigned flags = MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION;
    adx_address at;
    if (adx_address_parse(address, &at, fault))
        server->daemon = MHD_start_daemon(flags | (at.at.ss_family == AF_INET6 ? MHD_USE_IPv6 : 0), 0, NULL, NULL,
                                          answer, server, MHD_OPTION_SOCK_ADDR, &at.at, MHD_OPTION_CONNECTION_TIMEOUT,
                                          15U, MHD_OPTION_CONNECTION_LIMIT, 256U, MHD_OPTION_END);
    if (!server->daemon)
        return adx_fault_set(fault, "--http %s: cannot listen there; another program may have that port", address);
    adx_log("serving http://%s%s/", strchr(address, ':') ? "" : "127.0.0.1:", address);
    return true;
}

void adx_http_server_stop(adx_http_server *server)
{
    MHD_stop_daemon(server->daemon);
}
