/* How near objects come to a client over a stretch of time: in the past, or ahead for a timeline.
 *
 * Time is in seconds from the answer's. Offsets are in air units from the region's origin. Every path is straight
 * between corners. An object's key is the least that its closest approach can be, in millimetres. */
#ifndef ADX_ENCOUNTERS_H
#define ADX_ENCOUNTERS_H

#include "client_sdk/questions/keys.h"

enum { ADX_STAGES = 4 };

typedef struct {
    double x, y;
} adx_offset;

typedef struct adx_encounters adx_encounters;

/* What differs between the future and the past. */
typedef struct {
    adx_offset (*client_at)(const adx_encounters *e, double at_s);
    /* `object` is what `object_of` gives. */
    adx_offset (*object_at)(const adx_encounters *e, const void *object, double at_s);
    const void *(*object_of)(const adx_encounters *e, const adx_entry *entry);
    /* Narrows a stretch of time to when the object was there, and returns how many metres it may be off its path. */
    double (*presence)(const adx_encounters *e, const void *object, double *from_s, double *until_s);
    /* The first time after this one at which a path may turn. */
    double (*next_corner)(const adx_encounters *e, double after_s);
    /* Grows a box to hold its objects until this time. The cell may be NULL, and so may this call. */
    void (*spread)(const adx_encounters *e, adx_box *box, const adx_cell *cell, double until_s);
} adx_paths;

/* A circle that holds the client for one of ADX_STAGES equal parts of the time. */
typedef struct {
    adx_point centre;
    float radius_m;
} adx_stage;

/* It is the first member of a question's state. */
struct adx_encounters {
    adx_ranking ranking;
    const adx_paths *paths;
    const adx_region *region;
    double from_s, until_s;
    float cosine, sine; /* Of the origin's latitude. */
    adx_stage stages[ADX_STAGES];
    uint32_t k;          /* 0 for a radius. */
    uint8_t first_stage; /* A client that stands has only the last. */
    bool is_timeline;
};

/* Like adx_query_add_ranker, for a radius or for the nearest. The ranker has the next four calls. */
adx_encounters *adx_encounters_add(airdex_query *query, const adx_ranker *ranker, size_t size, const adx_paths *paths,
                                   airdex_status *status);
uint64_t adx_encounters_bound(const adx_region *region, const adx_box *box, const adx_cell *cell, adx_key_kind kind);
uint64_t adx_encounters_radius(const adx_region *region);
void adx_encounters_threshold(adx_search *search, bool is_mid_bucket);
bool adx_encounters_meet(const adx_search *search, const adx_entry *entry, airdex_encounter *encounter);
/* For the ranker's `aim`: sets the region, once the stretch of time and the client's path are known. */
void adx_encounters_aim(adx_search *search);
/* For its `score`: weighs an object that lies within `box`. Returns its entry if it is a new result, or NULL. */
adx_entry *adx_encounters_score(adx_search *search, const adx_candidate *candidate, const void *object,
                                const adx_box *box);
/* For its `finish`: puts the results in order, and leaves a timeline only those that have a turn. */
void adx_encounters_finish(adx_search *search);
/* The query's state, if the query asks about encounters and the result is in its answer; otherwise NULL. */
const adx_encounters *adx_encounters_of_result(const airdex_query *query, const airdex_result *result);

/* paths.c */

adx_offset adx_offset_of(const adx_encounters *e, adx_point point);
adx_point adx_point_of(const adx_encounters *e, adx_offset offset);
adx_offset adx_offset_between(adx_offset a, adx_offset b, double share);
double adx_square_root(double square);
/* The way from the client to an object, in units of latitude, at each end of a time in which neither turns. */
void adx_paths_apart(const adx_encounters *e, const void *object, double from_s, double until_s, adx_offset ends[2]);
/* False if the object was not there at any moment of the time. `farthest_m` is its greatest distance, or below 0 if it
 * was not there throughout. */
bool adx_paths_meet(const adx_encounters *e, const void *object, airdex_encounter *encounter, double *farthest_m);

/* timeline.c: the next turn, and the entry that is nearest during it; NULL after the last. */
adx_entry *adx_timeline_next(const adx_encounters *e, const adx_results *results, airdex_turn *turn);

#endif
