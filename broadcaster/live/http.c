#include "broadcaster/live/http.h"

#include "broadcaster/feeds/feed.h"
#include "platform/io/clock.h"
#include "platform/net/url.h"

#include <curl/curl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TIMEOUT_S = 30, REDIRECTS_MAX = 5, RETRY_AFTER_MAX_S = 86400, OK = 200, NOT_MODIFIED = 304 };

struct adx_http {
    CURL *curl;
    const char *url;
    adx_list headers;
    const atomic_bool *is_ending;
    char condition[300]; /* The header that asks whether `last_body` stands; or empty. */
    adx_buffer last_body;
};

static size_t take_bytes(const char *bytes, size_t size, size_t count, void *context)
{
    adx_buffer *body = context;
    if (body->size + size * count > ADX_REPLY_MAX)
        return 0;
    adx_buffer_append(body, bytes, size * count);
    return size * count;
}

static int should_stop(void *context, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d)
{
    const adx_http *http = context;
    (void)a, (void)b, (void)c, (void)d;
    return adx_stopping() || (http->is_ending && *http->is_ending);
}

adx_http *adx_http_open(const char *url, const adx_list *headers, const atomic_bool *is_ending)
{
    adx_http *http = adx_alloc(1, sizeof *http);
    *http = (adx_http){
        .curl = adx_or_out_of_memory(curl_easy_init()), .url = url, .headers = *headers, .is_ending = is_ending};
    curl_easy_setopt(http->curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(http->curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(http->curl, CURLOPT_USERAGENT, "airdex-station/" AIRDEX_VERSION);
    curl_easy_setopt(http->curl, CURLOPT_TIMEOUT, (long)TIMEOUT_S);
    curl_easy_setopt(http->curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(http->curl, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(http->curl, CURLOPT_XFERINFOFUNCTION, should_stop);
    curl_easy_setopt(http->curl, CURLOPT_XFERINFODATA, http);
    curl_easy_setopt(http->curl, CURLOPT_NOPROGRESS, 0L);
    return http;
}

static bool same_part(CURLU *const urls[2], CURLUPart part)
{
    char *texts[2] = {NULL, NULL};
    for (size_t i = 0; i < 2; i++)
        curl_url_get(urls[i], part, &texts[i], CURLU_DEFAULT_PORT);
    bool is_same = texts[0] && texts[1] && strcasecmp(texts[0], texts[1]) == 0;
    curl_free(texts[0]);
    curl_free(texts[1]);
    return is_same;
}

static bool same_origin(const char *a, const char *b)
{
    CURLU *const urls[] = {curl_url(), curl_url()};
    bool is_same = curl_url_set(urls[0], CURLUPART_URL, a, 0) == CURLUE_OK &&
                   curl_url_set(urls[1], CURLUPART_URL, b, 0) == CURLUE_OK && same_part(urls, CURLUPART_SCHEME) &&
                   same_part(urls, CURLUPART_HOST) && same_part(urls, CURLUPART_PORT);
    curl_url_cleanup(urls[0]);
    curl_url_cleanup(urls[1]);
    return is_same;
}

static bool is_secure(const char *url)
{
    return strncasecmp(url, "https://", 8) == 0;
}

static CURLcode request(adx_http *http, const char *url, bool is_conditional, adx_buffer *body)
{
    struct curl_slist *headers = NULL;
    for (size_t i = 0; i < http->headers.count && same_origin(url, http->url); i++)
        headers = adx_or_out_of_memory(curl_slist_append(headers, http->headers.items[i]));
    if (is_conditional)
        headers = adx_or_out_of_memory(curl_slist_append(headers, http->condition));
    body->size = 0;
    curl_easy_setopt(http->curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(http->curl, CURLOPT_WRITEDATA, body);
    curl_easy_setopt(http->curl, CURLOPT_URL, url);
    CURLcode code = curl_easy_perform(http->curl);
    curl_easy_setopt(http->curl, CURLOPT_HTTPHEADER, NULL);
    curl_slist_free_all(headers);
    return code;
}

void adx_http_forget(adx_http *http)
{
    http->condition[0] = '\0';
    adx_buffer_free(&http->last_body);
}

/* Last-Modified counts whole seconds, in which a feed may change twice, so only an ETag is used. */
static void remember(adx_http *http, const adx_buffer *body)
{
    struct curl_header *tag;
    adx_http_forget(http);
    /* A reply of 304 need not repeat the link to the next page. */
    char *next_page = adx_http_next_page(http);
    bool is_paged = next_page != NULL;
    free(next_page);
    if (is_paged || curl_easy_header(http->curl, "ETag", 0, CURLH_HEADER, -1, &tag) != CURLHE_OK ||
        strlen(tag->value) > 256)
        return;
    snprintf(http->condition, sizeof http->condition, "If-None-Match: %s", tag->value);
    adx_buffer_append(&http->last_body, body->bytes, body->size);
}

/* libcurl would send the user's headers on to any host that a redirect names, so redirects are followed here. */
bool adx_http_get(adx_http *http, const char *url, adx_buffer *body, adx_fault *fault)
{
    bool is_own = url == http->url;
    bool must_be_secure = is_secure(http->url) || is_secure(url);
    char name[ADX_URL_SHOWN_SIZE];
    adx_url_shown(url, name);
    for (unsigned redirects = 0; redirects <= REDIRECTS_MAX; redirects++) {
        bool is_conditional = is_own && http->condition[0];
        long status = 0;
        char *next = NULL;
        if (must_be_secure && !is_secure(url))
            return adx_fault_set(fault, "%s: refused a redirect or a link from https to an address without it", name);
        CURLcode code = request(http, url, is_conditional, body);
        curl_easy_getinfo(http->curl, CURLINFO_RESPONSE_CODE, &status);
        curl_easy_getinfo(http->curl, CURLINFO_REDIRECT_URL, &next);
        if (code != CURLE_OK)
            return adx_fault_set(fault, "%s: %s", name,
                                 code == CURLE_WRITE_ERROR ? "larger than the limit of 256 MiB"
                                                           : curl_easy_strerror(code));
        if (status == NOT_MODIFIED && is_conditional) {
            adx_buffer_append(body, http->last_body.bytes, http->last_body.size);
            return true;
        }
        if (status == OK && is_own)
            remember(http, body);
        if (!next)
            return status == OK || adx_fault_set(fault, "%s: HTTP status %ld", name, status);
        url = next;
    }
    return adx_fault_set(fault, "%s: more than %d redirects", name, REDIRECTS_MAX);
}

char *adx_http_resolve(const char *page, const char *link)
{
    CURLU *url = adx_or_out_of_memory(curl_url());
    char *text = NULL;
    if (curl_url_set(url, CURLUPART_URL, page, 0) == CURLUE_OK &&
        curl_url_set(url, CURLUPART_URL, link, 0) == CURLUE_OK)
        curl_url_get(url, CURLUPART_URL, &text, 0);
    char *whole = text && same_origin(page, text) ? adx_copy_text(text) : NULL;
    curl_free(text);
    curl_url_cleanup(url);
    return whole;
}

/* RFC 8288: a Link header lists <URL>; rel="next" among others, with commas between them. */
char *adx_http_next_page(const adx_http *http)
{
    struct curl_header *header;
    for (size_t i = 0; curl_easy_header(http->curl, "Link", i, CURLH_HEADER, -1, &header) == CURLHE_OK; i++) {
        for (const char *at = header->value; (at = strchr(at, '<')) && strchr(at, '>'); at = strchr(at, '>')) {
            const char *end = strchr(at, '>');
            char parameters[128];
            snprintf(parameters, sizeof parameters, "%.*s", (int)strcspn(end, "<"), end);
            if (strcasestr(parameters, "rel=\"next\"") || strcasestr(parameters, "rel=next"))
                return adx_or_out_of_memory(strndup(at + 1, (size_t)(end - at) - 1));
        }
    }
    return NULL;
}

double adx_http_asked_pause_s(const adx_http *http)
{
    curl_off_t seconds = 0;
    curl_easy_getinfo(http->curl, CURLINFO_RETRY_AFTER, &seconds);
    return fmin((double)seconds, RETRY_AFTER_MAX_S);
}

void adx_http_close(adx_http *http)
{
    curl_easy_cleanup(http->curl);
    adx_buffer_free(&http->last_body);
    free(http);
}
