/* Where in an object its position is. */
#include "broadcaster/feeds/json/json.h"

#include <math.h>
#include <string.h>

/* Two positions in one message are the same one if they differ by no more than rounding would make them. */
#define SAME_DEGREES 1e-3

enum { NO_POSITION, WITHOUT_FIX, PLANE_POSITION, GLOBE_POSITION };

static bool is_of_type(const json_t *object, const char *type)
{
    const char *own = json_string_value(json_object_get(object, "type"));
    return own && strcmp(own, type) == 0;
}

json_t *adx_json_geometry(json_t *object)
{
    json_t *geometry = json_object_get(object, "geometry");
    if (json_object_get(geometry, "coordinates") || json_object_get(geometry, "type"))
        return geometry;
    if (json_is_null(geometry) && (json_object_get(object, "properties") || is_of_type(object, "Feature")))
        return geometry;
    return is_of_type(object, "Point") && json_is_array(json_object_get(object, "coordinates")) ? object : NULL;
}

bool adx_json_point(const json_t *geometry, double *x, double *y)
{
    const json_t *coordinates = json_object_get(geometry, "coordinates");
    return adx_json_number(json_array_get(coordinates, 0), x) && adx_json_number(json_array_get(coordinates, 1), y);
}

const char *adx_json_chosen_position(const adx_json_reader *r)
{
    for (int role = ADX_LON; role <= ADX_POSITION; role++)
        if (adx_feed_options_of(r->feed)->columns[role])
            return adx_feed_options_of(r->feed)->columns[role];
    return NULL;
}

/* A bit for each role up to ADX_POSITION that the key suits. */
static unsigned roles_of(adx_json_reader *r, const char *key)
{
    enum { KEYS_MAX = 4096 };
    uint32_t known = adx_names_find(&r->keys, key, strlen(key));
    if (known != ADX_NO_NAME)
        return r->key_roles.bytes[known];
    unsigned roles = 0;
    for (unsigned role = ADX_ID; role <= ADX_POSITION; role++)
        roles |= (unsigned)adx_name_suits((adx_role)role, key) << role;
    if (r->keys.count < KEYS_MAX) {
        adx_names_add(&r->keys, key, strlen(key));
        *adx_buffer_extend(&r->key_roles, 1) = (uint8_t)roles;
    }
    return roles;
}

static bool is_pair(const json_t *value, double at[2])
{
    bool is_wkt;
    if (json_is_string(value))
        return adx_parse_pair(json_string_value(value), at, &is_wkt);
    return json_array_size(value) == 2 && adx_json_number(json_array_get(value, 0), &at[0]) &&
           adx_json_number(json_array_get(value, 1), &at[1]);
}

static int own_strength(adx_json_reader *r, json_t *object, double at[2])
{
    const json_t *members[ADX_POSITION] = {NULL};
    const char *key;
    json_t *value;
    bool has_pair = false;
    if (adx_json_geometry(object))
        return adx_json_point(adx_json_geometry(object), &at[0], &at[1]) ? GLOBE_POSITION : WITHOUT_FIX;
    json_object_foreach(object, key, value)
    {
        unsigned roles = json_is_object(value) ? 0 : roles_of(r, key);
        for (unsigned role = ADX_LON; role < ADX_POSITION; role++)
            if (roles >> role & 1)
                members[role] = value;
        has_pair = has_pair || ((roles >> ADX_POSITION & 1) && is_pair(value, at));
    }
    if (members[ADX_LON] && members[ADX_LAT])
        return adx_json_number(members[ADX_LON], &at[0]) && adx_json_number(members[ADX_LAT], &at[1]) ? GLOBE_POSITION
                                                                                                      : WITHOUT_FIX;
    if (has_pair)
        return GLOBE_POSITION;
    return adx_json_number(members[ADX_X], &at[0]) && adx_json_number(members[ADX_Y], &at[1]) ? PLANE_POSITION
                                                                                              : NO_POSITION;
}

bool adx_json_has_position(adx_json_reader *r, json_t *object)
{
    double at[2];
    if (adx_json_chosen_position(r) && adx_json_resolve(r, object, adx_json_chosen_position(r), NULL))
        return true;
    return adx_json_chosen_position(r) ? adx_json_geometry(object) != NULL : own_strength(r, object, at) != NO_POSITION;
}

bool adx_json_has_id(adx_json_reader *r, json_t *object)
{
    const char *chosen = adx_feed_options_of(r->feed)->columns[ADX_ID];
    const char *key;
    json_t *value;
    if (chosen)
        return adx_json_resolve(r, object, chosen, NULL) != NULL;
    json_object_foreach(object, key, value)
    {
        if (!json_is_array(value) && (roles_of(r, key) >> ADX_ID & 1))
            return true;
    }
    return false;
}

static void add_place(adx_json_places *places, json_t *object, const char *path, int strength, const double at[2])
{
    if (strength > places->strength) {
        places->count = 0;
        places->strength = strength;
        places->disagree = false;
        memcpy(places->first, at, sizeof places->first);
    }
    if (strength < places->strength || places->count == ADX_PLACES_MAX)
        return;
    places->disagree |=
        strength != WITHOUT_FIX && !(hypot(at[0] - places->first[0], at[1] - places->first[1]) <= SAME_DEGREES);
    snprintf(places->paths[places->count], ADX_PATH_SIZE, "%s", path);
    places->objects[places->count++] = object;
}

/* An accelerometer has an x and a y too, so those count only under a name such as `position`. */
static void search(adx_json_reader *r, json_t *object, const char *path, unsigned depth, adx_json_places *places)
{
    const char *key;
    json_t *inner;
    json_object_foreach(object, key, inner)
    {
        char inner_path[ADX_PATH_SIZE];
        double at[2] = {0, 0};
        if (!json_is_object(inner))
            continue;
        adx_json_join_path(inner_path, path, key);
        int strength = own_strength(r, inner, at);
        if (strength == PLANE_POSITION && !(roles_of(r, key) >> ADX_POSITION & 1) && !adx_same_name(key, "pos"))
            strength = NO_POSITION;
        if (strength != NO_POSITION)
            add_place(places, adx_json_geometry(inner) ? adx_json_geometry(inner) : inner, inner_path, strength, at);
        else if (depth < ADX_SEARCH_DEPTH)
            search(r, inner, inner_path, depth + 1, places);
    }
}

void adx_json_find_places(adx_json_reader *r, json_t *object, const char *path, adx_json_places *places)
{
    places->count = 0;
    places->strength = NO_POSITION;
    places->disagree = false;
    search(r, object, path, 0, places);
}
