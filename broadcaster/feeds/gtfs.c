/* GTFS-realtime vehicle positions. */
#include "broadcaster/feeds/fields.h"
#include "broadcaster/feeds/reader.h"
#include "gtfs.pb-c.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ENTITIES_MAX = 50000, ID_SIZE = ADX_ID_MAX + 1 };

/* What names a vehicle that has no id of its own: the first of these that tells a message's entities apart. */
typedef enum { BY_ENTITY, BY_LABEL, BY_TRIP, BY_ROW } naming;

static const char *const naming_texts[] = {
    "the vehicle's id, or else the entity's", "the vehicle's id, or else its label",
    "the vehicle's id, or else its trip's", "the vehicle's id, or else the entity's place"};

typedef struct {
    adx_feed *feed;
    const Gtfs__Feed *message;
    naming naming;
    bool entities_count_rows;
    adx_fields fields;
} reader;

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static const char *vehicle_id(const Gtfs__Entity *entity)
{
    return or_empty(entity->report && entity->report->vehicle ? entity->report->vehicle->id : NULL);
}

static const char *name_by(naming way, const Gtfs__Entity *entity)
{
    const Gtfs__Report *own = entity->report;
    if (way == BY_LABEL)
        return or_empty(own && own->vehicle ? own->vehicle->label : NULL);
    if (way == BY_TRIP)
        return or_empty(own && own->trip ? own->trip->trip_id : NULL);
    return way == BY_ENTITY ? or_empty(entity->id) : "";
}

static bool tells_apart(naming way, const Gtfs__Feed *message)
{
    adx_names names = {0};
    bool are_apart = true;
    for (size_t i = 0; i < message->n_entities && are_apart; i++) {
        const char *name = name_by(way, message->entities[i]);
        uint32_t count = names.count;
        if (message->entities[i]->report && !*vehicle_id(message->entities[i]))
            are_apart = *name && adx_names_add(&names, name, strlen(name)) == count;
    }
    adx_names_free(&names);
    return are_apart;
}

/* Many producers number their entities from 0 or from 1. */
static bool counts_rows(const Gtfs__Feed *message)
{
    size_t first = message->n_entities > 0 && strcmp(or_empty(message->entities[0]->id), "0") != 0;
    for (size_t i = 0; i < message->n_entities; i++) {
        char place[24];
        snprintf(place, sizeof place, "%zu", first + i);
        if (strcmp(or_empty(message->entities[i]->id), place) != 0)
            return false;
    }
    return message->header->incrementality == 0;
}

static void add_number(reader *r, const char *name, bool is_present, double number)
{
    char text[24];
    snprintf(text, sizeof text, "%.7g", number);
    adx_fields_add(&r->fields, name, is_present ? text : "", ADX_ATTRIBUTE);
}

static void add_fields(reader *r, const Gtfs__Entity *entity, uint64_t timestamp)
{
    static const Gtfs__Trip no_trip = GTFS__TRIP__INIT;
    static const Gtfs__Position no_position = GTFS__POSITION__INIT;
    const Gtfs__Report *own = entity->report;
    const Gtfs__Trip *trip = own->trip ? own->trip : &no_trip;
    const Gtfs__Position *position = own->position ? own->position : &no_position;
    char time[24];
    adx_fields_add(&r->fields, "route_id", or_empty(trip->route_id), ADX_ATTRIBUTE);
    adx_fields_add(&r->fields, "trip_id", or_empty(trip->trip_id), ADX_ATTRIBUTE);
    adx_fields_add(&r->fields, "label", name_by(BY_LABEL, entity), ADX_ATTRIBUTE);
    add_number(r, "direction_id", trip->has_direction_id, trip->direction_id);
    adx_fields_add(&r->fields, "stop_id", or_empty(own->stop_id), ADX_ATTRIBUTE);
    add_number(r, "bearing", position->has_bearing, position->bearing);
    add_number(r, "speed", position->has_speed, position->speed);
    snprintf(time, sizeof time, "%llu", (unsigned long long)timestamp);
    adx_fields_add(&r->fields, "timestamp", timestamp ? time : "", ADX_ON_REQUEST);
    adx_fields_add(&r->fields, "vehicle_id", vehicle_id(entity), ADX_NOT_SENT);
    adx_fields_add(&r->fields, "entity_id", or_empty(entity->id), ADX_ON_REQUEST);
}

/* A delete names its entity, and often nothing else. Each entity's object is remembered under "e" and its id, and each
 * object's entity under "o" and its id. */
static void remember(adx_recent *entities, char kind, const char *id, const char *other_id)
{
    char name[ID_SIZE + 1];
    char value[ID_SIZE] = "";
    snprintf(name, sizeof name, "%c%.255s", kind, id);
    snprintf(value, sizeof value, "%.255s", other_id);
    adx_recent_set(entities, name, value, sizeof value, ENTITIES_MAX);
}

static bool recall(const adx_recent *entities, char kind, const char *id, char other_id[ID_SIZE])
{
    char name[ID_SIZE + 1];
    snprintf(name, sizeof name, "%c%.255s", kind, id);
    return adx_recent_get(entities, name, other_id, ID_SIZE);
}

static void take_delete(reader *r, const Gtfs__Entity *entity, adx_report report)
{
    const adx_recent *entities = &r->feed->batch.source->entities;
    char object[ID_SIZE];
    char its_entity[ID_SIZE];
    if (!entity->report && (entity->trip_update || entity->alert))
        return;
    if (recall(entities, 'e', or_empty(entity->id), object))
        report.id = object;
    else
        report.id = *vehicle_id(entity) ? vehicle_id(entity) : or_empty(entity->id);
    /* The object may since have gone on under another entity, or may only share its id with this one. */
    bool is_others = !*vehicle_id(entity) && recall(entities, 'o', report.id, its_entity) &&
                     strcmp(its_entity, or_empty(entity->id)) != 0;
    report.deleted = true;
    if (!is_others)
        adx_feed_report(r->feed, &report);
}

static void take_entity(reader *r, const Gtfs__Entity *entity)
{
    adx_batch *batch = &r->feed->batch;
    const Gtfs__Report *own = entity->report;
    adx_report report = {.time_ms = ADX_NO_TIME, .space = AIRDEX_GLOBE, .speed_unit = ADX_METRES_A_SECOND};
    uint64_t timestamp = own && own->timestamp ? own->timestamp : r->message->header->timestamp;
    if (timestamp)
        adx_epoch_time((double)timestamp, &report.time_ms);
    if (entity->is_deleted)
        take_delete(r, entity, report);
    if (entity->is_deleted || !own)
        return;
    report.id = vehicle_id(entity);
    if (!*report.id) {
        report.id = r->naming == BY_ROW ? NULL : name_by(r->naming, entity);
        report.id_is_row_number = r->naming == BY_ENTITY && r->entities_count_rows;
    }
    report.lacks_position = !own->position || !own->position->has_latitude || !own->position->has_longitude;
    if (!report.lacks_position) {
        report.x = own->position->longitude;
        report.y = own->position->latitude;
    }
    adx_fields_clear(&r->fields);
    add_fields(r, entity, timestamp);
    adx_feed_take_known_fields(r->feed, &r->fields, &report, naming_texts[r->naming]);
    if (report.id && batch->carrier != ADX_IN_FILE) {
        remember(&batch->source->entities, 'e', or_empty(entity->id), report.id);
        remember(&batch->source->entities, 'o', report.id, or_empty(entity->id));
    }
}

/* At night, a feed of several kinds may have no vehicle left. One that never had any is the wrong feed. */
static bool check_kinds(adx_feed *feed, const Gtfs__Feed *message)
{
    size_t trip_updates = 0;
    size_t alerts = 0;
    for (size_t i = 0; i < message->n_entities; i++) {
        if (message->entities[i]->report || message->entities[i]->is_deleted)
            return true;
        trip_updates += message->entities[i]->trip_update != NULL;
        alerts += message->entities[i]->alert != NULL;
    }
    if (message->n_entities > 0 && !feed->batch.source->has_placed)
        adx_feed_fail(feed, "this GTFS-realtime feed holds %zu trip updates and %zu alerts, but no vehicle positions",
                      trip_updates, alerts);
    return !feed->failed;
}

static void take_message(adx_feed *feed, const Gtfs__Feed *message)
{
    int64_t header_ms = ADX_NO_TIME;
    adx_epoch_time((double)message->header->timestamp, &header_ms);
    if (!check_kinds(feed, message) ||
        !adx_feed_list(feed, message->header->incrementality ? ADX_CHANGES_ONLY : ADX_SNAPSHOT, header_ms))
        return;
    reader *r = adx_alloc(1, sizeof *r);
    r->feed = feed;
    r->message = message;
    r->entities_count_rows = counts_rows(message);
    while (r->naming < BY_ROW && !tells_apart(r->naming, message))
        r->naming++;
    for (size_t i = 0; i < message->n_entities && !feed->failed; i++)
        take_entity(r, message->entities[i]);
    adx_fields_free(&r->fields);
    free(r);
}

void adx_read_gtfs(adx_feed *feed, const char *bytes, size_t size)
{
    Gtfs__Feed *message = gtfs__feed__unpack(NULL, size, (const uint8_t *)bytes);
    if (!message) {
        adx_feed_fail(feed, "it starts as GTFS-realtime, but is damaged or cut short");
        return;
    }
    take_message(feed, message);
    gtfs__feed__free_unpacked(message, NULL);
}
