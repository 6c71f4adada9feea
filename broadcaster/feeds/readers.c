/* The table of readers, and the rows of the formats whose libraries a build may lack. */
#include "broadcaster/feeds/json_text.h"
#include "broadcaster/feeds/reader.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const adx_reader *const readers[] = {
#define READER(name) &adx_reader_##name,
#include "broadcaster/feeds/readers.def"
#undef READER
};

const adx_reader *adx_reader_for(const char *bytes, size_t size, bool is_binary)
{
    for (size_t i = 0; i < sizeof readers / sizeof readers[0]; i++)
        if (readers[i]->is_binary == is_binary && readers[i]->recognises(bytes, size))
            return readers[i];
    ADX_ASSERT(is_binary);
    return NULL;
}

const adx_reader *adx_reader_named(const char *name, adx_fault *fault)
{
    char names[200] = "";
    for (size_t i = 0; i < sizeof readers / sizeof readers[0]; i++) {
        if (strcmp(readers[i]->name, name) == 0)
            return readers[i];
        snprintf(names + strlen(names), sizeof names - strlen(names), " %s,", readers[i]->name);
    }
    if (fault)
        adx_fault_set(fault, "--format takes%s not \"%.60s\"", names, name);
    return NULL;
}

static bool is_gtfs(const char *bytes, size_t size)
{
    /* The header is field 1, and holds the version as its own field 1: a short text such as 2.0. */
    const uint8_t *at = (const uint8_t *)bytes;
    if (size < 7 || (at[0] != 0x0A && at[0] != 0x12))
        return false;
    for (size_t i = 0; i + 3 < size && (i < 32 || at[0] == 0x12); i++)
        if (at[i] == 0x0A && at[i + 1] > 0 && at[i + 1] < 9 && isdigit(at[i + 2]))
            return true;
    return false;
}

static bool is_xml(const char *text, size_t size)
{
    size_t at = 0;
    while (at < size && isspace((uint8_t)text[at]))
        at++;
    return at < size && text[at] == '<';
}

const char *adx_find_cot_event(const char *text, size_t size)
{
    const char tag[] = "<event";
    const char *end = text + size;
    for (const char *at = text; (at = memmem(at, (size_t)(end - at), tag, strlen(tag))); at++)
        if (at + strlen(tag) < end && isspace((uint8_t)at[strlen(tag)]))
            return at;
    return NULL;
}

static bool is_cot(const char *text, size_t size)
{
    const size_t searched = 512;
    return is_xml(text, size) && adx_find_cot_event(text, ADX_MIN(size, searched));
}

const adx_reader adx_reader_cot = {"cot", ADX_BY_LINES, .recognises = is_cot, .read = adx_read_cot,
                                   .free_state = adx_free_cot_reader};
const adx_reader adx_reader_gtfs = {"gtfs", ADX_ONLY_WHOLE, .is_binary = true, .recognises = is_gtfs,
                                    .read = adx_read_gtfs};
const adx_reader adx_reader_json = {"json", ADX_BY_JSON_TEXTS, .recognises = adx_starts_as_json, .read = adx_read_json};
const adx_reader adx_reader_xml = {"xml", ADX_ONLY_WHOLE, .recognises = is_xml, .read = adx_read_xml};

#if !AIRDEX_WITH_JANSSON
void adx_read_json(adx_feed *feed, const char *text, size_t size)
{
    (void)text, (void)size;
    adx_feed_fail(feed, "JSON needs a build with AIRDEX_WITH_JANSSON");
}
#endif

#if !AIRDEX_WITH_PROTOBUF
void adx_read_gtfs(adx_feed *feed, const char *bytes, size_t size)
{
    (void)bytes, (void)size;
    adx_feed_fail(feed, "GTFS-realtime needs a build with AIRDEX_WITH_PROTOBUF");
}
#endif

#if !AIRDEX_WITH_EXPAT
void adx_read_xml(adx_feed *feed, const char *text, size_t size)
{
    (void)text, (void)size;
    adx_feed_fail(feed, "XML needs a build with AIRDEX_WITH_EXPAT");
}

void adx_read_cot(adx_feed *feed, const char *text, size_t size)
{
    adx_read_xml(feed, text, size);
}

void adx_free_cot_reader(void *state)
{
    (void)state;
}
#endif
