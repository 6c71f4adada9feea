#include "client_sdk/listener/session.h"
#include "client_sdk/query/query.h"

#include "index_formats/air/numbers/invariant.h"
#include "platform/text/text.h"
#include "platform/text/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* More than this is mapped. WebAssembly cannot map memory, and its heap is untouched until it is used. */
#ifdef __wasi__
#define HEAP_MAX SIZE_MAX
#else
#define HEAP_MAX (1U << 20)
#endif

static size_t rounded(size_t size)
{
    return (size + 15) / 16 * 16;
}

static void release(adx_session *session)
{
    if (session->size > HEAP_MAX)
        munmap(session->memory, session->size);
    else
        free(session->memory);
    session->memory = NULL;
    session->size = 0;
}

void adx_session_close(adx_session *session)
{
    release(session);
    adx_buffer_free(&session->fixes);
}

/* Room for the largest answer costs nothing until it is used. */
static bool reserve(adx_session *session, size_t size)
{
    if (session->memory && size <= session->size)
        return true;
    release(session);
    if (size > HEAP_MAX) {
        void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        session->memory = memory == MAP_FAILED ? NULL : memory;
    } else {
        session->memory = adx_realloc(NULL, size, 1);
    }
    session->size = session->memory ? size : 0;
    return session->memory != NULL;
}

/* The options have been checked and the memory measured, so the SDK has no reason to refuse a call. */
static void require(airdex_status status)
{
    ADX_ASSERT(status == AIRDEX_OK);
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

/* The working memory that the query's features take. */
static size_t feature_bytes(const adx_query_spec *query_spec, const adx_session_options *setup, uint32_t max_results)
{
    size_t bytes = 0;
    if (adx_query_spec_categories(query_spec))
        bytes += AIRDEX_FEATURE_SIZE;
    if (adx_query_spec_is_paced(query_spec))
        bytes += AIRDEX_FEATURE_SIZE;
    if (query_spec->kind != &adx_kind_plain || query_spec->ahead_s >= 0)
        bytes += AIRDEX_FEATURE_SIZE;
    if (query_spec->ignore.count > 0 || setup->leaves_out)
        bytes += AIRDEX_FEATURE_SIZE + AIRDEX_RECORD_MAX;
    return bytes + (query_spec->kind->memory ? query_spec->kind->memory(query_spec, max_results) : 0);
}

static void add_features(adx_session *session, const adx_query_spec *query_spec, const char *names)
{
    airdex_pace pace = {.every_ms = (uint32_t)fmax(query_spec->every_s * 1e3, 0),
                        .budget = query_spec->budget,
                        .at_ms = (uint32_t)fmax(query_spec->at_s * 1e3 + 0.5, 0),
                        .has_at = query_spec->at_s >= 0,
                        .wait_for_details = query_spec->wait_details};
    for (uint32_t i = 0; i < session->leg_count && adx_query_spec_is_paced(query_spec); i++)
        require(airdex_query_pace(session->legs[i], &pace));

    for (uint32_t i = 0; i < session->leg_count && *names; i++, names += strlen(names) + 1)
        require(airdex_query_filter(session->legs[i], names));
    if (session->exclusion.id_count > 0 || session->exclusion.leaves_out)
        require(airdex_query_leave_out(session->legs[0], &session->exclusion));
    if (query_spec->kind->add)
        require(query_spec->kind->add(query_spec, session));
}

/* Where there is less room than was wanted, it is shared out by the size that the channel's records really have. */
static airdex_query *make_query(void *memory, size_t size, const airdex_query_options *options, uint32_t results_wanted)
{
    airdex_query *query;
    require(airdex_query_init(&query, memory, size, options));
    if (options->max_results < results_wanted)
        adx_query_fit_room_to_records(query);
    return query;
}

static void begin(adx_session *session, const adx_query_spec *query_spec, const adx_session_options *setup,
                  uint32_t legs)
{
    session->leg_count = legs;
    session->client_count = setup->stations;
    session->within_m = query_spec->within_m;
    session->position_is_current = setup->position_is_current;
    session->exclusion =
        (airdex_exclusion){query_spec->ignore.items, (uint32_t)query_spec->ignore.count, setup->leaves_out};
    session->to_x = setup->to_x;
    session->to_y = setup->to_y;
    session->network = NULL;
    session->approach = (airdex_approach){.ahead_s = -1};
    session->past = (airdex_past){0};
    session->fixes.size = 0;
}

void adx_session_open(adx_session *session, const adx_query_spec *query_spec, const adx_session_options *setup)
{
    airdex_query_options options = adx_query_spec_shape(query_spec, setup->query, setup->stations);
    bool is_trip = query_spec->kind->gives == ADX_GIVES_TRIP;
    const char *list = adx_query_spec_categories(query_spec) ? adx_query_spec_categories(query_spec) : "";
    uint32_t legs = 1;
    for (const char *at = list; is_trip && *at; at++)
        legs += *at == ',';
    uint32_t parts = setup->stations > 1 ? setup->stations : 0;
    size_t client_size = rounded(AIRDEX_CLIENT_SIZE(setup->names));
    size_t network_size = parts ? rounded(AIRDEX_NETWORK_SIZE(parts)) : 0;
    size_t names_size = rounded(strlen(list) + 2);
    size_t details_size = setup->details && !parts && !setup->shared_client
                              ? rounded(AIRDEX_DETAILS_SIZE(setup->details, options.record_size))
                              : 0;
    size_t query_size;
    uint32_t results_wanted = options.max_results;
    for (;; options.max_results /= 2) {
        size_t work = setup->work + feature_bytes(query_spec, setup, options.max_results);
        query_size = rounded(AIRDEX_QUERY_SIZE(options.max_results, options.record_size, options.follow) + work);
        size_t size =
            setup->stations * client_size + network_size + names_size + details_size + (legs + parts) * query_size;
        if (reserve(session, size))
            break;
        if (options.max_results < 2 || query_spec->kind->gives == ADX_GIVES_ESTIMATES)
            adx_or_out_of_memory(NULL);
    }
    const char *names = copy_names(memset(session->memory, 0, names_size), list, is_trip);
    uint8_t *next = session->memory + names_size;
    begin(session, query_spec, setup, legs);
    ADX_ASSERT(!setup->shared_client || setup->stations == 1);
    session->clients[0] = setup->shared_client;
    for (uint32_t i = 0; i < setup->stations && !setup->shared_client; i++, next += client_size)
        require(airdex_client_init(&session->clients[i], next, client_size, &setup->client));
    for (uint32_t i = 0; i < legs; i++, next += query_size)
        session->legs[i] =
            make_query(next, query_size, &options, query_spec->kind->need == ADX_NEEDS_NOTHING ? results_wanted : 0);
    if (details_size > 0)
        require(airdex_client_keep_details(session->clients[0], next, details_size, options.record_size));
    if (parts == 0) {
        add_features(session, query_spec, names);
        return;
    }
    airdex_network_options plan = {.plan = (airdex_plan)query_spec->plan,
                                   .switch_ticks = setup->switch_ticks,
                                   .patience_ticks = setup->patience_ticks};
    require(airdex_network_init(&session->network, next, network_size, &plan));
    next += network_size;
    for (uint32_t i = 0; i < parts; i++, next += query_size) {
        airdex_query *part = make_query(next, query_size, &options, results_wanted);
        if (*names && (i == 0 || !adx_query_spec_joins(query_spec)))
            require(airdex_query_filter(part, names));
        require(airdex_network_add(session->network, session->clients[i], part));
    }
}

void adx_session_keep_searching(adx_session *session, uint32_t now)
{
    for (uint32_t i = 0; i < session->client_count; i++)
        airdex_client_keep_searching(session->clients[i], UINT32_MAX, now);
}

void adx_session_note_fix(adx_session *session, airdex_fix fix)
{
    airdex_past *past = &session->past;
    if (past->past_s <= 0)
        return;
    /* A clock that steps back makes the later fixes void. */
    while (past->fix_count > 0 && past->fixes[past->fix_count - 1].time_ms >= fix.time_ms)
        past->fix_count--;
    /* An answer may be for a moment before the fix at hand, but not well before the one before that. */
    uint32_t spent = 0;
    while (spent + 1 < past->fix_count &&
           (double)(past->fixes[past->fix_count - 1].time_ms - past->fixes[spent + 1].time_ms) > 2e3 * past->past_s)
        spent++;
    past->fix_count -= spent;
    session->fixes.size = past->fix_count * sizeof fix;
    if (spent > 0)
        memmove(session->fixes.bytes, past->fixes + spent, session->fixes.size);
    adx_buffer_append(&session->fixes, &fix, sizeof fix);
    past->fixes = (const airdex_fix *)(const void *)session->fixes.bytes;
    past->fix_count++;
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
