/* What the parts of the JSON reader share. */
#ifndef ADX_JSON_FEED_H
#define ADX_JSON_FEED_H

#include "broadcaster/feeds/fields.h"
#include "broadcaster/feeds/reader.h"

#include <jansson.h>

enum { ADX_PLACES_MAX = 8, ADX_SEARCH_DEPTH = 8 };

typedef struct {
    adx_feed *feed;
    json_t *document;
    const char *list;  /* The path of the list at hand, or NULL. */
    const char *scope; /* Of its ids, or NULL. */
    bool has_no_times;
    bool has_ais; /* The text has a message of gpsd's about a ship. */

    adx_fields fields;
    const json_t *values[ADX_COLUMNS_MAX]; /* That of each field. */
    adx_buffer text;

    /* Successive objects mostly have the same members, so their columns are kept, and so is what each key suits. */
    adx_buffer last_names;
    const char *last_given[ADX_ROLES];
    adx_columns columns;
    adx_fault fault;
    bool is_sound;
    adx_names keys;
    adx_buffer key_roles;
} adx_json_reader;

/* The objects within an object that hold a position. */
typedef struct {
    json_t *objects[ADX_PLACES_MAX];
    char paths[ADX_PLACES_MAX][ADX_PATH_SIZE];
    size_t count;
    int strength; /* Only the likeliest kind is kept. */
    double first[2];
    bool disagree;
} adx_json_places;

/* read.c: NULL, with the error, if even the mended text is not JSON. */
json_t *adx_json_parse(const char *text, size_t size, json_error_t *error);

/* paths.c */
/* A member by its name, or by one that differs only in case and punctuation. */
json_t *adx_json_member(json_t *object, const char *name);
/* Takes the first step of a path, and moves the path past it. */
json_t *adx_json_step(json_t *value, const char **path);
/* What an option's name means in an object: a path from it, from its list or from its properties, or else the end of
 * just one path in it. `parent` may be NULL. */
json_t *adx_json_resolve(const adx_json_reader *r, json_t *object, const char *name, json_t **parent);
void adx_json_join_path(char joined[ADX_PATH_SIZE], const char *path, const char *key);
bool adx_json_number(const json_t *value, double *number);
bool adx_json_read_time(const adx_json_reader *r, const json_t *value, int64_t *time_ms);

/* places.c */
/* A GeoJSON feature's geometry, which may be JSON's null; a bare point itself; or NULL. */
json_t *adx_json_geometry(json_t *object);
bool adx_json_point(const json_t *geometry, double *x, double *y);
/* The first of the options' columns for a position, or NULL. */
const char *adx_json_chosen_position(const adx_json_reader *r);
/* Whether the object's own members, or those that the options name, are a position. */
bool adx_json_has_position(adx_json_reader *r, json_t *object);
bool adx_json_has_id(adx_json_reader *r, json_t *object);
void adx_json_find_places(adx_json_reader *r, json_t *object, const char *path, adx_json_places *places);

/* object.c: `key` is what the object is listed under, or NULL. */
void adx_json_take_object(adx_json_reader *r, json_t *object, const char *key);
/* document.c */
void adx_json_take_document(adx_json_reader *r);
/* pages.c: sets the feed's `has_more` and `next_page`. */
void adx_json_note_paging(adx_json_reader *r);
/* gbfs.c: false if the document is not GBFS. */
bool adx_json_take_gbfs(adx_json_reader *r);
/* receivers.c: fills in what gpsd and readsb mean by an object, and may change it. False if it is to be passed over. */
bool adx_json_read_receiver(adx_json_reader *r, json_t *object, adx_report *report, const char *given[ADX_ROLES]);

#endif
