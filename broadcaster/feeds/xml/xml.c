/* Parses XML, and tells its format by the root element. */
#include "broadcaster/feeds/xml/xml.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    adx_xml_reader reader;
    XML_Parser parser;
    bool is_sumo;
} parse;

static const char *without_prefix(const char *name)
{
    return strchr(name, ':') ? strchr(name, ':') + 1 : name;
}

/* SIRI may come inside a SOAP envelope. */
static void take_root(parse *p, const char *name)
{
    p->is_sumo = strcmp(name, "fcd-export") == 0;
    if (!p->is_sumo && strcmp(name, "Siri") != 0 && strcmp(name, "Envelope") != 0)
        adx_feed_fail(
            p->reader.feed,
            "it is XML, but its root is <%.40s>, not SUMO's <fcd-export>, <Siri> or Cursor-on-Target's <event>", name);
}

static void open_element(void *context, const char *full_name, const char **attributes)
{
    parse *p = context;
    adx_xml_reader *r = &p->reader;
    const char *name = without_prefix(full_name);
    r->feed->line = XML_GetCurrentLineNumber(p->parser);
    r->text.size = 0;
    if (++r->depth > ADX_NESTING_MAX)
        adx_feed_fail(r->feed, "it nests deeper than the limit of 64");
    else if (r->depth == 1)
        take_root(p, name);
    if (r->feed->failed) {
        XML_StopParser(p->parser, XML_FALSE);
        return;
    }
    snprintf(r->path[r->depth], sizeof *r->path, "%.63s", name);
    if (p->is_sumo)
        adx_sumo_open(r, name, attributes);
    else
        adx_siri_open(r, name);
}

static void take_text(void *context, const char *text, int length)
{
    parse *p = context;
    if (!p->is_sumo && p->reader.text.size <= ADX_RECORD_MAX)
        adx_buffer_append(&p->reader.text, text, (size_t)length);
}

static void close_element(void *context, const char *full_name)
{
    parse *p = context;
    adx_xml_reader *r = &p->reader;
    if (!p->is_sumo && !r->feed->failed) {
        adx_buffer_extend(&r->text, 1);
        adx_siri_close(r, without_prefix(full_name), adx_trim((char *)r->text.bytes));
    }
    r->text.size = 0;
    r->depth--;
}

static void refuse_doctype(void *context, const char *name, const char *system, const char *public, int has_subset)
{
    (void)name, (void)system, (void)public;
    parse *p = context;
    if (has_subset) {
        adx_feed_fail(p->reader.feed, "it declares entities, which a feed may not");
        XML_StopParser(p->parser, XML_FALSE);
    }
}

void adx_read_xml(adx_feed *feed, const char *text, size_t size)
{
    enum { CHUNK = 1 << 24 };
    parse *p = adx_alloc(1, sizeof *p);
    p->reader.feed = feed;
    p->reader.time_ms = ADX_NO_TIME;
    p->parser = adx_or_out_of_memory(XML_ParserCreate("UTF-8"));
    XML_SetUserData(p->parser, p);
    XML_SetElementHandler(p->parser, open_element, close_element);
    XML_SetCharacterDataHandler(p->parser, take_text);
    XML_SetStartDoctypeDeclHandler(p->parser, refuse_doctype);
    for (size_t at = strspn(text, " \t\n"); at < size && !feed->failed; at += CHUNK) {
        if (XML_Parse(p->parser, text + at, (int)ADX_MIN(CHUNK, size - at), size - at <= CHUNK) != XML_STATUS_OK) {
            feed->line = XML_GetCurrentLineNumber(p->parser);
            adx_feed_fail(feed, "%s", XML_ErrorString(XML_GetErrorCode(p->parser)));
        }
    }
    XML_ParserFree(p->parser);
    adx_buffer_free(&p->reader.text);
    adx_fields_free(&p->reader.fields);
    free(p);
}
