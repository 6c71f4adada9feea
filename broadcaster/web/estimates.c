/* Where the page shows an object. */
#include "broadcaster/web/web.h"

#include "platform/geo/metres.h"

enum { STRIDE_MS = 100000 }; /* A velocity is measured by where it leads in so long. */

adx_shown_object adx_show_object(const adx_station *station, const adx_row *row, int64_t now_ms)
{
    const adx_table *table = &adx_station_store(station)->table;
    adx_shown_object shown = {.at = row->at, .age_ms = ADX_MAX(now_ms - row->time_ms, 0)};
    if (adx_config_estimates(adx_station_config_of(station))) {
        adx_estimate estimate = adx_table_estimate(table, row, shown.age_ms, (adx_use){0});
        shown.at = estimate.at;
        shown.velocity = estimate.kind == ADX_MOVING ? estimate.velocity : 0;
    }
    return shown;
}

adx_heading adx_heading_of(const adx_space *space, const adx_shown_object *shown)
{
    adx_vector way = adx_way_between(space, shown->at, adx_move(space, shown->at, shown->velocity, STRIDE_MS));
    return (adx_heading){adx_vector_length(way) * 1000 / STRIDE_MS, adx_course_to_print(adx_vector_course(way), 0)};
}
