#include "client_sdk/listener/picture/aivdm.h"

#include "platform/text/ais_categories.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define KNOT_M_S (1852.0 / 3600)

enum {
    CHARACTERS_MAX = 72,        /* The longest that is written here has 424 bits. */
    CHARACTERS_A_SENTENCE = 60, /* A sentence may have 82 characters in all. */
    REPEATED_FOR_GOOD = 3,      /* The message is a repeat, and no station may repeat it again. */
    NAME_CHARACTERS = 20,
    CALL_SIGN_CHARACTERS = 7,
};

typedef struct {
    FILE *out;
    const adx_target *target;
    const adx_sighting *at;
    struct tm utc;
    uint8_t sixes[CHARACTERS_MAX];
    unsigned bits;
} message;

void adx_write_sentence(FILE *out, const char *format, ...)
{
    char text[128];
    unsigned sum = 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (const char *at = text + 1; *at; at++)
        sum ^= (uint8_t)*at;
    fprintf(out, "%s*%02X\r\n", text, sum);
}

static void put(message *m, unsigned width, long value)
{
    ADX_ASSERT(width <= 32 && m->bits + width <= 6 * CHARACTERS_MAX);
    for (unsigned bit = width; bit-- > 0; m->bits++)
        m->sixes[m->bits / 6] |= (uint8_t)(((unsigned long)value >> bit & 1) << (5 - m->bits % 6));
}

/* An attribute that is missing or out of range goes as `unknown`. */
static void put_attribute(message *m, unsigned width, const char *names, double most, long unknown)
{
    double value = adx_target_number(m->target, names);
    put(m, width, value >= 0 && value <= most ? lround(value) : unknown);
}

/* AIS has 64 characters, without lower case, and pads a text with zeros. */
static void put_text(message *m, unsigned count, const char *text)
{
    for (text = text ? text : ""; count > 0; count--) {
        int c = *text ? toupper((uint8_t)*text++) : '@';
        while (((uint8_t)*text & 0xC0) == 0x80)
            text++;
        put(m, 6, c >= ' ' && c <= '_' ? c % 64 : '?');
    }
}

static void begin(message *m, long type)
{
    memset(m->sixes, 0, sizeof m->sixes);
    m->bits = 0;
    put(m, 6, type);
    put(m, 2, REPEATED_FOR_GOOD);
    put(m, 30, strtol(adx_target_id(m->target), NULL, 10));
}

/* The rest, up to so many bits, is zeros. */
static void finish(message *m, unsigned bits)
{
    char payload[CHARACTERS_MAX + 1] = "";
    unsigned count = (bits + 5) / 6;
    ADX_ASSERT(m->bits <= bits && count <= CHARACTERS_MAX);
    for (unsigned i = 0; i < count; i++)
        payload[i] = (char)(m->sixes[i] + (m->sixes[i] < 40 ? '0' : '0' + 8));
    if (count <= CHARACTERS_A_SENTENCE) {
        adx_write_sentence(m->out, "!AIVDM,1,1,,A,%s,%u", payload, 6 * count - bits);
        return;
    }
    unsigned sequence = m->target->number % 10;
    adx_write_sentence(m->out, "!AIVDM,2,1,%u,A,%.*s,0", sequence, CHARACTERS_A_SENTENCE, payload);
    adx_write_sentence(m->out, "!AIVDM,2,2,%u,A,%s,%u", sequence, payload + CHARACTERS_A_SENTENCE, 6 * count - bits);
}

/* An estimate never claims high accuracy. */
static void put_position(message *m)
{
    put(m, 1, 0);
    put(m, 28, lround(m->at->x * 600000));
    put(m, 27, lround(m->at->y * 600000));
}

static void put_speed(message *m, double units_a_knot)
{
    put(m, 10, m->target->has_velocity ? lround(fmin(m->target->speed_m_s / KNOT_M_S * units_a_knot, 1022)) : 1023);
}

static void put_course(message *m)
{
    put(m, 12, m->target->speed_m_s > 0 ? lround(m->target->course_degrees * 10) % 3600 : 3600);
}

/* A heading is a detail, which may be minutes old, so a ship under way goes without one. */
static void put_movement(message *m)
{
    put_speed(m, 10);
    put_position(m);
    put_course(m);
    put_attribute(m, 9, m->target->speed_m_s > 0 ? "" : "heading", 359, 511);
    put(m, 6, m->utc.tm_sec);
}

static void put_size(message *m)
{
    put_attribute(m, 9, "to_bow", 511, 0);
    put_attribute(m, 9, "to_stern", 511, 0);
    put_attribute(m, 6, "to_port", 63, 0);
    put_attribute(m, 6, "to_starboard", 63, 0);
}

static void write_class_a(message *m)
{
    const double draught_m = adx_target_number(m->target, "draught draft");
    begin(m, 1);
    put_attribute(m, 4, "status", 15, 15);
    put(m, 8, -128); /* The rate of turn is not known. */
    put_movement(m);
    finish(m, 168);
    if (!adx_target_name(m->target))
        return;
    begin(m, 5);
    put(m, 2, 0);
    put_attribute(m, 30, "imo", 999999999, 0);
    put_text(m, CALL_SIGN_CHARACTERS, adx_target_text(m->target, "callsign"));
    put_text(m, NAME_CHARACTERS, adx_target_name(m->target));
    put_attribute(m, 8, "shiptype vesseltype", 99, 0);
    put_size(m);
    put(m, 13, 0); /* Neither the kind of fix nor the day of arrival is known. */
    put(m, 5, 24);
    put(m, 6, 60);
    put(m, 8, draught_m >= 0 ? lround(fmin(10 * draught_m, 255)) : 0);
    put_text(m, NAME_CHARACTERS, adx_target_text(m->target, "destination"));
    finish(m, 424);
}

static void write_class_b(message *m)
{
    begin(m, 18);
    put(m, 8, 0);
    put_movement(m);
    finish(m, 168);
    if (!adx_target_name(m->target))
        return;
    begin(m, 24);
    put(m, 2, 0);
    put_text(m, NAME_CHARACTERS, adx_target_name(m->target));
    finish(m, 160);
    begin(m, 24);
    put(m, 2, 1);
    put_attribute(m, 8, "shiptype", 99, 0);
    put_text(m, CALL_SIGN_CHARACTERS, NULL); /* The maker. */
    put_text(m, CALL_SIGN_CHARACTERS, adx_target_text(m->target, "callsign"));
    put_size(m);
    finish(m, 168);
}

static void write_base_station(message *m)
{
    begin(m, 4);
    put(m, 14, m->utc.tm_year + 1900L);
    put(m, 4, m->utc.tm_mon + 1L);
    put(m, 5, m->utc.tm_mday);
    put(m, 5, m->utc.tm_hour);
    put(m, 6, m->utc.tm_min);
    put(m, 6, m->utc.tm_sec);
    put_position(m);
    finish(m, 168);
}

static void put_flag(message *m, const char *name)
{
    const char *value = adx_target_text(m->target, name);
    put(m, 1, value && strcmp(value, "true") == 0);
}

static void write_aid(message *m)
{
    begin(m, 21);
    put_attribute(m, 5, "aid_type", 31, 0);
    put_text(m, NAME_CHARACTERS, adx_target_name(m->target));
    put_position(m);
    put_size(m);
    put(m, 4, 0);
    put(m, 6, m->utc.tm_sec);
    put_flag(m, "off_position");
    put(m, 9, 0);
    put_flag(m, "virtual_aid");
    finish(m, 272);
}

static void write_aircraft(message *m)
{
    begin(m, 9);
    put_attribute(m, 12, "alt", 4094, 4095);
    put_speed(m, 1);
    put_position(m);
    put_course(m);
    put(m, 6, m->utc.tm_sec);
    finish(m, 168);
}

void adx_write_aivdm(FILE *out, const adx_target *target, const adx_sighting *at, int64_t now_ms)
{
    message m = {out, target, at};
    ADX_ASSERT(target->is_mmsi);
    gmtime_r(&(time_t){now_ms / 1000}, &m.utc);
    if (adx_target_is(target, ADX_AIS_CLASS_B))
        write_class_b(&m);
    else if (adx_target_is(target, ADX_AIS_BASE_STATION))
        write_base_station(&m);
    else if (adx_target_is(target, ADX_AIS_AID))
        write_aid(&m);
    else if (adx_target_is(target, ADX_AIS_AIRCRAFT))
        write_aircraft(&m);
    else
        write_class_a(&m);
}
