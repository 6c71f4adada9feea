/* Where the page shows an object. */
#include "broadcaster/web/web.h"

#include <math.h>

enum { STRIDE_MS = 100000 }; /* A velocity is measured by where it leads in so long. */

adx_sighting adx_sight(const adx_station *station, const adx_row *row, int64_t now_ms)
{
    const adx_table *table = &station->table;
    adx_sighting sighting = {.at = row->at, .age_ms = ADX_MAX(now_ms - row->time_ms, 0)};
    if (adx_station_estimates(station)) {
        adx_estimate estimate =
            adx_track_estimate(&table->estimator, &table->tracks[row - table->rows], row->at, sighting.age_ms);
        sighting.at = estimate.at;
        sighting.velocity = estimate.velocity;
    }
    return sighting;
}

int64_t adx_sighting_time_ms(const adx_station *station)
{
    return station->replay.count ? station->played_ms : adx_station_now_ms(station);
}

adx_heading adx_heading_of(const adx_space *space, const adx_sighting *sighting)
{
    adx_point later = adx_move(space, sighting->at, sighting->velocity, STRIDE_MS);
    double y = adx_space_real(space, sighting->at.y);
    double east = adx_space_real(space, later.x) - adx_space_real(space, sighting->at.x);
    double north = adx_space_real(space, later.y) - y;
    if (adx_is_globe(space)) {
        double degree_m = ADX_PI * ADX_EARTH_M / 180;
        east = remainder(east, 360) * degree_m * cos(y * ADX_PI / 180);
        north *= degree_m;
    }
    return (adx_heading){hypot(east, north) * 1000 / STRIDE_MS, fmod(atan2(east, north) * 180 / ADX_PI + 360, 360)};
}
