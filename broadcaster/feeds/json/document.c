/* Finds the objects in a JSON document: the document itself, or those of one list in it. */
#include "broadcaster/feeds/json/json.h"

#include <stdlib.h>
#include <string.h>

enum { WRAPPERS_SEARCHED = 8, CANDIDATES_MAX = 16 };

typedef struct {
    adx_names placed; /* The paths of the lists whose objects have positions. */
    adx_names others; /* And of those that are empty, or whose objects only have ids. */
    bool have_ids, is_keyed;
    adx_json_places places;
} candidates;

static bool is_placed(adx_json_reader *r, json_t *object, adx_json_places *places)
{
    if (adx_json_has_position(r, object))
        return true;
    if (adx_json_chosen_position(r) || !json_is_object(object))
        return false;
    adx_json_find_places(r, object, "", places);
    return places->count > 0;
}

static void add_candidate(adx_names *paths, const char *path)
{
    if (paths->count < CANDIDATES_MAX)
        adx_names_add(paths, path, strlen(path));
}

/* Objects under their ids, as opposed to a start and an end under those names. */
static bool is_keyed_list(adx_json_reader *r, json_t *object, adx_json_places *places)
{
    bool keys_have_digits = true;
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        if (!json_is_object(value) || !is_placed(r, value, places))
            return false;
        keys_have_digits = keys_have_digits && strpbrk(key, "0123456789");
    }
    return json_object_size(object) > (keys_have_digits ? 0 : 2);
}

static void find_lists(adx_json_reader *r, json_t *value, const char *path, unsigned depth, candidates *found);

static void judge_array(adx_json_reader *r, json_t *array, const char *path, unsigned depth, candidates *found)
{
    size_t size = json_array_size(array);
    r->list = path;
    for (size_t i = 0; i < size; i++) {
        if (is_placed(r, json_array_get(array, i), &found->places)) {
            add_candidate(&found->placed, path);
            found->have_ids = found->have_ids || adx_json_has_id(r, json_array_get(array, i));
            return;
        }
    }
    if (size == 0 || adx_json_has_id(r, json_array_get(array, 0)))
        add_candidate(&found->others, path);
    for (size_t i = 0; i < size && i < WRAPPERS_SEARCHED; i++)
        find_lists(r, json_array_get(array, i), path, depth + 1, found);
}

static void find_lists(adx_json_reader *r, json_t *value, const char *path, unsigned depth, candidates *found)
{
    const char *key;
    json_t *inner;
    if (depth > ADX_SEARCH_DEPTH)
        return;
    if (json_is_array(value))
        judge_array(r, value, path, depth, found);
    if (json_is_object(value) && is_keyed_list(r, value, &found->places)) {
        add_candidate(&found->placed, path);
        found->have_ids = found->is_keyed = true;
        return;
    }
    json_object_foreach(value, key, inner)
    {
        char inner_path[ADX_PATH_SIZE];
        adx_json_join_path(inner_path, path, key);
        find_lists(r, inner, inner_path, depth + 1, found);
    }
}

/* Goes along a path, and through every list on the way. With `takes`, it reports the objects at the end. Returns how
 * many there are, or -1 if the path leads to no list. */
static long walk(adx_json_reader *r, json_t *value, const char *path, bool takes)
{
    long count = *path || (!json_is_array(value) && !json_is_object(value)) ? -1 : 0;
    const char *key;
    json_t *inner;
    for (size_t i = 0; i < json_array_size(value) && !r->feed->failed; i++) {
        inner = json_array_get(value, i);
        bool is_wrapper = *path || json_is_object(json_array_get(inner, 0));
        long own = is_wrapper ? walk(r, inner, path, takes) : 1;
        if (!is_wrapper && takes)
            adx_json_take_object(r, inner, NULL);
        count = own < 0 ? count : ADX_MAX(count, 0) + own;
    }
    if (!json_is_object(value))
        return count;
    if (*path) {
        inner = adx_json_step(value, &path);
        return inner ? walk(r, inner, path, takes) : -1;
    }
    json_object_foreach(value, key, inner)
    {
        if (takes && !r->feed->failed)
            adx_json_take_object(r, inner, key);
    }
    return (long)json_object_size(value);
}

static int64_t header_time(const adx_json_reader *r)
{
    static const char *const holders[] = {"header", "metadata", "meta"};
    static const char *const names[] = {"now",          "last_updated", "timestamp",  "generated",
                                        "generated_at", "updated",      "updated_at", "time"};
    for (size_t holder = 0; holder <= sizeof holders / sizeof *holders; holder++) {
        json_t *object = holder ? json_object_get(r->document, holders[holder - 1]) : r->document;
        int64_t time_ms;
        for (size_t i = 0; i < sizeof names / sizeof *names; i++)
            if (adx_json_read_time(r, adx_json_member(object, names[i]), &time_ms))
                return time_ms;
    }
    return ADX_NO_TIME;
}

/* Many services answer with status 200, an empty list and the error beside it. */
static bool reports_error(json_t *document)
{
    const json_t *error = adx_json_member(document, "error");
    if (!error)
        error = adx_json_member(document, "errors");
    return json_string_length(error) > 0 || json_object_size(error) > 0 || json_array_size(error) > 0 ||
           json_is_true(error) || json_is_false(adx_json_member(document, "success"));
}

/* GeoJSON from before RFC 7946 names its reference system. EPSG numbers those in degrees from 4000 to 4999. */
static bool check_reference_system(adx_json_reader *r)
{
    const json_t *properties = json_object_get(json_object_get(r->document, "crs"), "properties");
    const char *name = json_string_value(json_object_get(properties, "name"));
    long code = name && strstr(name, "EPSG") && strrchr(name, ':') ? strtol(strrchr(name, ':') + 1, NULL, 10) : 0;
    const json_t *first = json_array_get(json_object_get(r->document, "features"), 0);
    double x;
    double y;
    if (code == 0 || code / 1000 == 4 || adx_feed_options_of(r->feed)->space ||
        !adx_json_point(json_object_get(first, "geometry"), &x, &y))
        return true;
    if (x >= -180 && x <= 180 && y >= -90 && y <= 90)
        adx_feed_remark(r->feed, ADX_REMARK_DEGREES,
                        "warning: taking positions in %.60s as degrees; if they are metres, give --space plane", name);
    else
        adx_feed_fail(r->feed, "its positions are in %.60s, and not in degrees; give --space plane, or convert them",
                      name);
    return !r->feed->failed;
}

static void take_list(adx_json_reader *r, const char *path)
{
    bool is_readsb = json_object_get(r->document, "now") && (strcmp(path, "aircraft") == 0 || strcmp(path, "ac") == 0);
    r->list = path;
    if (reports_error(r->document) && walk(r, r->document, path, false) <= 0)
        adx_feed_fail(r->feed, "it reports an error, and lists nothing");
    else if (check_reference_system(r) &&
             adx_feed_list(r->feed, is_readsb ? ADX_SNAPSHOT : ADX_PLAIN_LIST, header_time(r)))
        walk(r, r->document, path, true);
}

static void remember_list(adx_json_reader *r, const char *path)
{
    adx_source *source = r->feed->batch.source;
    snprintf(source->notes.list, sizeof source->notes.list, "%s", path);
    source->notes.has_list = true;
    if (*path)
        adx_feed_remark(r->feed, ADX_REMARK_LIST, "taking the objects from \"%s\"; --list names another place", path);
}

static void name_candidates(adx_json_reader *r, const candidates *found)
{
    char text[500] = "";
    for (uint32_t i = 0; i < found->placed.count; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%sthe list \"%.100s\"", i ? " or " : "",
                 adx_names_get(&found->placed, i));
    for (size_t i = 0; i < found->places.count; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), " or \"%.100s\"", found->places.paths[i]);
    adx_feed_fail(r->feed,
                  "the positions could be in %s; choose a list with --list, or one position with --position-column",
                  text);
}

static void take_one_object(adx_json_reader *r)
{
    r->list = NULL;
    adx_json_take_object(r, r->document, NULL);
}

static void choose(adx_json_reader *r, candidates *found)
{
    json_t *document = r->document;
    const adx_batch *batch = &r->feed->batch;
    r->list = NULL;
    bool has_id = adx_json_has_id(r, document);
    bool has_position = adx_json_has_position(r, document);
    found->places.count = 0;
    if (!found->is_keyed && !adx_json_chosen_position(r))
        adx_json_find_places(r, document, "", &found->places);
    bool is_message = has_id || batch->topic || !found->have_ids;
    if (found->placed.count == 0) {
        bool is_unplaced_list = !has_id && !has_position && found->places.count == 0 && !batch->source->has_placed &&
                                found->others.count == 1;
        if (is_unplaced_list || json_is_array(document))
            take_list(r, json_is_array(document) ? "" : adx_names_get(&found->others, 0));
        else
            take_one_object(r);
    } else if ((has_position && is_message) || (has_id && found->places.count > 0)) {
        take_one_object(r);
    } else if (found->placed.count > 1 || found->places.count > 0) {
        name_candidates(r, found);
    } else if (has_id && !found->have_ids) {
        adx_feed_skip(r->feed, NULL,
                      "\"%.100s\" is a list of points, and not one position; choose one with --position-column, or "
                      "take each as an object with --list",
                      adx_names_get(&found->placed, 0));
    } else {
        remember_list(r, adx_names_get(&found->placed, 0));
        take_list(r, adx_names_get(&found->placed, 0));
    }
}

static bool holds_containers(json_t *object)
{
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        if (json_is_array(value) || json_is_object(value))
            return true;
    }
    return json_is_array(object);
}

/* NULL if the list must be searched for. */
static const char *known_list(adx_json_reader *r)
{
    const adx_source_notes *notes = &r->feed->batch.source->notes;
    if (json_is_array(json_object_get(r->document, "features")) && !adx_json_has_position(r, r->document))
        return "features";
    if (json_object_get(r->document, "now") && json_is_array(json_object_get(r->document, "aircraft")))
        return "aircraft";
    return notes->has_list && *notes->list && walk(r, r->document, notes->list, false) >= 0 ? notes->list : NULL;
}

void adx_json_take_document(adx_json_reader *r)
{
    const char *chosen = adx_feed_options_of(r->feed)->list;
    size_t lists = r->feed->lists;
    r->list = NULL;
    if (chosen) {
        chosen += *chosen == '.';
        if (walk(r, r->document, chosen, false) < 0)
            adx_feed_fail(r->feed, "there is no list \"%.100s\", which --list names", chosen);
        else
            take_list(r, chosen);
    } else if (!holds_containers(r->document) || adx_json_geometry(r->document)) {
        take_one_object(r);
    } else if (known_list(r)) {
        take_list(r, known_list(r));
    } else if (!adx_json_take_gbfs(r)) {
        candidates *found = adx_alloc(1, sizeof *found);
        find_lists(r, r->document, "", 0, found);
        choose(r, found);
        adx_names_free(&found->placed);
        adx_names_free(&found->others);
        free(found);
    }
    if (r->feed->lists > lists)
        adx_json_note_paging(r);
    r->list = NULL;
}
