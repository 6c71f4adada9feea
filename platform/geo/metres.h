/* Metres and courses on the globe, in floating point, for the programs. A client's own arithmetic is in integers, in
 * index_formats/air/geometry. Positions are a longitude and a latitude in degrees. */
#ifndef ADX_METRES_H
#define ADX_METRES_H

#include "index_formats/air/geometry/space.h"

#include <math.h>

#define ADX_RADIANS (ADX_PI / 180) /* In a degree. */

/* A way over the ground in metres, or a velocity in metres a second. On the plane, east is +x and north is +y. */
typedef struct {
    double east, north;
} adx_vector;

static inline double adx_vector_length(adx_vector vector)
{
    return sqrt(vector.east * vector.east + vector.north * vector.north);
}

/* The course is in degrees clockwise from north. */
static inline adx_vector adx_vector_along(double length, double course)
{
    return (adx_vector){length * sin(course * ADX_RADIANS), length * cos(course * ADX_RADIANS)};
}

/* From 0 to below 360. */
static inline double adx_vector_course(adx_vector vector)
{
    return fmod(atan2(vector.east, vector.north) / ADX_RADIANS + 360, 360);
}

/* A course to print with so many decimals: one that would be rounded up to 360 is 0. */
static inline double adx_course_to_print(double course, int decimals)
{
    return course < 360 - 0.5 * pow(10, -decimals) ? course : 0;
}

/* The length of a degree of longitude as a share of one of latitude. It stays above 0 at a pole. */
static inline double adx_parallel_scale(double latitude)
{
    const double least = 1e-6;
    return fmax(cos(latitude * ADX_RADIANS), least);
}

/* The way from one position to another nearby. */
static inline adx_vector adx_globe_way(double from_lon, double from_lat, double to_lon, double to_lat)
{
    double scale = adx_parallel_scale((from_lat + to_lat) / 2);
    return (adx_vector){remainder(to_lon - from_lon, 360) * ADX_DEGREE_M * scale, (to_lat - from_lat) * ADX_DEGREE_M};
}

/* Moves a position by a short way. It wraps round the antimeridian, and stops at a pole. */
static inline void adx_globe_shift(double *lon, double *lat, adx_vector way)
{
    *lon = remainder(*lon + way.east / ADX_DEGREE_M / adx_parallel_scale(*lat), 360);
    *lat = fmax(-90, fmin(90, *lat + way.north / ADX_DEGREE_M));
}

/* Along a great circle. */
static inline double adx_globe_distance_m(double from_lon, double from_lat, double to_lon, double to_lat)
{
    double up = sin((to_lat - from_lat) * ADX_RADIANS / 2);
    double across = sin((to_lon - from_lon) * ADX_RADIANS / 2);
    double haversine = up * up + cos(from_lat * ADX_RADIANS) * cos(to_lat * ADX_RADIANS) * across * across;
    return 2 * ADX_EARTH_M * asin(fmin(1, sqrt(haversine)));
}

/* The metres in one air unit along each axis, at a position in either space. */
static inline adx_vector adx_unit_metres(const adx_space *space, adx_point at)
{
    double unit_m = adx_space_unit_m(space);
    double scale = adx_is_globe(space) ? adx_parallel_scale(at.y * 180.0 / space->half) : 1;
    return (adx_vector){unit_m * scale, unit_m};
}

/* The way between two positions on air that are near each other. */
static inline adx_vector adx_way_between(const adx_space *space, adx_point from, adx_point to)
{
    adx_vector unit = adx_unit_metres(space, (adx_point){0, from.y / 2 + to.y / 2});
    double across = (double)to.x - from.x;
    if (adx_is_globe(space))
        across = remainder(across, 2.0 * space->half);
    return (adx_vector){across * unit.east, ((double)to.y - from.y) * unit.north};
}

#endif
