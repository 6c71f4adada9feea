/* Whether a JSON document is one page of several, in the ways that the usual services say so. */
#include "broadcaster/feeds/json/json.h"

#include <stdlib.h>
#include <string.h>

static const char *const holders[] = {"links", "_links",   "paging",    "pagination",
                                      "meta",  "metadata", "page_info", "properties"};
static const char *const link_names[] = {"next",          "next_url",  "next_page",
                                         "next_page_url", "next_link", "@odata.nextLink"};
static const char *const token_names[] = {"next_cursor", "next_token", "next_page_token"};
static const char *const flag_names[] = {"has_more", "has_next", "has_next_page", "exceededTransferLimit"};

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* The link may be a text, or an object with `href`. Any other value is only a sign that there is more. */
static void note_link(adx_feed *feed, json_t *value)
{
    const char *link = json_string_value(json_is_object(value) ? json_object_get(value, "href") : value);
    feed->has_more = feed->has_more || (link ? *link != '\0' : json_number_value(value) > 0);
    if (!link || !(strstr(link, "://") || *link == '/' || strchr(link, '?')))
        return;
    free(feed->next_page);
    feed->next_page = adx_copy_text(link);
}

static void look_in(adx_feed *feed, json_t *holder)
{
    for (size_t i = 0; i < json_array_size(holder); i++) {
        const char *relation = json_string_value(json_object_get(json_array_get(holder, i), "rel"));
        if (relation && strcmp(relation, "next") == 0)
            note_link(feed, json_array_get(holder, i));
    }
    if (!json_is_object(holder))
        return;
    for (size_t i = 0; i < COUNT(link_names); i++)
        note_link(feed, adx_json_member(holder, link_names[i]));
    for (size_t i = 0; i < COUNT(token_names); i++)
        feed->has_more = feed->has_more || json_string_length(adx_json_member(holder, token_names[i])) > 0;
    for (size_t i = 0; i < COUNT(flag_names); i++)
        feed->has_more = feed->has_more || json_is_true(adx_json_member(holder, flag_names[i]));
}

void adx_json_note_paging(adx_json_reader *r)
{
    if (!json_is_object(r->document))
        return;
    look_in(r->feed, r->document);
    for (size_t i = 0; i < COUNT(holders); i++)
        look_in(r->feed, json_object_get(r->document, holders[i]));
}
