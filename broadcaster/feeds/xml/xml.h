/* What the XML formats share. Element names come without their prefixes. */
#ifndef ADX_XML_H
#define ADX_XML_H

#include "broadcaster/feeds/fields.h"
#include "broadcaster/feeds/reader.h"

typedef struct {
    adx_feed *feed;
    unsigned depth;                     /* The root's is 1. */
    char path[ADX_NESTING_MAX + 1][64]; /* The open elements, by depth. */
    adx_buffer text;                    /* Since the last tag. */
    adx_fields fields;
    int64_t time_ms;         /* Of SUMO's step, or of SIRI's delivery. */
    unsigned activity_depth; /* Of the open SIRI activity or cancellation, or 0. */
    bool has_delivery, is_listed, is_ignored, has_more;
    bool has_error, is_empty; /* A service may say by an error that it has no vehicles. */
    char error[200];
} adx_xml_reader;

void adx_sumo_open(adx_xml_reader *r, const char *name, const char **attributes);
void adx_siri_open(adx_xml_reader *r, const char *name);
/* The text is the element's own if it has no children, and is trimmed. */
void adx_siri_close(adx_xml_reader *r, const char *name, const char *text);

typedef struct {
    char id[ADX_ID_MAX + 1], scope[64];
} adx_siri_vehicle;

/* These set the id and the scope from the closed fields. The first returns the name of the element that has the id, or
 * NULL. With the second, the texts may be kept in `vehicle`. */
const char *adx_siri_name_activity(const adx_xml_reader *r, adx_report *report);
void adx_siri_name_cancellation(const adx_xml_reader *r, adx_report *report, adx_siri_vehicle *vehicle);

#endif
