/* APRS packets as text, SOURCE>DESTINATION,PATH:INFORMATION, and the Open Glider Network's, which are the same. A
 * packet's own time lacks the date, so it is not used. */
#include "broadcaster/feeds/sentences/aprs_position.h"
#include "broadcaster/feeds/sentences/lines.h"
#include "platform/text/strings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CALL_SIGN_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-"

enum { NAME_MAX_SIZE = 9, TIME_SIZE = 7, OGN_STEALTH = 0x80, OGN_NO_TRACKING = 0x40, NOT_OGN = -1 };

typedef struct {
    char *source, *destination, *information;
} packet;

/* Dire Wolf's log has the channel in brackets before the packet. */
static bool split_packet(char *line, packet *p)
{
    if (line[0] == '[' && strstr(line, "] "))
        line = strstr(line, "] ") + 2;
    size_t source_size = strspn(line, CALL_SIGN_CHARACTERS);
    if (source_size == 0 || line[source_size] != '>')
        return false;
    char *destination = line + source_size + 1;
    char *colon = destination + strspn(destination, CALL_SIGN_CHARACTERS ",*");
    if (*colon != ':' || colon == destination)
        return false;
    line[source_size] = *colon = '\0';
    destination[strcspn(destination, ",")] = '\0';
    *p = (packet){line, destination, colon + 1};
    return true;
}

/* An aircraft's comment has `id`, and then in hexadecimal a byte of flags and its address. */
static int ogn_flags(const char *comment)
{
    for (const char *at = strstr(comment, "id"); at; at = strstr(at + 1, "id")) {
        size_t digits = strspn(at + 2, "0123456789ABCDEFabcdef");
        if ((at == comment || at[-1] == ' ') && (digits == 8 || digits == 10))
            return (int)strtol((const char[]){at[2], at[3], '\0'}, NULL, 16);
    }
    return NOT_OGN;
}

static void add_figure(adx_fields *fields, const char *name, double value)
{
    if (isnan(value))
        adx_fields_add(fields, name, "", ADX_ATTRIBUTE);
    else
        adx_fields_print(fields, name, ADX_ATTRIBUTE, "%.0f", value);
}

/* An aircraft that asks not to be tracked is removed, like an object that its owner kills. */
static void report_position(adx_feed *feed, const packet *p, const char *id, adx_aprs_position *at, bool is_killed)
{
    adx_fields *fields = feed->reader_state;
    int flags = ogn_flags(at->comment);
    bool is_private = flags != NOT_OGN && (flags & (OGN_STEALTH | OGN_NO_TRACKING));
    adx_report report = {.id = id,
                         .x = at->lon,
                         .y = at->lat,
                         .time_ms = ADX_NO_TIME,
                         .space = AIRDEX_GLOBE,
                         .speed_unit = ADX_KNOTS,
                         .deleted = is_killed || is_private,
                         .is_coarse = at->is_ambiguous};
    adx_fields_clear(fields);
    adx_fields_add(fields, "source", p->source, ADX_ON_REQUEST);
    adx_fields_add(fields, "symbol", at->symbol, ADX_ATTRIBUTE);
    add_figure(fields, "speed", at->knots);
    add_figure(fields, "course", at->course);
    add_figure(fields, "altitude_ft", at->altitude_ft);
    /* OGN's comments are figures of reception, which change with each packet. */
    adx_fields_add(fields, "comment", adx_trim(at->comment), flags == NOT_OGN ? ADX_ATTRIBUTE : ADX_ON_REQUEST);
    if (flags != NOT_OGN)
        adx_fields_print(fields, "aircraft_type", ADX_ATTRIBUTE, "%d", flags >> 2 & 15);
    adx_feed_take_known_fields(feed, fields, &report, "the call sign, or an object's name");
}

/* An object has a name of nine characters, a mark of life and a time. An item has a shorter name and such a mark.
 * Returns the position's text, or NULL. */
static char *read_name(char *information, char **name, bool *is_killed)
{
    bool is_object = information[0] == ';';
    *name = information + 1;
    size_t size = is_object ? NAME_MAX_SIZE : strcspn(*name, "!_");
    size_t skipped = size + 1 + (is_object ? TIME_SIZE : 0);
    if (size > NAME_MAX_SIZE || strlen(*name) < skipped || !strchr(is_object ? "*_" : "!_", (*name)[size]))
        return NULL;
    char *position = *name + skipped;
    *is_killed = (*name)[size] == '_';
    (*name)[size] = '\0';
    *name = adx_trim(*name);
    return position;
}

/* Messages, status and telemetry have no position, and are passed over. */
static void take_packet(adx_feed *feed, const packet *p)
{
    char type = p->information[0];
    char *text = p->information + 1;
    char *id = p->source;
    bool is_killed = false;
    adx_aprs_position position;
    if (type == '\0' || !strchr("!=/@;)`'\x1C\x1D", type) || (type == '!' && text[0] == '!'))
        return;
    if (type == '/' || type == '@')
        text = strlen(text) > TIME_SIZE ? text + TIME_SIZE : NULL;
    if (type == ';' || type == ')')
        text = read_name(p->information, &id, &is_killed);
    bool is_mic_e = strchr("`'\x1C\x1D", type) != NULL;
    if (text &&
        (is_mic_e ? adx_aprs_read_mic_e(p->destination, text, &position) : adx_aprs_read_position(text, &position)))
        report_position(feed, p, id, &position, is_killed);
    else
        adx_feed_skip(feed, NULL, "the position in this packet from %.20s cannot be read", p->source);
}

/* A gateway wraps another station's packet in its own, after a brace. */
static void take_line(adx_feed *feed, char *line)
{
    packet p;
    bool is_packet = split_packet(line, &p);
    while (is_packet && p.information[0] == '}')
        is_packet = split_packet(p.information + 1, &p);
    if (is_packet)
        take_packet(feed, &p);
    else
        adx_feed_skip(feed, NULL, "it is no APRS packet, which is SOURCE>DESTINATION:INFORMATION");
}

static bool is_packet_line(char *line)
{
    packet p;
    return split_packet(line, &p);
}

static bool is_aprs(const char *text, size_t size)
{
    return adx_some_line_passes(text, size, is_packet_line);
}

static void read_aprs(adx_feed *feed, const char *text, size_t size)
{
    if (!feed->reader_state)
        feed->reader_state = adx_alloc(1, sizeof(adx_fields));
    adx_take_lines(feed, text, size, take_line);
}

static void free_fields(void *state)
{
    adx_fields_free(state);
    free(state);
}

const adx_reader adx_reader_aprs = {"aprs", ADX_BY_LINES, .recognises = is_aprs, .read = read_aprs,
                                    .free_state = free_fields};
