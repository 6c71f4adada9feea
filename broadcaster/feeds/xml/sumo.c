/* SUMO's floating-car XML: timestep elements, which hold one element for each vehicle, person or container. */
#include "broadcaster/feeds/xml/xml.h"

#include <string.h>

static const char *find(const char **attributes, const char *name)
{
    while (*attributes && strcmp(*attributes, name) != 0)
        attributes += 2;
    return *attributes ? attributes[1] : "";
}

/* With --fcd-output.geo, x and y hold degrees, and nothing in the element says so. */
static void take_object(adx_xml_reader *r, const char *kind, const char **attributes)
{
    adx_report report = {.id = find(attributes, "id"), .scope = kind, .time_ms = r->time_ms, .space = AIRDEX_PLANE};
    if (adx_parse_number(find(attributes, "x"), '.', &report.x) != ADX_READ ||
        adx_parse_number(find(attributes, "y"), '.', &report.y) != ADX_READ) {
        adx_feed_skip(r->feed, report.id, "its x and y are not numbers");
        return;
    }
    adx_fields_clear(&r->fields);
    for (const char **pair = attributes; *pair; pair += 2) {
        bool has_role = strcmp(pair[0], "id") == 0 || strcmp(pair[0], "x") == 0 || strcmp(pair[0], "y") == 0;
        adx_fields_add(&r->fields, pair[0], pair[1], has_role ? ADX_NOT_SENT : ADX_ATTRIBUTE);
    }
    adx_fields_add(&r->fields, "element", kind, ADX_ON_REQUEST);
    adx_feed_take_known_fields(r->feed, &r->fields, &report, "each element's id");
}

void adx_sumo_open(adx_xml_reader *r, const char *name, const char **attributes)
{
    adx_date_order order = ADX_ANY_ORDER;
    if (r->depth == 1)
        adx_feed_list(r->feed, ADX_PLAIN_LIST, ADX_NO_TIME);
    else if (r->depth == 2 && strcmp(name, "timestep") == 0 &&
             adx_parse_time(find(attributes, "time"), &order, &r->time_ms) != ADX_READ)
        adx_feed_fail(r->feed, "\"%.60s\" is not a time", find(attributes, "time"));
    else if (r->depth == 3)
        take_object(r, name, attributes);
}
