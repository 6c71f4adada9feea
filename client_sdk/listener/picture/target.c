/* What is known of one target. */
#include "client_sdk/listener/picture/picture.h"
#include "platform/geo/metres.h"
#include "platform/text/values.h"

#include <string.h>
#include <strings.h>

static const char *next_text(const char *text)
{
    return text + strlen(text) + 1;
}

adx_sighting adx_target_at(const adx_picture *picture, const adx_target *target, int64_t now_ms)
{
    double seconds = (double)(now_ms - target->time_ms) / 1e3;
    adx_vector way = adx_vector_along(target->speed_m_s * seconds, target->course_degrees);
    adx_sighting at = {target->x, target->y, NAN};
    if (picture->is_globe) {
        adx_globe_shift(&at.x, &at.y, way);
    } else {
        at.x += way.east;
        at.y += way.north;
    }
    if (target->has_uncertainty)
        at.uncertainty_m = adx_uncertainty_m(&target->trust, &target->traits, fmax(target->age_s + seconds, 0));
    return at;
}

const char *adx_target_id(const adx_target *target)
{
    return (const char *)target->texts.bytes;
}

const char *adx_target_categories(const adx_target *target)
{
    return next_text(adx_target_id(target));
}

bool adx_target_is(const adx_target *target, const char *category)
{
    const char *list = adx_target_categories(target);
    size_t length = strlen(category);
    for (const char *at = list; (at = strstr(at, category)); at++)
        if ((at == list || at[-1] == ',') && (at[length] == ',' || at[length] == '\0'))
            return true;
    return false;
}

bool adx_target_next_attribute(const adx_target *target, const char **name, const char **value)
{
    *name = next_text(*name ? *value : adx_target_categories(target));
    if (*name == adx_target_id(target) + target->texts.size)
        return false;
    *value = next_text(*name);
    return true;
}

const char *adx_target_text(const adx_target *target, const char *names)
{
    for (size_t length; (length = strcspn(names, " ")) > 0; names += length + (names[length] == ' ')) {
        const char *value = NULL;
        for (const char *name = NULL; adx_target_next_attribute(target, &name, &value);)
            if (strncasecmp(name, names, length) == 0 && name[length] == '\0')
                return value;
    }
    return NULL;
}

double adx_target_number(const adx_target *target, const char *names)
{
    const char *text = adx_target_text(target, names);
    double number;
    return text && adx_parse_number(text, '.', &number) == ADX_READ && isfinite(number) ? number : (double)NAN;
}

const char *adx_target_name(const adx_target *target)
{
    return adx_target_text(target, "shipname vesselname vessel_name name flight callsign label");
}
