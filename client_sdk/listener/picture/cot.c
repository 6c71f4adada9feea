/* The picture as events of Cursor-on-Target, for TAK. */
#include "client_sdk/listener/picture/picture.h"
#include "platform/text/ais_categories.h"
#include "platform/text/values.h"

#include <math.h>
#include <string.h>

#define UNKNOWN_FIGURE 9999999.0
#define METRES_A_FOOT 0.3048

/* On a live channel, each event is followed by another within seconds, so a screen soon shows when they stop. */
enum { LIVE_STALE_MS = 20000, CAPTURE_STALE_MS = 300000 };

/* XML has no place for most control characters, even as references. */
static void write_escaped(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&\"'", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc((uint8_t)*text < ' ' ? ' ' : *text, out);
    }
}

/* An object that came as an event keeps its type. Of any other, only its element is known, and not whose side it is on.
 */
static const char *type_of(const adx_target *target)
{
    const char *own = adx_target_text(target, "type");
    if (own && (strncmp(own, "a-", 2) == 0 || strncmp(own, "b-m-p", 5) == 0))
        return own;
    if (adx_target_is(target, ADX_AIS_AIRCRAFT) || adx_target_text(target, "alt_baro alt_geom flight aircraft_type"))
        return "a-u-A";
    return target->is_mmsi ? "a-u-S" : "a-u-G";
}

static double height_m(const adx_target *target)
{
    double metres = adx_target_number(target, "hae");
    if (isnan(metres))
        metres = METRES_A_FOOT * adx_target_number(target, "alt_geom altitude_ft alt_baro");
    return isnan(metres) ? UNKNOWN_FIGURE : metres;
}

static void write_event(FILE *out, const adx_picture *picture, const adx_target *target, int64_t now_ms)
{
    char now[32];
    char stale[32];
    adx_sighting at = adx_target_at(picture, target, now_ms);
    adx_format_time(now_ms, now);
    adx_format_time(now_ms + (picture->is_live ? LIVE_STALE_MS : CAPTURE_STALE_MS), stale);
    fputs("<event version=\"2.0\" uid=\"", out);
    write_escaped(out, adx_target_id(target));
    fputs("\" type=\"", out);
    write_escaped(out, type_of(target));
    fprintf(out, "\" how=\"m-r\" time=\"%s\" start=\"%s\" stale=\"%s\">", now, now, stale);
    fprintf(out, "<point lat=\"%.7f\" lon=\"%.7f\" hae=\"%.1f\" ce=\"%.1f\" le=\"%.1f\"/>", at.y, at.x,
            height_m(target), isnan(at.uncertainty_m) ? UNKNOWN_FIGURE : at.uncertainty_m, UNKNOWN_FIGURE);
    fputs("<detail><contact callsign=\"", out);
    write_escaped(out, adx_target_name(target) ? adx_target_name(target) : adx_target_id(target));
    fputs("\"/>", out);
    if (target->has_velocity)
        fprintf(out, "<track speed=\"%.2f\" course=\"%.1f\"/>", target->speed_m_s, target->course_degrees);
    if (adx_picture_status(picture) != AIRDEX_OK)
        fputs("<remarks>Airdex: other objects may be missing</remarks>", out);
    fputs("</detail></event>\n", out);
}

void adx_draw_cot(FILE *out, const adx_picture *picture, int64_t now_ms)
{
    for (size_t i = 0; i < picture->count; i++)
        write_event(out, picture, &picture->targets[i], now_ms);
}
