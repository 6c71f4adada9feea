/* A query as the options of airdex-listen and airdex-sim give it. */
#ifndef ADX_QUERY_SPEC_H
#define ADX_QUERY_SPEC_H

#include "client_sdk/listener/kind.h"

/* A real below 0 is not set. */
struct adx_query_spec {
    /* The options that several kinds share. */
    const char *bbox, *category;
    adx_list ignore;
    double radius_m, window_m, ahead_s, speed_m_s, within_m, deadline_s, every_s, at_s;
    double own_speed_m_s, own_course;
    uint32_t knn, plan, switch_slots, budget;
    bool wait_details, timeline;

    /* Each kind's own options as they were given. Only the parser reads them. */
    adx_kind_values given[ADX_KINDS];

    /* What the parser made of them: the kind, and that kind's values. */
    const adx_query_kind *kind;
    adx_kind_values as;
};

extern const adx_option adx_query_spec_option_table[];

/* The option groups of a command that has an adx_query_spec at this offset. */
#define ADX_KIND_GROUP(name, offset)                                                                 \
    ,                                                                                                \
    {                                                                                                \
        NULL, adx_options_of_##name, (offset) + offsetof(adx_query_spec, given[ADX_KIND_ROW_##name]) \
    }
#define ADX_QUERY_GROUPS(offset) \
    {"The query", adx_query_spec_option_table, offset} ADX_QUERY_KINDS(ADX_KIND_GROUP, offset)

/* A plain query with no option set. */
adx_query_spec adx_query_spec_defaults(void);
/* Checks the options, and sets `kind` and `as`. */
bool adx_query_spec_parse(adx_query_spec *spec, uint32_t stations, adx_fault *fault);
/* Checks the options that are for a continuous query only, or for a snapshot only. */
bool adx_query_spec_check_follow(const adx_query_spec *spec, bool follow, adx_fault *fault);

/* The SDK's options for it: its region or its k, its deadline and its room, on top of those given. */
airdex_query_options adx_query_spec_shape(const adx_query_spec *spec, airdex_query_options options, uint32_t stations);
bool adx_query_spec_has_position(const adx_query_spec *spec);
/* The option, if there is one, that a station of this format cannot answer, and the station's options that would. */
const char *adx_query_spec_unmet(const adx_query_spec *spec, const struct airdex_format *format,
                                 const char **station_options);

static inline unsigned adx_query_spec_regions(const adx_query_spec *spec)
{
    return (unsigned)((spec->radius_m >= 0) + (spec->window_m >= 0) + (spec->bbox != NULL));
}

static inline bool adx_query_spec_joins(const adx_query_spec *spec)
{
    return spec->within_m >= 0;
}

static inline bool adx_query_spec_is_paced(const adx_query_spec *spec)
{
    return spec->every_s >= 0 || spec->at_s >= 0 || spec->budget > 0 || spec->wait_details;
}

/* The categories that it names, or NULL. */
static inline const char *adx_query_spec_categories(const adx_query_spec *spec)
{
    return spec->kind == &adx_kind_trip ? spec->as.trip.categories : spec->category;
}

/* How far it looks back, or 0. */
static inline double adx_query_spec_past_s(const adx_query_spec *spec)
{
    return spec->kind == &adx_kind_past ? spec->as.past.seconds : 0;
}

#endif
