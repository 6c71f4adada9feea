/* The picture in NMEA 0183, for a chart plotter. */
#include "client_sdk/listener/picture/aivdm.h"

#include <math.h>
#include <string.h>

enum { NAME_SIZE = 25, ANGLE_SIZE = 32, CLOCK_SIZE = 32 };

/* Degrees and minutes, with a compass letter as the next field. */
static const char *write_angle(char text[ANGLE_SIZE], double angle, int degree_digits, const char *letters)
{
    const long parts_a_minute = 10000;
    long parts = lround(fabs(angle) * 60 * (double)parts_a_minute);
    snprintf(text, ANGLE_SIZE, "%0*d%02d.%04d,%c", degree_digits, (int)(parts / (60 * parts_a_minute)),
             (int)(parts / parts_a_minute % 60), (int)(parts % parts_a_minute), letters[angle < 0]);
    return text;
}

/* A field holds printable ASCII, but for the characters that NMEA reserves. */
static void write_field(char field[NAME_SIZE], const char *text)
{
    size_t size = 0;
    for (; *text && size + 1 < NAME_SIZE; text++)
        if (((uint8_t)*text & 0xC0) != 0x80)
            field[size++] = (char)(*text < ' ' || *text > '}' || strchr("!$*,\\^", *text) ? '_' : *text);
    field[size] = '\0';
}

/* An object without an MMSI goes as a radar's tracked target does. */
static void write_target(FILE *out, const adx_target *target, const adx_sighting *at, const char *clock)
{
    char name[NAME_SIZE];
    char lat[ANGLE_SIZE];
    char lon[ANGLE_SIZE];
    write_field(name, adx_target_id(target));
    adx_write_sentence(out, "$IITLL,%02u,%s,%s,%s,%s,T,", target->number, write_angle(lat, at->y, 2, "NS"),
                       write_angle(lon, at->x, 3, "EW"), name, clock);
}

void adx_draw_nmea(FILE *out, const adx_picture *picture, int64_t now_ms)
{
    char clock[CLOCK_SIZE];
    int second = (int)(now_ms / 1000 % 86400);
    airdex_status status = adx_picture_status(picture);
    snprintf(clock, sizeof clock, "%02d%02d%02d.00", second / 3600, second / 60 % 60, second % 60);
    for (const adx_target *target = picture->targets; target && target < picture->targets + picture->count; target++) {
        adx_sighting at = adx_target_at(picture, target, now_ms);
        if (target->is_mmsi)
            adx_write_aivdm(out, target, &at, now_ms);
        else
            write_target(out, target, &at, clock);
    }
    if (status != AIRDEX_OK)
        adx_write_sentence(out, "$IIALR,%s,001,A,V,Airdex: %s", clock,
                           status == AIRDEX_NO_SIGNAL ? "no signal" : "targets may be missing");
}
