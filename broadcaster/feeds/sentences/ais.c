/* Attributes have gpsd's names and units. A value that the message calls not available is empty. */
#include "broadcaster/feeds/sentences/ais.h"

#include "platform/text/ais_categories.h"

#include <string.h>

enum { NAME_CHARACTERS = 20, CALL_SIGN_CHARACTERS = 7, LONGEST_TEXT = 34, LAST_TYPE = 27, NUMBER_SIZE = 16 };

typedef struct {
    const adx_ais_message *message;
    adx_fields *fields;
    adx_report report;
} decoding;

/* Some senders leave off the last few bits, so characters past the end are zeros. */
static uint32_t number_at(const decoding *d, unsigned at, unsigned width)
{
    unsigned end = at + width;
    uint64_t value = 0;
    for (unsigned six = at / 6; 6 * six < end; six++)
        value = value << 6 | (6 * six < d->message->bits ? d->message->sixes[six] : 0);
    return (uint32_t)(value >> (6 - end % 6) % 6 & ((1ULL << width) - 1));
}

static int32_t signed_at(const decoding *d, unsigned at, unsigned width)
{
    int32_t half = 1 << (width - 1);
    return (int32_t)(number_at(d, at, width) ^ (uint32_t)half) - half;
}

/* It writes at the end of `text`. With snprintf, writing numbers would take longer than all the decoding. */
static const char *spell(char text[NUMBER_SIZE], uint32_t value, bool is_tenths)
{
    char *at = text + NUMBER_SIZE - 1;
    *at = '\0';
    if (is_tenths) {
        *--at = (char)('0' + value % 10);
        *--at = '.';
        value /= 10;
    }
    do {
        *--at = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    return at;
}

static void add_value(decoding *d, const char *name, uint32_t value, adx_pair_use use)
{
    adx_fields_add(d->fields, name, spell((char[NUMBER_SIZE]){0}, value, false), use);
}

static void add_number(decoding *d, const char *name, unsigned at, unsigned width)
{
    add_value(d, name, number_at(d, at, width), ADX_ATTRIBUTE);
}

static void add_flag(decoding *d, const char *name, unsigned at, adx_pair_use use)
{
    adx_fields_add(d->fields, name, number_at(d, at, 1) ? "true" : "false", use);
}

/* A value of `unknown` or more is not available. */
static void add_whole(decoding *d, const char *name, uint32_t value, uint32_t unknown)
{
    if (value >= unknown)
        adx_fields_add(d->fields, name, "", ADX_ATTRIBUTE);
    else
        add_value(d, name, value, ADX_ATTRIBUTE);
}

static void add_tenths(decoding *d, const char *name, uint32_t value, uint32_t unknown)
{
    if (value >= unknown)
        adx_fields_add(d->fields, name, "", ADX_ATTRIBUTE);
    else
        adx_fields_add(d->fields, name, spell((char[NUMBER_SIZE]){0}, value, true), ADX_ATTRIBUTE);
}

static void read_characters(const decoding *d, unsigned at, unsigned count, char *text)
{
    for (unsigned i = 0; i < count; i++) {
        uint32_t code = number_at(d, at + 6 * i, 6);
        text[i] = (char)(code < 32 ? code + 64 : code);
    }
    text[count] = '\0';
}

/* An @ ends a text, and spaces may pad it. */
static void add_characters(decoding *d, const char *name, char *text)
{
    size_t length = strcspn(text, "@");
    while (length > 0 && text[length - 1] == ' ')
        length--;
    text[length] = '\0';
    adx_fields_add(d->fields, name, text, ADX_ATTRIBUTE);
}

static void add_text(decoding *d, const char *name, unsigned at, unsigned count)
{
    char text[LONGEST_TEXT + 1];
    read_characters(d, at, count, text);
    add_characters(d, name, text);
}

static void add_size(decoding *d, unsigned at)
{
    add_number(d, "to_bow", at, 9);
    add_number(d, "to_stern", at + 9, 9);
    add_number(d, "to_port", at + 18, 6);
    add_number(d, "to_starboard", at + 24, 6);
}

/* Either 181 or 91 says that there is no fix. */
static void set_position(decoding *d, double lon, double lat)
{
    bool has_fix = lon != 181 && lat != 91;
    d->report.x = has_fix ? lon : 181;
    d->report.y = has_fix ? lat : 91;
    d->report.lacks_position = false;
}

/* The flag of accuracy comes first, and the position is in ten-thousandths of a minute. */
static void add_position(decoding *d, unsigned at)
{
    add_flag(d, "accuracy", at, ADX_ON_REQUEST);
    set_position(d, signed_at(d, at + 1, 28) / 600000.0, signed_at(d, at + 29, 27) / 600000.0);
}

static void add_movement(decoding *d, unsigned at)
{
    add_tenths(d, "speed", number_at(d, at, 10), 1023);
    add_position(d, at + 10);
    add_tenths(d, "course", number_at(d, at + 66, 12), 3600);
    add_whole(d, "heading", number_at(d, at + 78, 9), 360);
    add_value(d, "second", number_at(d, at + 87, 6), ADX_ON_REQUEST);
}

static void set_at_rest(decoding *d)
{
    d->report.has_velocity = true;
    d->report.velocity = (adx_reported){.speed = 0, .course = 0};
}

static void read_class_a(decoding *d)
{
    add_number(d, "status", 38, 4);
    add_movement(d, 50);
}

static void read_base_station(decoding *d)
{
    add_position(d, 78);
    set_at_rest(d);
}

/* A ship answers a question for the time as a base station would. */
static void read_time_response(decoding *d)
{
    add_position(d, 78);
}

static void read_voyage(decoding *d)
{
    add_number(d, "imo", 40, 30);
    add_text(d, "callsign", 70, CALL_SIGN_CHARACTERS);
    add_text(d, "shipname", 112, NAME_CHARACTERS);
    add_number(d, "shiptype", 232, 8);
    add_size(d, 240);
    adx_fields_print(d->fields, "eta", ADX_ON_REQUEST, "%02u-%02uT%02u:%02uZ", number_at(d, 274, 4),
                     number_at(d, 278, 5), number_at(d, 283, 5), number_at(d, 288, 6));
    add_tenths(d, "draught", number_at(d, 294, 8), 256);
    add_text(d, "destination", 302, NAME_CHARACTERS);
}

static void read_aircraft(decoding *d)
{
    add_whole(d, "alt", number_at(d, 38, 12), 4095);
    add_whole(d, "speed", number_at(d, 50, 10), 1023);
    add_position(d, 60);
    add_tenths(d, "course", number_at(d, 116, 12), 3600);
}

static void read_class_b(decoding *d)
{
    add_movement(d, 46);
}

static void read_extended_class_b(decoding *d)
{
    add_movement(d, 46);
    add_text(d, "shipname", 143, NAME_CHARACTERS);
    add_number(d, "shiptype", 263, 8);
    add_size(d, 271);
}

/* A long name goes on at the end of the message. */
static void read_aid(decoding *d)
{
    enum { EXTENSION_AT = 272 };
    char name[LONGEST_TEXT + 1];
    unsigned more = ADX_MIN((d->message->bits - EXTENSION_AT) / 6, LONGEST_TEXT - NAME_CHARACTERS);
    add_number(d, "aid_type", 38, 5);
    read_characters(d, 43, NAME_CHARACTERS, name);
    read_characters(d, EXTENSION_AT, more, name + NAME_CHARACTERS);
    add_characters(d, "name", name);
    add_position(d, 163);
    add_size(d, 219);
    add_flag(d, "off_position", 259, ADX_ATTRIBUTE);
    add_flag(d, "virtual_aid", 269, ADX_ATTRIBUTE);
    if (!number_at(d, 259, 1))
        set_at_rest(d);
}

/* A ship's tender, whose MMSI begins with 98, names that ship in place of its own size. */
static void read_static_data(decoding *d)
{
    uint32_t part = number_at(d, 38, 2);
    if (part == 0)
        add_text(d, "shipname", 40, NAME_CHARACTERS);
    if (part != 1)
        return;
    add_number(d, "shiptype", 40, 8);
    add_text(d, "callsign", 90, CALL_SIGN_CHARACTERS);
    if (number_at(d, 8, 30) / 10000000 == 98)
        add_number(d, "mothership_mmsi", 132, 30);
    else
        add_size(d, 132);
}

/* Its position is in tenths of a minute. */
static void read_long_range(decoding *d)
{
    add_number(d, "status", 40, 4);
    set_position(d, signed_at(d, 44, 18) / 600.0, signed_at(d, 62, 17) / 600.0);
    add_whole(d, "speed", number_at(d, 79, 6), 63);
    add_whole(d, "course", number_at(d, 85, 9), 360);
    d->report.is_coarse = true;
}

/* The least bits are a character short of the standard's, since some senders count their padding wrongly. */
static const struct {
    void (*read)(decoding *d);
    unsigned least_bits;
    const char *category;
} types[LAST_TYPE + 1] = {
    [1] = {read_class_a, 163, ADX_AIS_CLASS_A},
    [2] = {read_class_a, 163, ADX_AIS_CLASS_A},
    [3] = {read_class_a, 163, ADX_AIS_CLASS_A},
    [4] = {read_base_station, 163, ADX_AIS_BASE_STATION},
    [5] = {read_voyage, 419},
    [9] = {read_aircraft, 163, ADX_AIS_AIRCRAFT},
    [11] = {read_time_response, 163},
    [18] = {read_class_b, 163, ADX_AIS_CLASS_B},
    [19] = {read_extended_class_b, 307, ADX_AIS_CLASS_B},
    [21] = {read_aid, 272, ADX_AIS_AID},
    [24] = {read_static_data, 160},
    [27] = {read_long_range, 96, ADX_AIS_CLASS_A},
};

void adx_ais_take(adx_feed *feed, adx_fields *fields, const adx_ais_message *message, int64_t time_ms)
{
    char id[NUMBER_SIZE];
    decoding d = {message,
                  fields,
                  {.time_ms = time_ms,
                   .space = AIRDEX_GLOBE,
                   .speed_unit = ADX_KNOTS,
                   .lacks_position = true,
                   .id_is_global = true,
                   .id_is_mmsi = true}};
    uint32_t type = number_at(&d, 0, 6);
    if (type > LAST_TYPE || !types[type].read)
        return;
    if (message->bits < types[type].least_bits) {
        adx_feed_skip(feed, NULL, "%u bits are too few for AIS message %u", message->bits, type);
        return;
    }
    d.report.id = spell(id, number_at(&d, 8, 30), false);
    d.report.categories = types[type].category;
    adx_fields_clear(fields);
    adx_fields_add(fields, "mmsi", d.report.id, ADX_NOT_SENT);
    add_value(&d, "type", type, ADX_ON_REQUEST);
    types[type].read(&d);
    adx_feed_take_known_fields(feed, fields, &d.report, "the MMSI");
}
