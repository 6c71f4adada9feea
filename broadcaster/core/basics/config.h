/* What a station is told when it is made. The texts are kept. */
#ifndef ADX_STATION_CONFIG_H
#define ADX_STATION_CONFIG_H

#include "airdex.h"
#include "broadcaster/core/basics/notice.h"
#include "index_formats/build/edition.h"
#include "platform/text/columns.h"

enum { ADX_STATION_NAME_MAX = 64, ADX_FAST_BYTES_MAX = 1000, ADX_DEFAULT_OBJECTS_MAX = 4000000 };

/* The programs list the choices of their options in these orders. */
typedef enum { ADX_ANY_SPEED_UNIT, ADX_METRES_A_SECOND, ADX_KM_AN_HOUR, ADX_KNOTS, ADX_MILES_AN_HOUR } adx_speed_unit;
typedef enum { ADX_ANY_TIME_UNIT, ADX_IN_SECONDS, ADX_IN_DAYS } adx_time_unit;

/* How one feed is read. */
typedef struct {
    const char *columns[ADX_ROLES];
    const char *speed_column, *course_column, *confidence_column, *line_column, *list;
    const char *keep, *encoding, *format;
    const char *time_zone;   /* Of times that name none; NULL is UTC. */
    adx_list where;          /* A report that fails one of these tests is ignored. */
    adx_list stays_while;    /* One that fails any of these removes its object. */
    uint32_t speed_unit;     /* An adx_speed_unit. */
    uint32_t time_unit;      /* An adx_time_unit. */
    uint32_t space;          /* an airdex_space */
    uint32_t date_order;     /* an adx_date_order */
    uint32_t position_order; /* 0 unknown, 1 lon first, 2 lat first */
    uint32_t decimal_mark;   /* 0 unknown, 1 point, 2 comma */
} adx_feed_options;

typedef struct {
    const char *fast;
    double details_share; /* Below 0, it is left to the data. */
    double outside_m_s;   /* How fast something may come out of unknown space. Below 0, it is left to the data. */
    double rest_m;        /* For a slow lane. Below 0, it is not given. */
    uint32_t trail_s;
    uint32_t hold; /* 0 if it is not given. */
    bool short_ids, predict, learns_ways;
} adx_motion_options;

/* Where the station knows of all objects. */
typedef struct {
    double edges[4]; /* W, S, E, N, or X0, Y0, X1, Y1. */
    bool is_bounded; /* Otherwise the area is everywhere. */
} adx_area;

typedef struct {
    adx_settings air;
    adx_motion_options motion;
    adx_feed_options feed; /* For reports that come without a feed. */
    adx_notifier notifier;
    const char *name;
    adx_area area;
    double resolution_m;
    bool has_stated_resolution; /* It then binds moving objects too. */
    double ttl_s;               /* Below 0, objects never expire. */
    double step_s;              /* How much of a replay one cycle plays; below 0, the cycle's air time. */
    int64_t begin_ms;           /* Where a replay begins, or ADX_NO_TIME. */
    uint32_t objects_max;
} adx_station_config;

/* Whether a list of fast attributes is within the limits. It may be NULL. */
static inline bool adx_fast_list_fits(const char *list)
{
    size_t length = 0;
    unsigned count = 1;
    for (; list && list[length]; length++)
        count += list[length] == ',';
    return count <= ADX_FAST_MAX && length <= ADX_FAST_BYTES_MAX;
}

static inline bool adx_config_moves(const adx_station_config *config)
{
    return config->air.format->reader->moving != NULL;
}

/* Whether what goes on air depends on how the objects move. */
static inline bool adx_config_estimates(const adx_station_config *config)
{
    return adx_config_moves(config) || config->motion.predict;
}

#endif
