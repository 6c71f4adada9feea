#include "broadcaster/feeds/sentences/aprs_position.h"

#include <ctype.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define FEET_A_METRE (1 / 0.3048)

enum { PLAIN_SIZE = 19, COMPRESSED_SIZE = 13, MIC_E_SIZE = 8, COURSE_AND_SPEED_SIZE = 7, WEATHER = '_' };

static const adx_aprs_position nothing = {.knots = NAN, .course = NAN, .altitude_ft = NAN};

static void cut(char *at, size_t size)
{
    memmove(at, at + size, strlen(at + size) + 1);
}

/* NaN unless all are digits. */
static double decimal(const char *text, unsigned count)
{
    double value = 0;
    for (unsigned i = 0; i < count && !isnan(value); i++)
        value = isdigit((uint8_t)text[i]) ? 10 * value + (text[i] - '0') : (double)NAN;
    return value;
}

static double base_91(const char *text, unsigned count)
{
    double value = 0;
    for (unsigned i = 0; i < count && !isnan(value); i++)
        value = text[i] >= '!' && text[i] <= '{' ? 91 * value + (text[i] - '!') : (double)NAN;
    return value;
}

/* The text is degrees, and then MM.HH and a compass letter. A space stands for a digit that is left out. */
static double read_angle(char *text, unsigned degree_digits, const char *letters, bool *is_ambiguous)
{
    char *minutes = text + degree_digits;
    for (unsigned i = 0; i < 5; i++) {
        *is_ambiguous = *is_ambiguous || minutes[i] == ' ';
        minutes[i] = (char)(minutes[i] == ' ' ? '0' : minutes[i]);
    }
    char letter = (char)toupper((uint8_t)minutes[5]);
    if (minutes[2] != '.' || !strchr(letters, letter) || !(decimal(minutes, 2) < 60))
        return NAN;
    double angle = decimal(text, degree_digits) + (decimal(minutes, 2) + decimal(minutes + 3, 2) / 100) / 60;
    return letter == letters[0] ? angle : -angle;
}

/* North is 360, and 0 says that the course is not known. */
static double course_of(double degrees)
{
    return degrees >= 1 && degrees <= 360 ? fmod(degrees, 360) : (double)NAN;
}

static bool read_plain(char *text, adx_aprs_position *p)
{
    if (strlen(text) < PLAIN_SIZE)
        return false;
    p->lat = read_angle(text, 2, "NS", &p->is_ambiguous);
    p->lon = read_angle(text + 9, 3, "EW", &p->is_ambiguous);
    p->symbol[0] = text[8];
    p->symbol[1] = text[18];
    p->comment = text + PLAIN_SIZE;
    bool has_course =
        strspn(p->comment, "0123456789. ") == 3 && p->comment[3] == '/' && strspn(p->comment + 4, "0123456789. ") >= 3;
    if (!has_course)
        return true;
    p->course = course_of(decimal(p->comment, 3));
    p->knots = decimal(p->comment + 4, 3);
    p->comment += COURSE_AND_SPEED_SIZE;
    return true;
}

/* Two bytes after the symbol are a course and a speed, or by the third an altitude, or else nothing. */
static bool read_compressed(char *text, adx_aprs_position *p)
{
    enum { FIX_SOURCE_BITS = 0x18, FROM_GGA = 0x10 };
    if (strlen(text) < COMPRESSED_SIZE)
        return false;
    p->lat = 90 - base_91(text + 1, 4) / 380926;
    p->lon = base_91(text + 5, 4) / 190463 - 180;
    p->symbol[0] = (char)(text[0] >= 'a' && text[0] <= 'j' ? text[0] - 'a' + '0' : text[0]);
    p->symbol[1] = text[9];
    p->comment = text + COMPRESSED_SIZE;
    if (text[10] != ' ' && ((text[12] - '!') & FIX_SOURCE_BITS) == FROM_GGA) {
        p->altitude_ft = pow(1.002, base_91(text + 10, 2));
    } else if (text[10] >= '!' && text[10] <= 'z') {
        p->course = 4 * base_91(text + 10, 1);
        p->knots = pow(1.08, base_91(text + 11, 1)) - 1;
    }
    return text[0] == '/' || text[0] == '\\' || isupper((uint8_t)text[0]) || isdigit((uint8_t)p->symbol[0]);
}

/* !Wxy! gives one more digit of each coordinate's minutes, and !wxy! nearly two. */
static void read_extra_precision(adx_aprs_position *p)
{
    for (char *at = strchr(p->comment, '!'); at && strlen(at) >= 5; at = strchr(at + 1, '!')) {
        bool is_decimal = isupper((uint8_t)at[1]);
        double north = is_decimal ? decimal(at + 2, 1) / 1e3 : base_91(at + 2, 1) * 1.1 / 1e4;
        double east = is_decimal ? decimal(at + 3, 1) / 1e3 : base_91(at + 3, 1) * 1.1 / 1e4;
        if (at[4] != '!' || !isalpha((uint8_t)at[1]) || isnan(north + east))
            continue;
        p->lat += copysign(north / 60, p->lat);
        p->lon += copysign(east / 60, p->lon);
        cut(at, 5);
        return;
    }
}

static void read_altitude(adx_aprs_position *p)
{
    char *at = strstr(p->comment, "/A=");
    double feet = !at ? (double)NAN : at[3] == '-' ? -decimal(at + 4, 5) : decimal(at + 3, 6);
    if (!at || isnan(feet))
        return;
    p->altitude_ft = feet;
    cut(at, 9);
}

/* A weather station's course and speed are the wind's. */
static bool finish(adx_aprs_position *p)
{
    read_extra_precision(p);
    read_altitude(p);
    if (p->symbol[1] == WEATHER)
        p->knots = p->course = NAN;
    return fabs(p->lat) <= 90 && fabs(p->lon) <= 180;
}

bool adx_aprs_read_position(char *text, adx_aprs_position *position)
{
    *position = nothing;
    return (isdigit((uint8_t)text[0]) ? read_plain(text, position) : read_compressed(text, position)) &&
           finish(position);
}

/* Each character of the destination is a digit of the latitude, in one of three alphabets. NaN if it is none. */
static double mic_e_latitude(const char *destination, bool *is_ambiguous)
{
    char digits[7] = "";
    for (unsigned i = 0; i < 6 && destination[i]; i++) {
        char c = destination[i];
        bool is_left_out = c == 'K' || c == 'L' || c == 'Z';
        *is_ambiguous = *is_ambiguous || is_left_out;
        digits[i] = (char)(is_left_out ? '0' : c >= 'P' ? c - 'P' + '0' : c >= 'A' ? c - 'A' + '0' : c);
    }
    return decimal(digits, 2) + decimal(digits + 2, 4) / 6000;
}

/* The metres above a point 10 km below the sea are three characters before a brace, at most one character in. */
static void read_mic_e_altitude(adx_aprs_position *p)
{
    const char *brace = strchr(p->comment, '}');
    ptrdiff_t place = brace ? brace - p->comment : 0;
    if ((place != 3 && place != 4) || isnan(base_91(brace - 3, 3)))
        return;
    p->altitude_ft = (base_91(brace - 3, 3) - 10000) * FEET_A_METRE;
    p->comment += place + 1;
}

bool adx_aprs_read_mic_e(const char *destination, char *text, adx_aprs_position *position)
{
    enum { OFFSET = 28 };
    int values[6];
    *position = nothing;
    position->lat = mic_e_latitude(destination, &position->is_ambiguous);
    if (isnan(position->lat) || strlen(text) < MIC_E_SIZE)
        return false;
    for (unsigned i = 0; i < 6; i++) {
        values[i] = (uint8_t)text[i] - OFFSET;
        if (values[i] < 0 || values[i] > 99)
            return false;
    }
    int degrees = values[0] + (destination[4] >= 'P' ? 100 : 0);
    degrees -= degrees >= 190 ? 190 : degrees >= 180 ? 80 : 0;
    position->lon = degrees + (values[1] % 60 + values[2] / 100.0) / 60;
    position->lon *= destination[5] >= 'P' ? -1 : 1;
    position->lat *= destination[3] >= 'P' ? 1 : -1;
    int knots = (10 * values[3] + values[4] / 10) % 800;
    position->knots = knots;
    position->course = course_of((values[4] % 10 * 100 + values[5]) % 400);
    position->symbol[0] = text[7];
    position->symbol[1] = text[6];
    position->comment = text + MIC_E_SIZE;
    read_mic_e_altitude(position);
    return finish(position);
}
