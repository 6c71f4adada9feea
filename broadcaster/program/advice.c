#include "broadcaster/program/advice.h"

#include "platform/text/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOVING_M_S = 1, FAR_M = 50, HEAVIEST_NAMED = 3, LONG_ID_BYTES = 8 };

void adx_print_timing(const adx_host *host, const adx_header *header, FILE *out)
{
    const adx_timing *timing = &host->config->air.timing;
    double slot_s = (double)timing->slot_ns / 1e9;
    double cycle_s = slot_s * header->layout.slots;
    fprintf(out, "a packet of %u bytes takes %.*f ms; at a duty of %.4g%%, a slot takes %.4g s and the cycle %.4g s\n",
            host->config->air.bucket, timing->packet_ns < 10000000 ? 3 : 1, (double)timing->packet_ns / 1e6,
            100 * (double)timing->packet_ns / (double)timing->slot_ns, slot_s, cycle_s);
    fprintf(out, "an answer is up to %.4g s old when it is given, and up to %.4g s old when the next replaces it\n",
            cycle_s, 2 * cycle_s);
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median speed of the objects that move, or 0 if fewer than one in twenty do. */
static double usual_speed_m_s(const adx_table *table)
{
    double *speeds = adx_alloc(table->row_count + 1, sizeof *speeds);
    size_t count = 0;
    for (uint32_t i = 0; table->tracks && i < table->row_count; i++) {
        double speed = hypotf(table->tracks[i].velocity.east, table->tracks[i].velocity.north);
        if ((table->rows[i].flags & ADX_ROW_LIVE) && speed >= MOVING_M_S)
            speeds[count++] = speed;
    }
    qsort(speeds, count, sizeof *speeds, by_value);
    double median = count * 20 >= table->objects ? speeds[count / 2] : 0;
    free(speeds);
    return median;
}

typedef struct {
    double ids, attributes[ADX_ATTRIBUTES_MAX], all;
} record_bytes;

static void weigh_records(const adx_table *table, record_bytes *bytes)
{
    size_t first_attribute = table->categorised ? 2 : 1;
    for (const adx_row *row = table->rows; row < adx_table_end(table); row++) {
        adx_field fields[ADX_FIELDS_IN_RECORD];
        if (!(row->flags & ADX_ROW_LIVE))
            continue;
        size_t count = adx_record_split(adx_table_record(table, row), row->size, fields);
        for (size_t i = first_attribute; i < count && i - first_attribute < ADX_ATTRIBUTES_MAX; i++)
            bytes->attributes[i - first_attribute] += (double)fields[i].size + 1;
        bytes->ids += row->id_size + 1;
        bytes->all += row->size;
    }
}

static void name_heaviest(const adx_station *station, record_bytes *bytes)
{
    char text[400] = "";
    for (unsigned named = 0; named < HEAVIEST_NAMED; named++) {
        uint32_t heaviest = 0;
        for (uint32_t i = 0; i < adx_station_store(station)->attributes.count; i++)
            if (bytes->attributes[i] > bytes->attributes[heaviest])
                heaviest = i;
        if (bytes->attributes[heaviest] == 0)
            break;
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s%.60s %.0f%%", named ? ", " : "",
                 adx_names_get(&adx_station_store(station)->attributes, heaviest),
                 100 * bytes->attributes[heaviest] / bytes->all);
        bytes->attributes[heaviest] = 0;
    }
    if (*text)
        adx_log("of the records' bytes, most go to %s; --keep leaves out the attributes that receivers do not need",
                text);
}

bool adx_advise_on_movement(adx_host *host, const adx_header *header)
{
    double cycle_s = (double)header->slot_ns / 1e9 * header->layout.slots;
    record_bytes bytes = {0};
    const adx_station *station = adx_host_lock(host);
    const adx_table *table = &adx_station_store(station)->table;
    double distance_m = usual_speed_m_s(table) * cycle_s;
    if (distance_m >= FAR_M) {
        weigh_records(table, &bytes);
        adx_log("moving objects travel about %.0f m in a cycle of %.3g s%s", distance_m, cycle_s,
                adx_config_moves(adx_station_config_of(station))
                    ? ""
                    : "; --index motion sends their velocities in a much shorter cycle, and "
                      "--predict helps receivers that do not know it");
        name_heaviest(station, &bytes);
        if (!host->options.motion.short_ids && bytes.ids >= (double)LONG_ID_BYTES * table->objects)
            adx_log(
                "an id has %.0f characters on average; with --index motion, --short-ids sends a number in its place",
                bytes.ids / table->objects - 1);
    }
    adx_host_unlock(host);
    return distance_m >= FAR_M;
}

static void print_contests(const adx_feed_model *model, const char *feed)
{
    bool has_any = false;
    for (unsigned age = 0; age < ADX_TRUST_AGES; age++) {
        const adx_contest *contest = &model->contests[adx_contest_number(ADX_MOVING, adx_trust_age_s(age))];
        if (!adx_contest_is_decided(contest))
            continue;
        has_any = true;
        adx_log("--ways, %s: about %u s after a fix, a moving object is typically %.0f m off, against %.0f m on a "
                "straight line, so %s",
                feed, adx_trust_age_s(age), adx_contest_metres(contest->forecast),
                adx_contest_metres(contest->straight),
                adx_forecast_wins(contest) ? "the ways are used" : "the line is used");
    }
    if (!has_any)
        adx_log("--ways, %s: too few objects have gone where others went before, so it gains nothing yet", feed);
}

void adx_advise_on_ways(adx_host *host)
{
    const adx_station *station = adx_host_lock(host);
    const adx_estimator *estimator = &adx_station_store(station)->table.estimator;
    for (size_t i = 0; estimator->ways && i < estimator->model_count; i++) {
        const adx_source *source = adx_station_sources(station);
        while (source && adx_feed_of_owner(source->owner) != estimator->models[i].feed)
            source = source->next;
        if (source)
            print_contests(&estimator->models[i], source->feed_name ? source->feed_name : "the main feed");
    }
    adx_host_unlock(host);
}

void adx_warn_of_columns(adx_host *host)
{
    const adx_station *station = adx_host_lock(host);
    const adx_world *world = adx_station_world(station);
    adx_station_status status = adx_station_status_of(station);
    if (host->options.begin && !adx_has_replay(adx_station_playback(station)) && !status.has_resumed)
        adx_log("warning: --begin is ignored: no file with times is replayed");
    /* The names on air are the station's own, and then those of the fast attributes. */
    const char *name = world->names;
    for (uint32_t i = 0; i < world->moving.fast_count && !status.is_live; i++) {
        name += strlen(name) + 1;
        if (world->moving.fast[i] == ADX_ATTRIBUTES_MAX)
            adx_log("warning: --fast: no attribute \"%.60s\" is kept", name);
    }
    adx_host_unlock(host);
}
