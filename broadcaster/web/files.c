/* The page's own files, which are built in, and Leaflet's, which are read where its package put them. */
#include "broadcaster/web/web.h"
#include "platform/io/file.h"

enum { OK = 200, NOT_FOUND = 404, LEAFLET_BYTES_MAX = 4 << 20 };

static const unsigned char index_html[] = {
#include "index.html.inc"
};
static const unsigned char script_js[] = {
#include "script.js.inc"
};
static const unsigned char map_js[] = {
#include "map.js.inc"
};
static const unsigned char panels_js[] = {
#include "panels.js.inc"
};

static unsigned serve_bytes(const adx_request *request, const unsigned char *bytes, size_t size)
{
    fwrite(bytes, 1, size, request->out);
    return OK;
}

unsigned adx_serve_page(adx_request *request)
{
    return serve_bytes(request, index_html, sizeof index_html);
}

unsigned adx_serve_script(adx_request *request)
{
    return serve_bytes(request, script_js, sizeof script_js);
}

unsigned adx_serve_map_script(adx_request *request)
{
    return serve_bytes(request, map_js, sizeof map_js);
}

unsigned adx_serve_panels_script(adx_request *request)
{
    return serve_bytes(request, panels_js, sizeof panels_js);
}

static unsigned serve_installed(const adx_request *request, const char *path)
{
    adx_buffer bytes = {0};
    adx_fault fault;
    bool is_read = adx_file_read(path, &bytes, LEAFLET_BYTES_MAX, &fault);
    if (is_read)
        serve_bytes(request, bytes.bytes, bytes.size);
    else
        fprintf(request->out, "%s; on Debian, install libjs-leaflet\n", fault.text);
    adx_buffer_free(&bytes);
    return is_read ? OK : NOT_FOUND;
}

unsigned adx_serve_leaflet_script(adx_request *request)
{
    return serve_installed(request, ADX_LEAFLET_DIR "/leaflet.js");
}

unsigned adx_serve_leaflet_style(adx_request *request)
{
    return serve_installed(request, ADX_LEAFLET_DIR "/leaflet.css");
}
