/* Paths into JSON, such as uplink.decoded.latitude or gateways[0].id, and the values at their ends. */
#include "broadcaster/feeds/json/json.h"

#include <stdlib.h>
#include <string.h>

json_t *adx_json_member(json_t *object, const char *name)
{
    const char *key;
    json_t *value = json_object_get(object, name);
    if (value || !json_is_object(object))
        return value;
    json_object_foreach(object, key, value)
    {
        if (adx_same_name(key, name))
            return value;
    }
    return NULL;
}

/* A key may itself hold dots, so the shortest step that leads anywhere is taken. */
json_t *adx_json_step(json_t *value, const char **path)
{
    const char *start = *path + (**path == '[');
    for (size_t length = 0; start[length];) {
        char name[ADX_PATH_SIZE];
        length += 1 + strcspn(start + length + 1, ".[]");
        snprintf(name, sizeof name, "%.*s", (int)length, start);
        bool is_index = json_is_array(value) && name[strspn(name, "0123456789")] == '\0';
        json_t *next = is_index ? json_array_get(value, strtoul(name, NULL, 10)) : adx_json_member(value, name);
        if (next) {
            *path = start + length + strspn(start + length, ".]");
            return next;
        }
    }
    return NULL;
}

static json_t *follow(json_t *value, const char *path, json_t **parent)
{
    while (value && *path) {
        *parent = value;
        value = adx_json_step(value, &path);
    }
    return value;
}

typedef struct {
    const char *name;
    json_t *value, *parent;
    size_t count;
} ending;

static void find_ending(json_t *object, unsigned depth, ending *found)
{
    const char *key;
    json_t *inner;
    json_object_foreach(object, key, inner)
    {
        json_t *parent = NULL;
        json_t *value = json_is_object(inner) ? follow(inner, found->name, &parent) : NULL;
        if (value)
            *found = (ending){found->name, value, parent, found->count + !json_equal(value, found->value)};
        else if (json_is_object(inner) && depth < ADX_SEARCH_DEPTH)
            find_ending(inner, depth + 1, found);
    }
}

json_t *adx_json_resolve(const adx_json_reader *r, json_t *object, const char *name, json_t **parent)
{
    size_t list_length = r->list ? strlen(r->list) : 0;
    ending found = {name};
    if (!*name)
        return NULL;
    found.value = follow(json_object_get(object, "properties"), name, &found.parent);
    if (!found.value)
        found.value = follow(object, name, &found.parent);
    if (!found.value && list_length > 0 && strncmp(name, r->list, list_length) == 0 && name[list_length] == '.')
        found.value = follow(object, name + list_length + 1, &found.parent);
    if (!found.value)
        find_ending(object, 0, &found);
    if (parent)
        *parent = found.parent;
    return found.count > 1 ? NULL : found.value;
}

void adx_json_join_path(char joined[ADX_PATH_SIZE], const char *path, const char *key)
{
    snprintf(joined, ADX_PATH_SIZE, "%.190s%s%.64s", path, *path ? "." : "", key);
}

bool adx_json_number(const json_t *value, double *number)
{
    *number = json_number_value(value);
    return json_is_number(value) ||
           (json_is_string(value) && adx_parse_number(json_string_value(value), '.', number) == ADX_READ);
}

bool adx_json_read_time(const adx_json_reader *r, const json_t *value, int64_t *time_ms)
{
    adx_date_order order = (adx_date_order)adx_feed_options_of(r->feed)->date_order;
    if (json_is_string(value))
        return adx_feed_parse_time(r->feed, json_string_value(value), &order, time_ms) == ADX_READ;
    return json_number_value(value) > 0 && adx_epoch_time(json_number_value(value), time_ms);
}
