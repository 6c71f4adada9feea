/* How near an object comes to a client, where both keep their rates in air units.
 *
 * It is the geometry of paths.c for two straight paths, in integers. An alarm weighs every object that it hears, and a
 * small processor has no hardware for doubles. A length is in air units with ADX_LENGTH_BITS binary places. A time is a
 * share of the time ahead, from 0 to ADX_ONE. */
#ifndef ADX_CLOSING_H
#define ADX_CLOSING_H

#include "client_sdk/questions/keys.h"
#include "index_formats/air/numbers/fixed.h"

enum { ADX_LENGTH_BITS = 20, ADX_FINE_MS_BITS = 10 };

typedef struct {
    int64_t x, y;
} adx_way;

/* The client, for one round. It starts at the region's origin. */
typedef struct {
    const adx_region *region;
    double unit_m;
    adx_way travel;        /* Over all of the time. */
    uint64_t least_cosine; /* Of any latitude at which an encounter can matter. */
    uint32_t fine_ms;      /* The time ahead, with ADX_FINE_MS_BITS binary places. */
} adx_closing;

/* An object, as the client sees it. */
typedef struct {
    adx_way start, travel;
} adx_relative_path;

bool adx_approach_has_velocity(const airdex_approach *approach);
bool adx_approach_is_valid(const airdex_approach *approach);
/* How far a client with this velocity goes from the region's origin in so many seconds. */
adx_way adx_client_travel(const adx_region *region, double speed_m_s, double course_degrees, double seconds);
/* Moves the region's origin from where the client is now to where it is at the answer's time. */
void adx_carry_client_forward(adx_search *search, double speed_m_s, double course_degrees);

uint64_t adx_length_of_mm(const adx_closing *closing, uint64_t millimetres);
double adx_length_m(const adx_closing *closing, uint64_t length);
/* Sets `least_cosine`, for encounters within this length of the client. */
void adx_closing_limit(adx_closing *closing, uint64_t length);

void adx_relative_path_of(const adx_closing *closing, adx_point at, adx_velocity velocity, adx_relative_path *path);
/* A quick test, which is false only if the object stays beyond this length. That must be within the limit. */
bool adx_may_come_within(const adx_closing *closing, const adx_relative_path *path, uint64_t length);
/* The least distance between two times, and in `when` the first time at which it is reached. */
double adx_closest_m(const adx_closing *closing, const adx_relative_path *path, uint64_t from, uint64_t until,
                     uint64_t *when);
/* No object of the box comes nearer than this length, unless it stays beyond the limit anyway. Besides their speed
 * bound, they may gain `gain` in any direction over all of the time. */
uint64_t adx_closest_of_box(const adx_closing *closing, const adx_box *box, adx_speed_bound bound, uint64_t gain);
/* How far an object with this speed bound goes along one axis in all of the time. */
uint64_t adx_bound_travel(const adx_closing *closing, adx_speed_bound bound);

#endif
