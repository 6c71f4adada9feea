/* bench-build FORMAT OBJECTS: a live station's work for one cycle, beside qsort's for as many keys.
 *
 * It prints the seconds for qsort, the seconds to build and frame a cycle after half the objects have moved, and the
 * process's peak bytes: in all, and beyond the records and two cycles. Each time is the best of five. */
#include "broadcaster/host/host.h"
#include "channel_sim/model/setup/random.h"
#include "platform/io/clock.h"

#include <err.h>
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 5 };

static adx_random generator = {1};

/* getrusage would count the parent's peak too. */
static double peak_bytes(void)
{
    char line[200] = "";
    FILE *status = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, status) && strncmp(line, "VmHWM:", 6) != 0)
        continue;
    fclose(status);
    return 1024 * strtod(line + 6, NULL);
}

static int by_key(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

static double time_qsort(uint32_t count)
{
    uint64_t *keys = adx_alloc(count, sizeof *keys);
    double best = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        for (uint32_t i = 0; i < count; i++)
            keys[i] = adx_random_bits(&generator);
        double began = adx_seconds();
        qsort(keys, count, sizeof *keys, by_key);
        best = fmin(best, adx_seconds() - began);
    }
    free(keys);
    return best;
}

/* Denser towards one corner of a city. */
static void place(adx_station *station, uint32_t number)
{
    bool has_slow_lane = adx_has_slow_lane(adx_station_config_of(station)->air.format->reader);
    char id[16];
    snprintf(id, sizeof id, "%u", number);
    char course[16];
    snprintf(course, sizeof course, "%u", number % 360);
    adx_pair pairs[] = {{"state", "free"}, {"speed", has_slow_lane && number % 5 > 0 ? "0" : "12"}, {"course", course}};
    adx_report report = {.id = id,
                         .pairs = pairs,
                         .pair_count = adx_config_moves(adx_station_config_of(station)) ? 3 : 1,
                         .time_ms = ADX_NO_TIME};
    report.x = 13 + 0.7 * pow(adx_random_share(&generator), 2);
    report.y = 52 + 0.45 * pow(adx_random_share(&generator), 2);
    if (adx_station_take(station, &report) != ADX_APPLIED)
        errx(1, "a report was dropped");
}

static double time_cycle(adx_host *host, adx_cycle *cycle)
{
    uint8_t bucket[AIRDEX_BUCKET_MAX];
    adx_next_cycle next_cycle;
    adx_fault fault;
    double began = adx_seconds();
    if (!adx_host_prepare_cycle(host, cycle, &next_cycle, &fault))
        errx(1, "%s", fault.text);
    adx_cycle_advance(cycle, &next_cycle);
    for (uint32_t slot = 0; slot < adx_cycle_header(cycle)->layout.slots; slot++)
        adx_edition_bucket(&cycle->shared->edition, &cycle->stamp, &(adx_seal){0}, slot, bucket);
    return adx_seconds() - began;
}

int main(int argc, char **argv)
{
    adx_host host;
    adx_station_options options = adx_station_defaults;
    adx_cycle cycle = {0};
    adx_fault fault;
    if (argc != 3 || !adx_format_named(argv[1]))
        errx(1, "give a format and a number of objects");
    uint32_t count = (uint32_t)strtoul(argv[2], NULL, 10);
    double empty = peak_bytes();
    double best = INFINITY;
    mallopt(M_MMAP_THRESHOLD, 256 << 10); /* as airdex-station does */
    options.index = argv[1];
    options.feed.keep = "state";
    if (!adx_host_open(&host, &options, &fault))
        errx(1, "%s", fault.text);
    adx_station_go_live(host.station, false);
    for (int round = 0; round <= ROUNDS; round++) {
        for (uint32_t i = 0; i < count; i++)
            if (round == 0 || adx_random_below(&generator, 2))
                place(host.station, i);
        double seconds = time_cycle(&host, &cycle);
        best = round > 0 ? fmin(best, seconds) : best;
    }
    double all = peak_bytes() - empty;
    double allowed = (double)adx_station_store(host.station)->table.records.size;
    for (int part = 0; part < ADX_PARTS; part++)
        allowed += 2.0 * (double)cycle.shared->edition.parts[part].size;
    printf("%g %g %g %g\n", time_qsort(count), best, all, all - allowed);
    return 0;
}
