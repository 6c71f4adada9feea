#include "platform/net/url.h"

#include "index_formats/memory/buffer.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static adx_url_part between(const char *start, const char *end)
{
    return (adx_url_part){start, (size_t)(end - start)};
}

static const char *find(const char *start, const char *end, char c)
{
    return memchr(start, c, (size_t)(end - start));
}

/* Returns whether what follows the host, if anything does, is a port. */
static bool split_authority(const char *start, const char *end, adx_url *url)
{
    const char *at = memrchr(start, '@', (size_t)(end - start));
    const char *host = at ? at + 1 : start;
    const char *bracket = *host == '[' ? find(host, end, ']') : NULL;
    const char *colon = find(bracket ? bracket : host, end, ':');
    if (at) {
        const char *secret = find(start, at, ':');
        url->user = between(start, secret ? secret : at);
        url->password = secret ? between(secret + 1, at) : (adx_url_part){0};
    }
    url->host = between(host, colon ? colon : end);
    url->port = colon ? between(colon + 1, end) : (adx_url_part){0};
    return !colon || (url->port.length > 0 && strspn(colon + 1, "0123456789") >= url->port.length);
}

adx_url adx_url_split(const char *text)
{
    const char *separator = strstr(text, "://");
    const char *start = separator ? separator + 3 : text;
    bool has_query = strncasecmp(text, "mqtt", 4) != 0;
    const char *stops = has_query ? "/?#" : "/";
    const char *end = start + strcspn(start, stops);
    adx_url url = {.scheme = between(text, separator ? separator : text)};
    /* A password with an unescaped slash or question mark looks like a bad port. */
    while (!split_authority(start, end, &url) && strchr(end, '@'))
        end = strchr(end, '@') + strcspn(strchr(end, '@'), stops);
    url.path = between(end, end + (has_query ? strcspn(end, "?#") : strlen(end)));
    return url;
}

const char *adx_url_shown(const char *text, char shown[ADX_URL_SHOWN_SIZE])
{
    adx_url url = adx_url_split(text);
    snprintf(shown, ADX_URL_SHOWN_SIZE, "%.*s%s%.*s", (int)url.scheme.length, text, url.scheme.length ? "://" : "",
             (int)(url.path.start + url.path.length - url.host.start), url.host.start);
    return shown;
}

char *adx_url_unescape(adx_url_part part)
{
    if (!part.start)
        return NULL;
    char *text = adx_alloc(part.length + 1, 1);
    char *out = text;
    for (size_t at = 0; at < part.length; at++) {
        const char *in = part.start + at;
        bool is_escape = in[0] == '%' && at + 2 < part.length && isxdigit((uint8_t)in[1]) && isxdigit((uint8_t)in[2]);
        *out++ = (char)(is_escape ? strtol((char[]){in[1], in[2], 0}, NULL, 16) : *in);
        at += is_escape ? 2 : 0;
    }
    return text;
}

bool adx_url_tile_origin(const char *text, char origin[ADX_URL_SHOWN_SIZE])
{
    static const char any_subdomain[] = "{s}.";
    bool has_row_numbers = strstr(text, "{z}") && strstr(text, "{x}") && (strstr(text, "{y}") || strstr(text, "{-y}"));
    if (!has_row_numbers || (strncmp(text, "http://", 7) != 0 && strncmp(text, "https://", 8) != 0))
        return false;
    const char *host = strstr(text, "//") + 2;
    int scheme_length = (int)(host - text);
    bool has_subdomains = strncmp(host, any_subdomain, strlen(any_subdomain)) == 0;
    host += has_subdomains ? strlen(any_subdomain) : 0;
    size_t length = strspn(host, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-:");
    if (length == 0 || host[length] != '/')
        return false;
    return snprintf(origin, ADX_URL_SHOWN_SIZE, "%.*s%s%.*s", scheme_length, text, has_subdomains ? "*." : "",
                    (int)length, host) < ADX_URL_SHOWN_SIZE;
}
