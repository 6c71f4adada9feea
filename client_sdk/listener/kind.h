/* A kind of query, as the programs see it. Each is one file in kinds/ and one row of ADX_QUERY_KINDS. docs/extending.md
 * has an example. */
#ifndef ADX_KIND_H
#define ADX_KIND_H

#include "airdex.h"
#include "client_sdk/listener/figures.h"
#include "platform/cli/options.h"

/* A query is of the first kind whose option is given. The last needs none. */
#define ADX_QUERY_KINDS(KIND, extra) \
    KIND(trip, extra)                \
    KIND(hotspots, extra)            \
    KIND(count, extra)               \
    KIND(past, extra)                \
    KIND(approach, extra)            \
    KIND(timeline, extra)            \
    KIND(relevance, extra)           \
    KIND(likely, extra)              \
    KIND(overview, extra)            \
    KIND(plain, extra)

/* The values of one kind's own options. A real below 0 is not set. */
typedef union {
    double numbers[4]; /* For a kind whose values no other file reads. */
    struct {
        const char *categories;
    } trip;
    struct {
        uint32_t cells;
        double cell_m;
    } hotspots;
    struct {
        bool is_asked;
    } count;
    struct {
        double seconds;
    } past;
    struct {
        double within_m;
        bool is_cautious, is_soonest_first;
    } approach;
    struct {
        double lifetime_s, travel_speed_m_s;
    } relevance;
    struct {
        double least;
    } likely;
    struct {
        uint32_t count;
    } overview;
} adx_kind_values;

#define ADX_KIND_VALUE(member) offsetof(adx_kind_values, member)

/* What an answer consists of. */
typedef enum { ADX_GIVES_RESULTS, ADX_GIVES_ESTIMATES, ADX_GIVES_COUNT, ADX_GIVES_HOTSPOTS, ADX_GIVES_TRIP } adx_gives;

/* What a station's format must be able to do. */
typedef enum { ADX_NEEDS_NOTHING, ADX_NEEDS_DIRECTORY, ADX_NEEDS_MOVING } adx_need;

/* Which brute force the simulator holds the answers to. */
typedef enum {
    ADX_JUDGE_RESULTS, /* The region's objects or the nearest, of those that the kind `keeps`. */
    ADX_JUDGE_COUNT,
    ADX_JUDGE_TRIP,
    ADX_JUDGE_APPROACH,
    ADX_JUDGE_PAST,
    ADX_JUDGE_RELEVANCE,
    ADX_JUDGE_LIKELY,
    ADX_JUDGE_OVERVIEW
} adx_judge_kind;

typedef struct adx_query_spec adx_query_spec;
struct adx_session;

/* Every call may be NULL. */
typedef struct {
    const char *option;        /* The one that asks for this kind, without its dashes. */
    const adx_option *options; /* Its own, whose offsets are in adx_kind_values. */
    const char *goes_with;     /* The other options that it takes, with spaces between them. Any more are refused. */
    /* What is contradictory about the values, or NULL. */
    const char *(*check)(const adx_query_spec *spec);

    bool takes_several_stations;
    adx_need need;
    const char *station_options; /* Those that meet its needs, for a message. */

    /* Adjusts the region and the room for results, which the shared options have set. */
    void (*shape)(const adx_query_spec *spec, airdex_query_options *options);
    /* The working memory that it takes beyond AIRDEX_FEATURE_SIZE. */
    size_t (*memory)(const adx_query_spec *spec, uint32_t max_results);
    /* Turns the session's first query into one of this kind. */
    airdex_status (*add)(const adx_query_spec *spec, struct adx_session *session);

    adx_gives gives;
    /* Adds what this kind knows of a result. */
    void (*figures)(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures);

    adx_judge_kind judge;
    /* For ADX_JUDGE_RESULTS: whether an object at this position and distance can be a result. */
    bool (*keeps)(const adx_query_spec *spec, double x, double y, double distance_m);
} adx_query_kind;

#define ADX_DECLARE_KIND(name, extra)            \
    extern const adx_query_kind adx_kind_##name; \
    extern const adx_option adx_options_of_##name[];
ADX_QUERY_KINDS(ADX_DECLARE_KIND, 0)

#define ADX_NUMBER_KIND(name, extra) ADX_KIND_ROW_##name,
enum { ADX_QUERY_KINDS(ADX_NUMBER_KIND, 0) ADX_KINDS };

/* Parts that several kinds share. */
const char *adx_check_look_ahead(const adx_query_spec *spec);
void adx_widen_by_look_ahead(const adx_query_spec *spec, airdex_query_options *options);
void adx_fit_room_to_k(const adx_query_spec *spec, airdex_query_options *options);
const char *adx_check_own_way(const adx_query_spec *spec);
airdex_status adx_add_approach(const adx_query_spec *spec, struct adx_session *session);
void adx_approach_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures);

#endif
