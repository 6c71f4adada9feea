/* The parts of a feed's or a broker's URL. What is shown of one and what is used of it come from the same split. */
#ifndef ADX_URL_H
#define ADX_URL_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *start; /* NULL if the URL has no such part. */
    size_t length;
} adx_url_part;

typedef struct {
    adx_url_part scheme, user, password, host, port;
    adx_url_part
        path; /* From its slash, and without a query. An MQTT topic has no query, and may hold any character. */
} adx_url;

enum { ADX_URL_SHOWN_SIZE = 256 };

adx_url adx_url_split(const char *text);
/* Without its user, password and query, for messages. */
const char *adx_url_shown(const char *text, char shown[ADX_URL_SHOWN_SIZE]);
/* The origin of a template of map tiles, as a Content-Security-Policy names it. False unless the template is http or
 * https, has a plain host, and holds {z}, {x} and {y} or {-y}. */
bool adx_url_tile_origin(const char *text, char origin[ADX_URL_SHOWN_SIZE]);
/* A copy with its %XX escapes undone, to be freed; NULL for a part that is not there. */
char *adx_url_unescape(adx_url_part part);

#endif
