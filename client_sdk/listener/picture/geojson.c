/* The picture as a collection of GeoJSON's features, on one line. */
#include "client_sdk/listener/picture/picture.h"
#include "platform/text/text.h"

#include <math.h>

/* The attributes have an object of their own, since a feed may have any names. */
static void write_feature(FILE *out, const adx_picture *picture, const adx_target *target, int64_t now_ms)
{
    adx_sighting at = adx_target_at(picture, target, now_ms);
    const char *value = NULL;
    const char *separator = "";
    fputs("{\"type\": \"Feature\", \"id\": ", out);
    adx_write_json(out, adx_target_id(target));
    fprintf(out,
            ", \"geometry\": {\"type\": \"Point\", \"coordinates\": [%.7f, %.7f]}, \"properties\": {\"name\": ", at.x,
            at.y);
    adx_write_json(out, adx_target_name(target) ? adx_target_name(target) : adx_target_id(target));
    fputs(", \"categories\": ", out);
    adx_write_json(out, adx_target_categories(target));
    if (target->has_velocity)
        fprintf(out, ", \"speed\": %.2f, \"course\": %.1f", target->speed_m_s, target->course_degrees);
    if (!isnan(at.uncertainty_m))
        fprintf(out, ", \"uncertainty\": %.1f", at.uncertainty_m);
    fputs(", \"data\": {", out);
    for (const char *name = NULL; adx_target_next_attribute(target, &name, &value); separator = ", ") {
        fputs(separator, out);
        adx_write_json(out, name);
        fputs(": ", out);
        adx_write_json(out, value);
    }
    fputs("}}}", out);
}

void adx_draw_geojson(FILE *out, const adx_picture *picture, int64_t now_ms)
{
    airdex_status status = adx_picture_status(picture);
    fprintf(out,
            "{\"type\": \"FeatureCollection\", \"time\": %.3f, \"complete\": %s, \"status\": \"%s\", \"features\": [",
            (double)now_ms / 1e3, status == AIRDEX_OK ? "true" : "false", airdex_status_name(status));
    for (size_t i = 0; i < picture->count; i++) {
        fputs(i > 0 ? ", " : "", out);
        write_feature(out, picture, &picture->targets[i], now_ms);
    }
    fputs("]}\n", out);
}
