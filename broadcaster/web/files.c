/* The page's own files, which are built in, and Leaflet's, which are read where its package put them. */
#include "broadcaster/web/web.h"
#include "platform/io/file.h"

#include <string.h>

#define SCRIPT "text/javascript; charset=utf-8"
#define STYLE "text/css; charset=utf-8"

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
static const unsigned char common_js[] = {
#include "common.js.inc"
};
static const unsigned char common_css[] = {
#include "common.css.inc"
};

/* A file without bytes is Leaflet's. */
static const struct {
    const char *path, *type;
    const unsigned char *bytes;
    size_t size;
} files[] = {
    {"/", "text/html; charset=utf-8", index_html, sizeof index_html},
    {"/page/script.js", SCRIPT, script_js, sizeof script_js},
    {"/page/map.js", SCRIPT, map_js, sizeof map_js},
    {"/page/panels.js", SCRIPT, panels_js, sizeof panels_js},
    {"/page/common.js", SCRIPT, common_js, sizeof common_js},
    {"/page/common.css", STYLE, common_css, sizeof common_css},
    {"/page/leaflet.js", SCRIPT},
    {"/page/leaflet.css", STYLE},
};

static unsigned serve_installed(FILE *out, const char *name)
{
    char path[sizeof ADX_LEAFLET_DIR + 32];
    adx_buffer bytes = {0};
    adx_fault fault;
    snprintf(path, sizeof path, "%s%s", ADX_LEAFLET_DIR, name);
    bool is_read = adx_file_read(path, &bytes, LEAFLET_BYTES_MAX, &fault);
    if (is_read)
        fwrite(bytes.bytes, 1, bytes.size, out);
    else
        fprintf(out, "%s; on Debian, install libjs-leaflet\n", fault.text);
    adx_buffer_free(&bytes);
    return is_read ? OK : NOT_FOUND;
}

bool adx_serve_file(adx_http_request *http, unsigned *status)
{
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        if (strcmp(files[i].path, http->path) != 0)
            continue;
        http->type = files[i].type;
        *status = OK;
        if (files[i].bytes)
            fwrite(files[i].bytes, 1, files[i].size, http->out);
        else
            *status = serve_installed(http->out, strrchr(files[i].path, '/'));
        return true;
    }
    return false;
}
