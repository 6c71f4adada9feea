/* Turns one JSON object into fields, and reports it. */
#include "broadcaster/feeds/json/json.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* An object on its way to being a report. */
typedef struct {
    json_t *object;
    json_t *members; /* A feature's properties, or else the object. */
    json_t *geometry;
    adx_json_places places; /* The objects on the way to these are opened, and their members count as its own. */
    const char *given[ADX_ROLES];
    adx_columns columns;
    adx_report report;
    bool is_chosen_place; /* --position-column names an object. */
} unpacked_object;

static int append_chunk(const char *chunk, size_t size, void *out)
{
    adx_buffer_append(out, chunk, size);
    return 0;
}

/* GBFS 3 gives a name in several languages, of which the first is taken. */
static const json_t *first_translation(const json_t *value)
{
    const json_t *first = json_array_get(value, 0);
    return json_object_get(first, "language") && json_object_get(first, "text") ? json_object_get(first, "text")
                                                                                : value;
}

static void append_text(adx_buffer *out, const json_t *value, bool as_list)
{
    char number[40];
    if (json_is_string(value)) {
        adx_append_utf8(out, json_string_value(value), json_string_length(value));
    } else if (json_is_real(value)) {
        snprintf(number, sizeof number, "%.15g", json_real_value(value));
        if (strtod(number, NULL) != json_real_value(value))
            snprintf(number, sizeof number, "%.17g", json_real_value(value));
        adx_buffer_append(out, number, strlen(number));
    } else if (as_list && json_is_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++) {
            adx_buffer_append(out, ",", i > 0);
            append_text(out, json_array_get(value, i), false);
        }
    } else if (!json_is_null(value)) {
        json_dump_callback(value, append_chunk, out, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    }
}

/* It lasts until the next call. */
static const char *text_of(adx_json_reader *r, const json_t *value, bool as_list)
{
    r->text.size = 0;
    append_text(&r->text, first_translation(value), as_list);
    adx_buffer_extend(&r->text, 1);
    return (const char *)r->text.bytes;
}

static void add_field(adx_json_reader *r, const char *name, const json_t *value, adx_pair_use use)
{
    const char *category = adx_feed_options_of(r->feed)->columns[ADX_CATEGORY];
    bool as_list = json_is_array(value) && category && adx_same_name(name, category);
    if (adx_fields_add(&r->fields, name, text_of(r, value, as_list), use))
        r->values[r->fields.count - 1] = value;
}

static bool has_field(const adx_fields *fields, const char *name, bool is_loose)
{
    for (size_t i = 0; i < fields->count; i++) {
        const char *own = (const char *)fields->name_texts.bytes + fields->name_starts[i];
        if (is_loose ? adx_same_name(own, name) : strcasecmp(own, name) == 0)
            return true;
    }
    return false;
}

static bool holds(json_t *value, const json_t *wanted)
{
    const char *key;
    json_t *inner;
    json_object_foreach(value, key, inner)
    {
        if (json_is_object(inner) && holds(inner, wanted))
            return true;
    }
    return value == wanted;
}

static bool is_opened(const unpacked_object *item, const char *key, json_t *value)
{
    if (!json_is_object(value) || item->places.count == 0)
        return false;
    for (size_t i = 0; i < item->places.count; i++)
        if (holds(value, item->places.objects[i]))
            return true;
    return strcmp(key, "attributes") == 0 || strcmp(key, "properties") == 0;
}

/* Where two members have one name, the outer counts. */
static void add_members(adx_json_reader *r, const unpacked_object *item, json_t *object)
{
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        bool is_geometry = value == item->geometry ||
                           (object == item->geometry && (strcmp(key, "type") == 0 || strcmp(key, "coordinates") == 0));
        if (!is_geometry && !is_opened(item, key, value) &&
            (object == item->members || !has_field(&r->fields, key, false)))
            add_field(r, key, value, ADX_ATTRIBUTE);
    }
    json_object_foreach(object, key, value)
    {
        if (value != item->geometry && is_opened(item, key, value))
            add_members(r, item, value);
    }
    for (size_t i = 0; i < json_array_size(object); i++) {
        char name[24];
        snprintf(name, sizeof name, "%zu", i);
        add_field(r, name, json_array_get(object, i), ADX_ATTRIBUTE);
    }
}

/* A time may also be the whole document's. */
static void add_asked_fields(adx_json_reader *r, const unpacked_object *item)
{
    const adx_names *asked = adx_source_asked_names(r->feed->batch.source);
    const char *time_column = adx_feed_options_of(r->feed)->columns[ADX_TIME];
    for (uint32_t i = 0; i < asked->count; i++) {
        const char *name = adx_names_get(asked, i);
        if (has_field(&r->fields, name, false) || has_field(&r->fields, name, true))
            continue;
        const json_t *value = adx_json_resolve(r, item->object, name, NULL);
        if (!value && time_column && strcmp(name, time_column) == 0)
            value = adx_json_resolve(r, r->document, name, NULL);
        /* A feature's own id is on air already. */
        if (value)
            add_field(r, name, value, value == json_object_get(item->object, "id") ? ADX_NOT_SENT : ADX_ON_REQUEST);
    }
}

/* Members come and go, so a choice that this object lacks is no fault. */
static void find_columns(adx_json_reader *r, unpacked_object *item)
{
    adx_fields *fields = &r->fields;
    const char *given[ADX_ROLES];
    adx_fields_clear(fields);
    add_members(r, item, item->members);
    add_asked_fields(r, item);
    adx_fields_close(fields);
    for (int role = 0; role < ADX_ROLES; role++) {
        bool is_position = role >= ADX_LON && role <= ADX_POSITION;
        given[role] = is_position && item->is_chosen_place ? NULL : item->given[role];
        if (given[role] ? !has_field(fields, given[role], true) : is_position && item->geometry)
            given[role] = adx_no_column;
    }
    bool is_same =
        r->last_names.size == fields->name_texts.size + 1 && memcmp(r->last_given, given, sizeof given) == 0 &&
        (fields->count == 0 || memcmp(r->last_names.bytes, fields->name_texts.bytes, fields->name_texts.size) == 0);
    if (!is_same) {
        r->is_sound = adx_columns_find(fields->names, fields->count, given, &r->columns, &r->fault);
        memcpy(r->last_given, given, sizeof given);
        r->last_names.size = 0;
        adx_buffer_append(&r->last_names, fields->name_texts.bytes, fields->name_texts.size);
        adx_buffer_extend(&r->last_names, 1);
    }
    item->columns = r->columns;
    for (int role = 0; role < ADX_CATEGORY; role++)
        if (item->columns.at[role] >= 0 && json_is_object(r->values[item->columns.at[role]]) &&
            (!given[role] || role == ADX_POSITION))
            item->columns.at[role] = -1;
}

static bool name_places(adx_json_reader *r, const adx_json_places *places)
{
    char text[500] = "";
    for (size_t i = 0; i < places->count; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s\"%.100s\"", i ? " or " : "", places->paths[i]);
    adx_feed_skip(r->feed, NULL,
                  "its position could be %s; choose with --position-column, or with --lon-column and --lat-column",
                  text);
    return false;
}

/* Finds the position where it is not among the object's own members. False if that is ambiguous. */
static bool open_places(adx_json_reader *r, unpacked_object *item)
{
    const char *chosen = adx_json_chosen_position(r);
    json_t *parent = NULL;
    json_t *value = chosen ? adx_json_resolve(r, item->object, chosen, &parent) : NULL;
    item->is_chosen_place = json_is_object(value);
    if (item->is_chosen_place || (value && json_is_object(parent) && parent != item->members && parent != item->object))
        item->places.objects[item->places.count++] = item->is_chosen_place ? value : parent;
    else if (!chosen && !item->geometry && !adx_columns_have_position(&item->columns))
        adx_json_find_places(r, item->object, "", &item->places);
    if (item->places.count == 0)
        return true;
    if (item->places.disagree)
        return name_places(r, &item->places);
    json_t *place = item->places.objects[0];
    if (item->is_chosen_place || !chosen)
        item->geometry = json_is_null(place) || json_is_array(json_object_get(place, "coordinates")) ? place : NULL;
    if (item->geometry && !json_object_get(place, "type"))
        item->geometry = NULL;
    find_columns(r, item);
    return true;
}

/* A name such as `device_id`, or `id` within `device`. */
static json_t *find_nested_id(json_t *object, const char *path, unsigned depth, char found[ADX_PATH_SIZE])
{
    const char *last_step = strrchr(path, '.') ? strrchr(path, '.') + 1 : path;
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        char name[ADX_PATH_SIZE];
        adx_json_join_path(name, last_step, key);
        adx_json_join_path(found, path, key);
        if (*path && (json_is_string(value) || json_is_integer(value)) &&
            (adx_name_is_vehicle_id(key) || adx_name_is_vehicle_id(name)))
            return value;
    }
    json_object_foreach(object, key, value)
    {
        char inner_path[ADX_PATH_SIZE];
        adx_json_join_path(inner_path, path, key);
        json_t *id = json_is_object(value) && depth < ADX_SEARCH_DEPTH
                         ? find_nested_id(value, inner_path, depth + 1, found)
                         : NULL;
        if (id)
            return id;
    }
    return NULL;
}

static void use_as_id(adx_json_reader *r, unpacked_object *item, const char *name, const json_t *value)
{
    if (item->columns.at[ADX_ID] >= 0)
        r->fields.pairs[item->columns.at[ADX_ID]].use = ADX_NOT_SENT;
    add_field(r, name, value, ADX_NOT_SENT);
    adx_fields_close(&r->fields);
    item->columns.at[ADX_ID] = (int)r->fields.count - 1;
}

/* A feature's own id counts unless a property names a vehicle. */
static void find_id(adx_json_reader *r, unpacked_object *item)
{
    int column = item->columns.at[ADX_ID];
    const json_t *own = item->members == item->object ? NULL : json_object_get(item->object, "id");
    char path[ADX_PATH_SIZE];
    if (item->given[ADX_ID])
        return;
    if (own && *text_of(r, own, false) &&
        (column < 0 || adx_same_name(r->fields.names[column], "id") || !*r->fields.pairs[column].value)) {
        use_as_id(r, item, "id", own);
        return;
    }
    bool is_nested = item->places.count > 0 || r->columns.at[ADX_ID] >= 0 ||
                     (!item->geometry && !adx_columns_have_position(&item->columns));
    const json_t *nested = column < 0 && is_nested ? find_nested_id(item->members, "", 0, path) : NULL;
    if (!nested && column < 0 && r->columns.at[ADX_ID] >= 0) {
        nested = json_object_get(item->members, "id") ? json_object_get(item->members, "id")
                                                      : r->values[r->columns.at[ADX_ID]];
        snprintf(path, sizeof path, "id");
    }
    if (nested)
        use_as_id(r, item, path, nested);
}

/* A member that an option reaches by its path is not sent a second time under its own name. */
static void hide_repeats(adx_json_reader *r, const adx_columns *columns)
{
    for (int role = 0; role < ADX_ROLES; role++) {
        const json_t *value = columns->at[role] >= 0 ? r->values[columns->at[role]] : NULL;
        for (size_t i = 0; i < r->fields.count && (json_is_string(value) || json_is_number(value)); i++)
            if (r->values[i] == value && r->fields.pairs[i].use == ADX_ATTRIBUTE)
                r->fields.pairs[i].use = ADX_ON_REQUEST;
    }
}

static void say_no_position(adx_json_reader *r)
{
    char names[300] = "";
    for (size_t i = 0; i < r->fields.count; i++)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s\"%.30s\"", i ? ", " : "", r->fields.names[i]);
    adx_feed_remark(
        r->feed, ADX_REMARK_NO_POSITION,
        "a report has no position among %s; if there is one, name it with --lon-column and --lat-column, or "
        "--position-column. Where rows are arrays, name them with --list, and a column by its number from 0",
        names);
}

static void take(adx_json_reader *r, unpacked_object *item)
{
    adx_report *report = &item->report;
    find_columns(r, item);
    if (!open_places(r, item))
        return;
    /* Objects of several kinds may share a feed, so one whose members are ambiguous fails only itself. */
    if (!r->is_sound) {
        adx_feed_skip(r->feed, NULL, "%s", r->fault.text);
        return;
    }
    find_id(r, item);
    hide_repeats(r, &item->columns);
    bool has_columns = adx_columns_have_position(&item->columns);
    report->lacks_position = !adx_json_point(item->geometry, &report->x, &report->y);
    const json_t *coordinates = json_object_get(item->geometry, "coordinates");
    if (!has_columns && report->lacks_position && json_is_object(item->geometry) &&
        (!coordinates || json_is_array(json_array_get(coordinates, 0)))) {
        adx_feed_skip(r->feed, item->columns.at[ADX_ID] >= 0 ? r->fields.pairs[item->columns.at[ADX_ID]].value : NULL,
                      "its geometry is not a point");
        return;
    }
    /* A report with a unit is a receiver's, whose messages often lack a position. */
    if (!has_columns && !item->geometry && !r->feed->batch.source->has_placed && !report->speed_unit)
        say_no_position(r);
    adx_feed_take_fields(r->feed, &r->fields, &item->columns, report, report->id ? "the keys of the list" : NULL);
}

void adx_json_take_object(adx_json_reader *r, json_t *object, const char *key)
{
    unpacked_object item;
    if (!json_is_object(object) && !json_is_array(object)) {
        adx_feed_skip(r->feed, NULL, "it is not an object");
        return;
    }
    item.object = item.members = object;
    item.geometry = adx_json_geometry(object);
    item.places.count = 0;
    item.places.disagree = item.is_chosen_place = false;
    item.report = (adx_report){.id = key, .scope = r->scope, .time_ms = ADX_NO_TIME};
    if (item.geometry && item.geometry != object &&
        (json_object_get(object, "properties") || json_object_get(object, "type")))
        item.members = json_object_get(object, "properties");
    memcpy(item.given, adx_feed_options_of(r->feed)->columns, sizeof item.given);
    if (r->has_no_times && !item.given[ADX_TIME])
        item.given[ADX_TIME] = adx_no_column;
    if (adx_json_read_receiver(r, object, &item.report, item.given))
        take(r, &item);
}
