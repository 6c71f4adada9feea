/* How near objects come to a client over a stretch of time, ahead or past.
 *
 * Time is in seconds from the answer's. Places are in air units from the region's origin. Every path is straight
 * between corners. Keys count millimetres: an object's is the least that its closest approach can be. */
#ifndef ADX_ENCOUNTERS_H
#define ADX_ENCOUNTERS_H

#include "client_sdk/questions/steering.h"

enum { ADX_LEGS = 4 };

typedef struct {
    double x, y;
} adx_place;

typedef struct adx_encounters adx_encounters;

/* What differs between the future and the past. */
typedef struct {
    adx_place (*client_at)(const adx_encounters *e, double at_s);
    /* `object` is what `object_of` gives. */
    adx_place (*object_at)(const adx_encounters *e, const void *object, double at_s);
    const void *(*object_of)(const adx_encounters *e, const adx_entry *entry);
    /* Narrows a stretch of time to when the object was there, and returns how many metres it may be off its path. */
    double (*limit)(const adx_encounters *e, const void *object, double *from_s, double *until_s);
    /* The first time after this one at which a path may turn. */
    double (*next_corner)(const adx_encounters *e, double after_s);
    /* Grows a box to hold its objects until this time. It may be NULL. */
    void (*spread)(const adx_encounters *e, adx_box *box, double until_s);
} adx_paths;

/* A circle that holds the client for one of ADX_LEGS equal parts of the time. */
typedef struct {
    adx_point centre;
    float radius_m;
} adx_leg;

/* It is the first member of a question's state. */
struct adx_encounters {
    adx_steering steering;
    const adx_paths *paths;
    const adx_region *region;
    double from_s, until_s;
    float cosine, sine; /* Of the origin's latitude. */
    adx_leg legs[ADX_LEGS];
    uint32_t k;        /* 0 for a radius. */
    uint8_t first_leg; /* A client that stands has only the last. */
    bool is_timeline;
};

/* Like adx_steering_add, for a radius or for the nearest. The caller sets the hook `aim` and the searcher's `offer`. */
adx_encounters *adx_encounters_add(airdex_query *query, size_t size, const adx_paths *paths, airdex_status *status);
/* Sets the region, once the stretch of time and the client's path are known. */
void adx_encounters_aim(airdex_query *query);
/* Weighs an object that is being offered and lies within `box`. Returns its entry among the results, or NULL. */
adx_entry *adx_encounters_offer(airdex_query *query, const adx_candidate *candidate, const void *object,
                                const adx_box *box);
void adx_encounters_revise(airdex_query *query);

/* paths.c */

adx_place adx_place_of(const adx_encounters *e, adx_point point);
adx_point adx_point_of(const adx_encounters *e, adx_place place);
adx_place adx_place_between(adx_place a, adx_place b, double share);
double adx_square_root(double square);
/* The way from the client to an object, in units of latitude, at each end of a time in which neither turns. */
void adx_paths_apart(const adx_encounters *e, const void *object, double from_s, double until_s, adx_place ends[2]);
/* False if the object was not there at any moment of the time. `farthest_m` is its greatest distance, or below 0 if it
 * was not there throughout. */
bool adx_paths_meet(const adx_encounters *e, const void *object, airdex_encounter *encounter, double *farthest_m);

/* timeline.c: the next turn, and the entry that is nearest during it; NULL after the last. */
adx_entry *adx_timeline_next(const adx_encounters *e, const adx_results *results, airdex_turn *turn);

#endif
