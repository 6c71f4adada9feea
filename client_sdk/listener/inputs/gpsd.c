#include "client_sdk/listener/inputs/gpsd.h"

#if AIRDEX_WITH_GPS

#include "index_formats/memory/buffer.h"
#include "platform/geo/metres.h"
#include "platform/io/clock.h"
#include "platform/text/text.h"

#include <errno.h>
#include <gps.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LEAST_STEP_S 0.05

enum { ANCHOR_S = 3 }; /* A step is measured over so long, which evens out the noise of fixes. */
enum { FRESH_S = 5, WAIT_US = 100000, WAITS_BEFORE_RETRY = 10, MESSAGE_HEAD = 256 };

struct adx_gpsd {
    struct gps_data_t connection;
    char *address;
    const char *host, *port;
    pthread_t thread;
    atomic_bool is_closing;
    bool is_connected;

    pthread_mutex_t lock; /* It guards the rest. */
    adx_gpsd_fix fix;
    int64_t fix_ns;
    bool has_fix;
    char device[GPS_PATH_MAX]; /* That of the fix. */
    adx_gpsd_fix anchor;       /* The fix from which the next step is measured. */
    int64_t anchor_ns;
    adx_vector made; /* The velocity over the last step. */
    bool has_step;   /* A whole one has been measured. */
};

static bool connect_to(adx_gpsd *gpsd)
{
    gpsd->is_connected = gps_open(gpsd->host, gpsd->port, &gpsd->connection) == 0;
    if (gpsd->is_connected)
        gps_stream(&gpsd->connection, WATCH_ENABLE | WATCH_JSON, NULL);
    return gpsd->is_connected;
}

/* Where a report lacks the speed or the course, the way from an earlier fix stands in for it. */
static adx_vector velocity_of(adx_gpsd *gpsd, const struct gps_fix_t *fix, int64_t now_ns)
{
    double seconds = (double)(now_ns - gpsd->anchor_ns) / 1e9;
    bool has_anchor = gpsd->has_fix && seconds <= ANCHOR_S + FRESH_S;
    if (!has_anchor)
        gpsd->made = (adx_vector){0, 0};
    if (has_anchor && seconds >= LEAST_STEP_S && (seconds >= ANCHOR_S || !gpsd->has_step)) {
        adx_vector way = adx_globe_way(gpsd->anchor.lon, gpsd->anchor.lat, fix->longitude, fix->latitude);
        gpsd->made = (adx_vector){way.east / seconds, way.north / seconds};
    }
    if (!has_anchor || seconds >= ANCHOR_S) {
        gpsd->has_step = has_anchor;
        gpsd->anchor = (adx_gpsd_fix){fix->longitude, fix->latitude};
        gpsd->anchor_ns = now_ns;
    }
    double speed = isfinite(fix->speed) ? fix->speed : adx_vector_length(gpsd->made);
    if (!isfinite(fix->track) && adx_vector_length(gpsd->made) == 0)
        return gpsd->made;
    return adx_vector_along(speed, isfinite(fix->track) ? fix->track : adx_vector_course(gpsd->made));
}

/* libgps keeps the last position through reports of other kinds, so only a report of a position counts. gpsd may have
 * several devices. The one whose fix is in use is kept for as long as its fixes are fresh. */
static void take_report(adx_gpsd *gpsd)
{
    const struct gps_fix_t *fix = &gpsd->connection.fix;
    const char *device = gpsd->connection.dev.path;
    int64_t now_ns = adx_nanoseconds();
    bool has_fix = fix->mode >= MODE_2D && fabs(fix->longitude) <= 180 && fabs(fix->latitude) <= 90;
    pthread_mutex_lock(&gpsd->lock);
    bool is_fresh = gpsd->has_fix && (double)(now_ns - gpsd->fix_ns) / 1e9 <= FRESH_S;
    bool is_same_device = strcmp(device, gpsd->device) == 0;
    if (has_fix && (is_same_device || !is_fresh)) {
        gpsd->has_fix = is_fresh;
        adx_vector velocity = velocity_of(gpsd, fix, now_ns);
        gpsd->fix =
            (adx_gpsd_fix){fix->longitude, fix->latitude, adx_vector_length(velocity), adx_vector_course(velocity)};
        gpsd->fix_ns = now_ns;
        gpsd->has_fix = true;
        snprintf(gpsd->device, sizeof gpsd->device, "%s", device);
    } else if (is_same_device) {
        gpsd->has_fix = false;
    }
    pthread_mutex_unlock(&gpsd->lock);
}

static void read_report(adx_gpsd *gpsd)
{
    char message[MESSAGE_HEAD] = "";
    if (gps_read(&gpsd->connection, message, sizeof message) < 0) {
        gps_close(&gpsd->connection);
        gpsd->is_connected = false;
    } else if (strstr(message, "\"class\":\"TPV\"")) {
        take_report(gpsd);
    }
}

static void *keep_reading(void *context)
{
    adx_gpsd *gpsd = context;
    for (unsigned waits = 0; !gpsd->is_closing;) {
        if (gpsd->is_connected && gps_waiting(&gpsd->connection, WAIT_US))
            read_report(gpsd);
        else if (!gpsd->is_connected && (++waits % WAITS_BEFORE_RETRY != 0 || !connect_to(gpsd)))
            usleep(WAIT_US);
    }
    return NULL;
}

/* The port may be left out, and a host with colons of its own is in brackets. */
static void split_address(adx_gpsd *gpsd)
{
    char *bracket = gpsd->address[0] == '[' ? strchr(gpsd->address, ']') : NULL;
    char *colon = strrchr(bracket ? bracket : gpsd->address, ':');
    gpsd->host = gpsd->address + (bracket != NULL);
    gpsd->port = colon ? colon + 1 : DEFAULT_GPSD_PORT;
    if (colon)
        *colon = '\0';
    if (bracket)
        *bracket = '\0';
}

adx_gpsd *adx_gpsd_open(const char *address, adx_fault *fault)
{
    adx_gpsd *gpsd = adx_alloc(1, sizeof *gpsd);
    gpsd->address = adx_copy_text(address);
    gpsd->fix_ns = adx_nanoseconds();
    pthread_mutex_init(&gpsd->lock, NULL);
    split_address(gpsd);
    if (!connect_to(gpsd))
        adx_fault_set(fault, "--gpsd %s: %s; is gpsd running there?", address, gps_errstr(errno));
    else if (pthread_create(&gpsd->thread, NULL, keep_reading, gpsd) != 0)
        adx_fault_set(fault, "--gpsd %s: cannot start a thread", address);
    else
        return gpsd;
    free(gpsd->address);
    free(gpsd);
    return NULL;
}

bool adx_gpsd_latest(adx_gpsd *gpsd, adx_gpsd_fix *fix)
{
    pthread_mutex_lock(&gpsd->lock);
    *fix = gpsd->fix;
    fix->age_s = (double)(adx_nanoseconds() - gpsd->fix_ns) / 1e9;
    bool is_fresh = gpsd->has_fix && fix->age_s <= FRESH_S;
    pthread_mutex_unlock(&gpsd->lock);
    return is_fresh;
}

void adx_gpsd_close(adx_gpsd *gpsd)
{
    if (!gpsd)
        return;
    gpsd->is_closing = true;
    pthread_join(gpsd->thread, NULL);
    if (gpsd->is_connected)
        gps_close(&gpsd->connection);
    free(gpsd->address);
    free(gpsd);
}

#else

#include <stddef.h>

adx_gpsd *adx_gpsd_open(const char *address, adx_fault *fault)
{
    adx_fault_set(fault, "--gpsd %s needs libgps, and this build has AIRDEX_WITH_GPS off", address);
    return NULL;
}

bool adx_gpsd_latest(adx_gpsd *gpsd, adx_gpsd_fix *fix)
{
    (void)gpsd;
    *fix = (adx_gpsd_fix){0};
    return false;
}

void adx_gpsd_close(adx_gpsd *gpsd)
{
    (void)gpsd;
}

#endif
