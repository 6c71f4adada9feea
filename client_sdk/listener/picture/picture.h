/* What a receiver believes between its answers: the objects of all its queries, which a screen carries forward. */
#ifndef ADX_PICTURE_H
#define ADX_PICTURE_H

#include "client_sdk/listener/json.h"
#include "index_formats/memory/names.h"

#include <pthread.h>

enum { ADX_QUERIES_MAX = 8 };

/* A result that has outlived its answer. */
typedef struct {
    adx_buffer texts; /* Its id, its categories, and then each attribute's name and value. Each ends in a NUL. */
    double x, y, speed_m_s, course_degrees, age_s;
    int64_t time_ms; /* The moment that those are for, by the picture's clock. */
    adx_trust trust;
    adx_mover_traits traits;
    uint32_t number;  /* No other target has it, and it stays for as long as this one does. */
    uint32_t queries; /* A bit for each query that has it. */
    uint32_t misses;  /* Answers that may have lost it, since one had it. */
    bool has_velocity, has_uncertainty, is_mmsi;
} adx_target;

typedef struct {
    airdex_status status; /* It is AIRDEX_NO_SIGNAL before the first answer. */
    int64_t given_ms, air_time_ms;
    uint64_t complete, incomplete;
} adx_query_record;

/* Hold its lock to read it. On a live channel its clock is the host's, and in a capture it is the station's. */
typedef struct {
    pthread_mutex_t lock;
    adx_target *targets;
    size_t count, capacity;
    adx_query_record queries[ADX_QUERIES_MAX];
    uint32_t query_count;
    uint64_t changes;
    bool is_globe, is_live;
    airdex_counters counters;
    airdex_link_state link;
    int64_t heard_ms; /* When the station's last bucket came, or 0. */
} adx_picture;

/* An answer, and what the picture must know of it. */
typedef struct {
    const airdex_query *query;
    const airdex_answer *answer;
    const adx_json_style *style;
    uint32_t number;                           /* Of its query. */
    int64_t time_ms, now_ms;                   /* Its own time and this moment, by the picture's clock. */
    uint8_t mmsi_lengths[AIRDEX_STATIONS_MAX]; /* From each station's header. */
    bool has_own_ids[AIRDEX_STATIONS_MAX]; /* Its ids are the feed's, and no numbers that the station has made up. */
} adx_picture_news;

void adx_picture_open(adx_picture *picture, uint32_t query_count, bool is_live);
void adx_picture_close(adx_picture *picture);
/* These take the lock. An answer with AIRDEX_NO_SIGNAL takes all its query's objects away. */
void adx_picture_take(adx_picture *picture, const adx_picture_news *news);
void adx_picture_withdraw(adx_picture *picture, uint32_t query_number);
void adx_picture_note_link(adx_picture *picture, const airdex_client *client, int64_t now_ms);

/* AIRDEX_OK if each query's last answer was complete, and otherwise the status of one that was not. */
airdex_status adx_picture_status(const adx_picture *picture);

/* A target at some moment. Its uncertainty is NaN if the station does not say. */
typedef struct {
    double x, y, uncertainty_m;
} adx_sighting;

adx_sighting adx_target_at(const adx_picture *picture, const adx_target *target, int64_t now_ms);
const char *adx_target_id(const adx_target *target);
const char *adx_target_categories(const adx_target *target);
bool adx_target_is(const adx_target *target, const char *category);
/* Walks its attributes. `*name` is NULL at first. */
bool adx_target_next_attribute(const adx_target *target, const char **name, const char **value);
/* The value of the first of these names that it has, in any case, or NULL. The names are separated by spaces. */
const char *adx_target_text(const adx_target *target, const char *names);
/* Likewise, or NaN. */
double adx_target_number(const adx_target *target, const char *names);
/* What a person calls it, or NULL. */
const char *adx_target_name(const adx_target *target);

/* These write the whole picture for one moment. Each line stands alone, and may be sent as a datagram. */
void adx_draw_nmea(FILE *out, const adx_picture *picture, int64_t now_ms);
void adx_draw_cot(FILE *out, const adx_picture *picture, int64_t now_ms);
void adx_draw_geojson(FILE *out, const adx_picture *picture, int64_t now_ms);

#endif
