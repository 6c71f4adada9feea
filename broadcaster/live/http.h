/* Fetches a feed's URL, and those that it links to. */
#ifndef ADX_HTTP_H
#define ADX_HTTP_H

#include "platform/cli/options.h"

#include <stdatomic.h>

typedef struct adx_http adx_http;

/* The headers go only to the origin of `url`, which is kept. A fetch is broken off when `*is_ending` is set. */
adx_http *adx_http_open(const char *url, const adx_list *headers, const atomic_bool *is_ending);
/* Replaces the body's bytes. For its own URL it asks conditionally, and gives the last body again if that stands. */
bool adx_http_get(adx_http *http, const char *url, adx_buffer *body, adx_fault *fault);
/* The last body was of no use, so the next fetch is not conditional. */
void adx_http_forget(adx_http *http);
/* These are as in adx_links. */
char *adx_http_resolve(const char *page, const char *link);
char *adx_http_next_page(const adx_http *http);
/* What the last reply's Retry-After asked for, or 0. */
double adx_http_asked_pause_s(const adx_http *http);
void adx_http_close(adx_http *http);

#endif
