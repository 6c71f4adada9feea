/* The C library converts for one zone at a time, and a station's feeds may each have their own. So a zone's changes of
 * offset are read from the library once, and kept. */
#include "platform/io/zone.h"

#include "platform/text/strings.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { DAY_S = 86400, DAYS_READ = 47482 }; /* From 1970 to 2100. No zone changes twice in a day. */

typedef struct {
    int64_t from_s;
    int32_t offset_s;
} period;

struct adx_zone {
    struct adx_zone *next;
    char *name;
    period *periods;
    size_t count, capacity;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static adx_zone *zones;

/* The C library takes a name that it does not know for UTC, so the zone's file is looked for. */
static bool is_installed(const char *name)
{
    char path[512];
    char magic[4] = "";
    if (*name == '/' || strstr(name, ".."))
        return false;
    snprintf(path, sizeof path, "%s/%s", getenv("TZDIR") ? getenv("TZDIR") : "/usr/share/zoneinfo", name);
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    bool is_zone = fread(magic, sizeof magic, 1, file) == 1 && memcmp(magic, "TZif", sizeof magic) == 0;
    fclose(file);
    return is_zone;
}

static int32_t library_offset_s(int64_t seconds)
{
    time_t moment = (time_t)seconds;
    struct tm local;
    return localtime_r(&moment, &local) ? (int32_t)local.tm_gmtoff : 0;
}

static void add_period(adx_zone *zone, int64_t from_s)
{
    zone->periods = adx_grow(zone->periods, zone->count, &zone->capacity, sizeof *zone->periods);
    zone->periods[zone->count++] = (period){from_s, library_offset_s(from_s)};
}

static void read_periods(adx_zone *zone)
{
    add_period(zone, 0);
    for (int64_t day = 1; day <= DAYS_READ; day++) {
        int32_t before_s = zone->periods[zone->count - 1].offset_s;
        int64_t low = (day - 1) * DAY_S;
        int64_t high = day * DAY_S;
        if (library_offset_s(high) == before_s)
            continue;
        while (high - low > 1) {
            int64_t middle = low + (high - low) / 2;
            *(library_offset_s(middle) == before_s ? &low : &high) = middle;
        }
        add_period(zone, high);
    }
}

static adx_zone *read_zone(const char *name)
{
    char *own = adx_copy_text(getenv("TZ") ? getenv("TZ") : ":/etc/localtime");
    char setting[512];
    adx_zone *zone = adx_alloc(1, sizeof *zone);
    *zone = (adx_zone){.next = zones, .name = adx_copy_text(name)};
    snprintf(setting, sizeof setting, ":%s", name);
    setenv("TZ", setting, 1);
    tzset();
    read_periods(zone);
    setenv("TZ", own, 1);
    tzset();
    free(own);
    return zone;
}

const adx_zone *adx_zone_named(const char *name)
{
    pthread_mutex_lock(&lock);
    adx_zone *zone = zones;
    while (zone && strcmp(zone->name, name) != 0)
        zone = zone->next;
    if (!zone && is_installed(name))
        zone = zones = read_zone(name);
    pthread_mutex_unlock(&lock);
    return zone;
}

static int64_t offset_ms_at(const adx_zone *zone, int64_t utc_ms)
{
    size_t low = 0;
    for (size_t high = zone->count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        *(zone->periods[middle].from_s * 1000 <= utc_ms ? &low : &high) = middle;
    }
    return zone->periods[low].offset_s * INT64_C(1000);
}

int64_t adx_zone_to_utc(const adx_zone *zone, int64_t local_ms, int64_t near_ms)
{
    const int64_t day_ms = DAY_S * INT64_C(1000);
    int64_t by_earlier = local_ms - offset_ms_at(zone, local_ms - day_ms);
    int64_t by_later = local_ms - offset_ms_at(zone, local_ms + day_ms);
    bool earlier_holds = by_earlier + offset_ms_at(zone, by_earlier) == local_ms;
    bool later_holds = by_later + offset_ms_at(zone, by_later) == local_ms;
    if (earlier_holds && later_holds)
        return llabs(by_later - near_ms) < llabs(by_earlier - near_ms) ? by_later : by_earlier;
    return later_holds ? by_later : by_earlier;
}
