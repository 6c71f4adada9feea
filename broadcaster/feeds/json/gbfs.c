/* GBFS, versions 1 to 3: one of its files, or all that gbfs.json links to. */
#include "broadcaster/feeds/json/json.h"
#include "broadcaster/feeds/json_text.h"
#include "platform/io/zstandard.h"

#include <string.h>

/* The documents of one system; each may be NULL. */
typedef struct {
    json_t *information, *status, *vehicles;
} system_files;

static json_t *list_in(const json_t *document, const char *name)
{
    json_t *list = json_object_get(json_object_get(document, "data"), name);
    return json_is_array(list) ? list : NULL;
}

static json_t *vehicles_in(const json_t *document)
{
    return list_in(document, "bikes") ? list_in(document, "bikes") : list_in(document, "vehicles");
}

/* Before version 3, the feeds are listed under each language. */
static json_t *feeds_in(json_t *document)
{
    json_t *data = json_object_get(document, "data");
    json_t *language = json_object_get(data, "en");
    if (!language)
        language = json_object_iter_value(json_object_iter(data));
    json_t *feeds = json_object_get(list_in(document, "feeds") ? data : language, "feeds");
    return json_object_get(json_array_get(feeds, 0), "url") ? feeds : NULL;
}

/* Only the list of stations is kept for its `ttl`. The other files are what the operator polls for. */
static json_t *fetch(adx_json_reader *r, const char *name, const char *place)
{
    adx_feed *feed = r->feed;
    adx_buffer bytes = {0};
    adx_fault fault;
    json_error_t error = {.text = "it nests too deep"};
    json_t *document = NULL;
    const char *guessed;
    if (feed->failed)
        return NULL;
    feed->has_followed_links = true;
    if (feed->links.fetch(feed->links.context, place, &bytes, &fault) &&
        adx_zstandard_unpack(&bytes, ADX_REPLY_MAX, &fault) && adx_text_decode(&bytes, NULL, &guessed, &fault)) {
        adx_json_splitter splitter = {0};
        size_t lead = adx_json_lead((const char *)bytes.bytes, bytes.size);
        bool has_ended;
        adx_json_split(&splitter, (const char *)bytes.bytes + lead, bytes.size - lead, &has_ended);
        if (splitter.deepest <= ADX_NESTING_MAX)
            document = adx_json_parse((const char *)bytes.bytes, bytes.size, &error);
        adx_fault_set(&fault, "%s", document ? "it lists neither stations nor vehicles" : error.text);
    }
    if (!list_in(document, "stations") && !vehicles_in(document))
        adx_feed_fail(feed, "its %s: %s", name, fault.text);
    else if (feed->links.keep && strcmp(name, "station_information") == 0)
        feed->links.keep(feed->links.context, place, &bytes, json_number_value(json_object_get(document, "ttl")));
    adx_buffer_free(&bytes);
    return document;
}

/* A link is a URL, and never a path on this machine. */
static json_t *fetch_linked(adx_json_reader *r, const json_t *feeds, const char *name)
{
    for (size_t i = 0; i < json_array_size(feeds); i++) {
        const char *own = json_string_value(json_object_get(json_array_get(feeds, i), "name"));
        const char *url = json_string_value(json_object_get(json_array_get(feeds, i), "url"));
        if (!own || !url || strcmp(own, name) != 0)
            continue;
        if (strncmp(url, "http://", 7) == 0 || strncmp(url, "https://", 8) == 0)
            return fetch(r, name, url);
        adx_feed_fail(r->feed, "its link to %s is no http or https URL", name);
    }
    return NULL;
}

/* The specification has both files side by side. */
static json_t *fetch_information(adx_json_reader *r)
{
    static const char own_name[] = "station_status";
    const char *place = r->feed->links.place;
    const char *last = NULL;
    char sibling[2048];
    for (const char *at = place; (at = strstr(at, own_name)); at++)
        last = at;
    if (!last || strlen(place) > sizeof sibling / 2) {
        adx_feed_fail(r->feed, "it is GBFS's station_status, which has no positions; give the system's gbfs.json");
        return NULL;
    }
    snprintf(sibling, sizeof sibling, "%.*sstation_information%s", (int)(last - place), place, last + strlen(own_name));
    return fetch(r, "station_information", sibling);
}

/* Version 1 let an id be a number. */
static const char *station_id(const json_t *object, char digits[24])
{
    const json_t *id = json_object_get(object, "station_id");
    snprintf(digits, 24, "%" JSON_INTEGER_FORMAT, json_integer_value(id));
    return json_is_integer(id) ? digits : json_string_value(id);
}

static json_t *station_of(const json_t *stations_by_id, const json_t *object)
{
    char digits[24];
    return station_id(object, digits) ? json_object_get(stations_by_id, station_id(object, digits)) : NULL;
}

/* Gives each station its status, and each docked vehicle its station's position. */
static void join(const system_files *files)
{
    json_t *by_id = adx_or_out_of_memory(json_object());
    json_t *object;
    size_t i;
    json_array_foreach(list_in(files->information, "stations"), i, object)
    {
        char digits[24];
        if (station_id(object, digits))
            json_object_set_nocheck(by_id, station_id(object, digits), object);
    }
    json_array_foreach(list_in(files->status, "stations"), i, object)
    {
        json_object_update_missing(station_of(by_id, object), object);
    }
    json_array_foreach(vehicles_in(files->vehicles), i, object)
    {
        const json_t *station = station_of(by_id, object);
        if (station && !json_is_number(json_object_get(object, "lat"))) {
            json_object_set(object, "lon", json_object_get(station, "lon"));
            json_object_set(object, "lat", json_object_get(station, "lat"));
        }
    }
    json_decref(by_id);
}

static void take_objects(adx_json_reader *r, json_t *list)
{
    for (size_t i = 0; i < json_array_size(list) && !r->feed->failed; i++)
        adx_json_take_object(r, json_array_get(list, i), NULL);
}

static int64_t last_updated(const adx_json_reader *r, const json_t *document)
{
    int64_t time_ms;
    return adx_json_read_time(r, json_object_get(document, "last_updated"), &time_ms) ? time_ms : ADX_NO_TIME;
}

/* A station does not move, so the time of its last report only is an attribute. */
static void take_system(adx_json_reader *r, system_files files)
{
    const json_t *dated = files.status ? files.status : files.vehicles;
    if (!files.information && !files.vehicles)
        adx_feed_fail(r->feed, "it links to neither station_information nor vehicle_status or free_bike_status");
    if (!r->feed->failed && adx_feed_list(r->feed, ADX_SNAPSHOT, last_updated(r, dated))) {
        join(&files);
        r->scope = "station";
        r->has_no_times = true;
        take_objects(r, list_in(files.information, "stations"));
        r->scope = "vehicle";
        r->has_no_times = false;
        take_objects(r, vehicles_in(files.vehicles));
        r->scope = NULL;
    }
    json_decref(files.information);
    json_decref(files.status);
    json_decref(files.vehicles);
}

static void take_discovery(adx_json_reader *r, const json_t *feeds)
{
    system_files files = {0};
    if (!r->feed->links.fetch)
        adx_feed_fail(r->feed, "it is GBFS's gbfs.json, whose links are followed only from a URL or a file");
    files.information = fetch_linked(r, feeds, "station_information");
    if (files.information)
        files.status = fetch_linked(r, feeds, "station_status");
    files.vehicles = fetch_linked(r, feeds, "vehicle_status");
    if (!files.vehicles)
        files.vehicles = fetch_linked(r, feeds, "free_bike_status");
    take_system(r, files);
}

static bool is_station_status(adx_json_reader *r, const json_t *stations)
{
    json_t *first = json_array_get(stations, 0);
    return json_object_get(first, "station_id") && !adx_json_has_position(r, first) &&
           (json_object_get(first, "num_bikes_available") || json_object_get(first, "num_vehicles_available") ||
            json_object_get(first, "num_docks_available") || json_object_get(first, "is_renting"));
}

bool adx_json_take_gbfs(adx_json_reader *r)
{
    json_t *document = r->document;
    json_t *list = vehicles_in(document) ? vehicles_in(document) : list_in(document, "stations");
    if (!list && feeds_in(document))
        take_discovery(r, feeds_in(document));
    else if (r->feed->links.fetch && is_station_status(r, list))
        take_system(r, (system_files){fetch_information(r), json_incref(document)});
    else if (list && adx_feed_list(r->feed, ADX_SNAPSHOT, last_updated(r, document)))
        take_objects(r, list);
    return list || feeds_in(document);
}
