#include "client_sdk/host/question.h"
#include "host/text.h"
#include "host/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HEAP_MAX = 1 << 20, CELL_BYTES = 24, HOTSPOT_CELLS_MAX = 1 << 20 };

static size_t rounded(size_t size)
{
    return (size + 15) / 16 * 16;
}

void adx_session_close(adx_session *session)
{
    if (session->size > HEAP_MAX)
        munmap(session->memory, session->size);
    else
        free(session->memory);
    session->memory = NULL;
    session->size = 0;
}

/* Room for the largest answer costs nothing until it is used. */
static bool reserve(adx_session *session, size_t size)
{
    if (session->memory && size <= session->size)
        return true;
    adx_session_close(session);
    if (size > HEAP_MAX) {
        void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        session->memory = memory == MAP_FAILED ? NULL : memory;
    } else {
        session->memory = adx_realloc(NULL, size, 1);
    }
    session->size = session->memory ? size : 0;
    return session->memory != NULL;
}

static airdex_query_options shape(const adx_question *question, const adx_asker *asker)
{
    airdex_query_options options = asker->query;
    double edges[4];
    options.k = question->trip ? 1 : question->knn;
    options.size_m = fmax(0, fmax(question->radius_m, question->window_m));
    options.deadline_ms = question->deadline_s >= 0 ? (uint32_t)fmax(1, question->deadline_s * 1e3) : 0;
    options.kind = options.k                 ? AIRDEX_NEAREST
                   : question->radius_m >= 0 ? AIRDEX_RADIUS
                   : question->window_m >= 0 ? AIRDEX_WINDOW
                   : question->bbox          ? AIRDEX_BOX
                                             : AIRDEX_EVERYWHERE;
    if (question->bbox && adx_parse_box(question->bbox, edges))
        options.box = (airdex_box){edges[0], edges[1], edges[2], edges[3]};
    /* Only one station's plain answer can be narrowed. */
    if (question->ahead_s >= 0 && (asker->stations > 1 || question->count || question->hotspots))
        options.size_m += question->ahead_s * question->speed_m_s;
    if (question->knn && !question->category)
        options.max_results =
            ADX_MIN(options.max_results, question->knn * (asker->stations > 1 ? 2 * asker->stations : 1));
    return options;
}

static void require(airdex_status status)
{
    if (status != AIRDEX_OK)
        adx_fail("cannot set the query up: %s", airdex_status_name(status));
}

/* Copies a list without the spaces round its names. With `split`, each name ends in a NUL. */
static char *copy_names(char *out, const char *names, bool split)
{
    char *copy = adx_copy_text(names);
    char *list = copy;
    char *end = out;
    for (const char *name; (name = adx_next_item(&list));)
        end += sprintf(end, "%s%s", name, list && !split ? "," : "") + split;
    free(copy);
    return out;
}

static void add_features(adx_session *session, const adx_question *question, const adx_asker *asker, const char *names)
{
    airdex_query *query = session->legs[0];
    for (uint32_t i = 0; i < session->leg_count && *names; i++, names += strlen(names) + 1)
        require(airdex_query_filter(session->legs[i], names));
    if (question->trip)
        require(airdex_trip_plan(session->legs, session->leg_count, asker->to_x, asker->to_y));
    else if (question->hotspots)
        require(airdex_query_find_hotspots(query, question->hotspots, question->cell_m));
    else if (question->count)
        require(airdex_query_count(query));
    else if (question->ahead_s >= 0)
        require(airdex_query_look_ahead(query, question->ahead_s, question->speed_m_s));
}

void adx_session_open(adx_session *session, const adx_question *question, const adx_asker *asker)
{
    airdex_query_options options = shape(question, asker);
    const char *list = question->trip ? question->trip : question->category ? question->category : "";
    uint32_t legs = 1;
    for (const char *at = question->trip; at && *at; at++)
        legs += *at == ',';
    uint32_t parts = asker->stations > 1 ? asker->stations : 0;
    size_t client_size = rounded(AIRDEX_CLIENT_SIZE(asker->names));
    size_t network_size = parts ? rounded(AIRDEX_NETWORK_SIZE(parts)) : 0;
    size_t names_size = rounded(strlen(list) + 2);
    size_t work = asker->work + 2 * (size_t)AIRDEX_FEATURE_SIZE +
                  (question->hotspots ? CELL_BYTES * (size_t)ADX_MIN(options.max_results + 8, HOTSPOT_CELLS_MAX) : 0);
    size_t query_size;
    for (;; options.max_results /= 2) {
        query_size = rounded(AIRDEX_QUERY_SIZE(options.max_results, options.record_size, options.follow) + work);
        if (reserve(session, asker->stations * client_size + network_size + names_size + (legs + parts) * query_size))
            break;
        if (options.max_results < 2)
            adx_fail("out of memory");
    }
    const char *names = copy_names(memset(session->memory, 0, names_size), list, question->trip != NULL);
    uint8_t *next = session->memory + names_size;
    session->leg_count = legs;
    session->within_m = question->within_m;
    session->network = NULL;
    for (uint32_t i = 0; i < asker->stations; i++, next += client_size)
        require(airdex_client_init(&session->clients[i], next, client_size, &asker->client));
    for (uint32_t i = 0; i < legs; i++, next += query_size)
        require(airdex_query_init(&session->legs[i], next, query_size, &options));
    if (parts == 0) {
        add_features(session, question, asker, names);
        return;
    }
    airdex_network_options plan = {.plan = (airdex_plan)question->plan,
                                   .switch_ticks = asker->switch_ticks,
                                   .patience_ticks = asker->patience_ticks};
    require(airdex_network_init(&session->network, next, network_size, &plan));
    next += network_size;
    for (uint32_t i = 0; i < parts; i++, next += query_size) {
        airdex_query *part;
        require(airdex_query_init(&part, next, query_size, &options));
        if (*names && (i == 0 || !adx_question_joins(question)))
            require(airdex_query_filter(part, names));
        require(airdex_network_add(session->network, session->clients[i], part));
    }
}

void adx_session_ask(adx_session *session, uint32_t now)
{
    if (session->network)
        require(session->within_m >= 0 ? airdex_network_join(session->network, session->legs[0], session->within_m, now)
                                       : airdex_network_ask(session->network, session->legs[0], now));
    for (uint32_t i = 0; i < session->leg_count && !session->network; i++)
        require(airdex_client_ask(session->clients[0], session->legs[i], now));
}

bool adx_session_next(const adx_session *session, airdex_wake *wake, uint32_t *station)
{
    *station = 0;
    return session->network ? airdex_network_next(session->network, wake, station)
                            : airdex_client_next(session->clients[0], wake);
}

airdex_status adx_session_hear(adx_session *session, const uint8_t *bucket, size_t size, uint32_t now)
{
    if (size > 0)
        return session->network ? airdex_network_hear(session->network, bucket, size, now)
                                : airdex_client_hear(session->clients[0], bucket, size, now);
    if (session->network)
        airdex_network_miss(session->network, now);
    else
        airdex_client_miss(session->clients[0], now);
    return AIRDEX_OK;
}

void adx_session_end(adx_session *session)
{
    if (session->network)
        airdex_network_end(session->network);
    else
        airdex_client_end(session->clients[0]);
}
