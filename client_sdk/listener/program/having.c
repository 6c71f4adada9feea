/* --having, which leaves results out by their fast attributes. */
#include "client_sdk/listener/program/listen.h"
#include "client_sdk/query/query.h"
#include "index_formats/search/moving.h"
#include "platform/text/comparison.h"

#include <string.h>
#include <strings.h>

static bool is_named(const char *test, const adx_comparison *comparison, const char *name)
{
    return name && strncasecmp(name, test, comparison->name_length) == 0 && name[comparison->name_length] == '\0';
}

bool adx_having_check(const adx_list *having, adx_fault *fault)
{
    adx_comparison comparison;
    for (size_t i = 0; i < having->count; i++)
        if (!adx_comparison_parse(having->items[i], &comparison))
            return adx_fault_set(
                fault, "--having takes NAME=VALUE, NAME!=VALUE, or NAME<NUMBER with <, <=, > or >=, not \"%.100s\"",
                having->items[i]);
    return true;
}

bool adx_having_leaves_out(void *context, const airdex_query *query, const airdex_result *result)
{
    const adx_list *having = &((const adx_asker *)context)->asked->having;
    (void)query;
    for (size_t i = 0; i < having->count; i++) {
        adx_comparison comparison;
        const char *name;
        const char *value;
        const char *found = NULL;
        adx_comparison_parse(having->items[i], &comparison);
        for (uint32_t place = 0; !found && airdex_result_attribute(result, place, &name, &value); place++)
            found = is_named(having->items[i], &comparison, name) ? value : NULL;
        if (!adx_comparison_holds(&comparison, found))
            return true;
    }
    return false;
}

/* The names on air are the station's, and then first those of the fast attributes. */
static bool is_fast(const adx_link *link, const char *test, const adx_comparison *comparison)
{
    const char *end = adx_link_names(link) + link->names_heard;
    const char *name = adx_link_names(link);
    for (uint32_t i = adx_moving_traits_of(link->format, &link->header).fast_attributes; i > 0; i--) {
        name += strnlen(name, (size_t)(end - name)) + 1;
        if (name >= end || !memchr(name, '\0', (size_t)(end - name)))
            return false;
        if (is_named(test, comparison, name))
            return true;
    }
    return false;
}

/* Otherwise every object would fail the test, and the answer would be an all-clear. A cycle without objects does not
 * say which attributes are fast. */
bool adx_having_suits(const adx_asker *asker, adx_fault *fault)
{
    const adx_list *having = &asker->asked->having;
    const adx_link *link = adx_client_link(asker->session.clients[0]);
    for (size_t i = 0; i < having->count && (link->header.objects > 0 || !link->format->moving); i++) {
        adx_comparison comparison;
        adx_comparison_parse(having->items[i], &comparison);
        if (!is_fast(link, having->items[i], &comparison))
            return adx_fault_set(fault,
                                 "--having %s needs a station with --index motion --fast %.*s, so that the attribute "
                                 "travels with the position",
                                 having->items[i], (int)comparison.name_length, having->items[i]);
    }
    return true;
}
