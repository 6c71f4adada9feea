/* `lanes`, in a harbour whose ships start, stop, drift, change and go. Each answer is held against the cycle's objects.
 */
#include "tests/support/tape.h"

enum { SHIPS = 500, RECORD = 64, SIDE_M = 20000, REST_M = 25 };

typedef struct {
    adx_point at;
    adx_velocity velocity;
    char mark;
    bool is_present;
} aired_ship;

typedef struct {
    double x, y, east;
    char mark; /* Its fast attribute. */
    bool is_present;
} ship;

typedef struct {
    tape *tape;
    ship ships[SHIPS];
    aired_ship aired[CYCLES_MAX][SHIPS];
    int64_t times_ms[CYCLES_MAX];
} harbour;

static void report(harbour *h, uint32_t number)
{
    const ship *s = &h->ships[number];
    char id[16];
    char speed[16];
    snprintf(id, sizeof id, number % 9 ? "%u" : "%ux", number);
    snprintf(speed, sizeof speed, "%g", s->east);
    adx_pair pairs[] = {{"mark", (char[]){s->mark, 0}}, {"name", id}, {"speed", speed}, {"course", "90"}};
    adx_report fix = {.id = id, .pairs = pairs, .pair_count = 4, .x = s->x, .y = s->y, .time_ms = ADX_NO_TIME};
    adx_row *row = adx_table_find(&h->tape->store->table, id, strlen(id));
    if (s->is_present)
        CHECK_EQUAL(adx_station_take(h->tape->station, &fix), ADX_APPLIED);
    else if (row)
        adx_table_remove(&h->tape->store->table, row);
}

/* What is on air must itself be true: every ship once, and within the radius of rest of where it was reported. */
static void record_cycle(harbour *h)
{
    tape *t = h->tape;
    uint32_t cycle = t->cycle_count;
    for (uint32_t number = 0; number < SHIPS; number++)
        report(h, number);
    tape_record(t, 1);
    const adx_world *world = adx_station_world(t->station);
    h->times_ms[cycle] = adx_station_edition_ms(t->station);
    for (uint32_t i = 0; i < world->count; i++) {
        uint32_t number = (uint32_t)strtoul((const char *)world->records + world->objects[i].record, NULL, 10);
        adx_point at = world->objects[i].at;
        CHECK(!h->aired[cycle][number].is_present);
        CHECK(hypot(at.x - h->ships[number].x, at.y - h->ships[number].y) <= REST_M + 1);
        h->aired[cycle][number] = (aired_ship){at, world->moving.movements[i].velocity, h->ships[number].mark, true};
    }
    double seconds = (double)(t->slots - t->cycles[cycle].start) * (double)t->settings->timing.slot_ns / 1e9;
    for (uint32_t number = 0; number < SHIPS; number++) {
        CHECK_EQUAL(h->aired[cycle][number].is_present, h->ships[number].is_present);
        h->ships[number].x += h->ships[number].east * seconds;
    }
}

static void stir(harbour *h, double share)
{
    for (ship *s = h->ships + 1; s < h->ships + SHIPS; s++) {
        unsigned event = between(0, 1) < share ? below(8) : UINT32_MAX;
        if (event == 0)
            s->east = 8;
        else if (event == 1)
            s->is_present = !s->is_present;
        else if (event == 2)
            s->mark = s->mark == 'a' ? 'b' : 'a';
        else if (event == 3)
            s->y += between(-40, 40);
        else if (event < 8)
            s->east = 0;
    }
}

static harbour *harbour_of(const char *options, uint32_t cycles, double share)
{
    char all[256];
    harbour *h = adx_alloc(1, sizeof *h);
    snprintf(all, sizeof all,
             "--index lanes --space plane --rate 2400 --fast mark --keep mark,name --speed-unit m/s %s", options);
    h->tape = tape_of(all, true);
    for (uint32_t number = 0; number < SHIPS; number++)
        h->ships[number] = (ship){between(0, SIDE_M), between(0, SIDE_M), number % 8 ? 0 : 8, 'a', true};
    for (uint32_t cycle = 0; cycle < cycles; cycle++) {
        record_cycle(h);
        stir(h, share);
    }
    return h;
}

static void harbour_free(harbour *h)
{
    tape_free(h->tape);
    free(h);
}

typedef struct {
    const harbour *harbour;
    airdex_query_options query;
    size_t work;
    uint32_t start, lost, slot;
    double loss, roam_m;
    bool waits_for_details;
    uint32_t answers, complete, with_details;
    airdex_answer last;
} client;

static double distance_to(const client *c, uint32_t cycle, uint32_t number, int64_t time_ms, adx_point *at)
{
    const harbour *h = c->harbour;
    const aired_ship *s = &h->aired[cycle][number];
    *at = adx_move(&h->tape->store->space, s->at, s->velocity, (uint32_t)(time_ms - h->times_ms[cycle]));
    return s->is_present ? hypot(at->x - round(c->query.x), at->y - round(c->query.y)) : (double)INFINITY;
}

static bool is_unknown(const airdex_query *query, adx_point at)
{
    airdex_box box;
    for (uint32_t i = 0; airdex_query_unknown(query, i, &box); i++)
        if (at.x >= box.x0 && at.x <= box.x1 && at.y >= box.y0 && at.y <= box.y1)
            return true;
    return false;
}

static const char *attribute_of(const airdex_result *result, const char *wanted)
{
    const char *name;
    const char *value;
    for (uint32_t i = 0; airdex_result_attribute(result, i, &name, &value); i++)
        if (name && strcmp(name, wanted) == 0)
            return value;
    return NULL;
}

static void check_ships(void *context, airdex_query *query, const airdex_answer *answer)
{
    client *c = context;
    const tape *t = c->harbour->tape;
    bool is_shown[SHIPS] = {false};
    double farthest_m = 0;
    uint32_t cycle = t->cycle_count - 1;
    while (cycle > 0 && (t->cycles[cycle].start > c->slot || t->cycles[cycle].number != answer->cycle))
        cycle--;
    airdex_result result;
    adx_point at;
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++) {
        uint32_t number = (uint32_t)strtoul(result.id, NULL, 10);
        farthest_m = distance_to(c, cycle, number, answer->time_ms, &at);
        CHECK(!is_shown[number] && isfinite(farthest_m) && at.x == result.x && at.y == result.y);
        CHECK_EQUAL(*attribute_of(&result, "mark"), c->harbour->aired[cycle][number].mark);
        const char *name = attribute_of(&result, "name");
        CHECK(!name || strcmp(name, result.id) == 0);
        c->with_details += name != NULL;
        is_shown[number] = true;
    }
    double reach_m = c->query.kind == AIRDEX_RADIUS ? c->query.size_m : farthest_m;
    bool has_movers = answer->status == AIRDEX_OK || answer->status == AIRDEX_SLOW_LANE;
    for (uint32_t number = 0; number < SHIPS && answer->status != AIRDEX_NO_SIGNAL; number++) {
        if (is_shown[number] || distance_to(c, cycle, number, answer->time_ms, &at) >= reach_m)
            continue;
        CHECK(answer->status != AIRDEX_OK && is_unknown(query, at));
        CHECK(!has_movers || c->harbour->aired[cycle][number].velocity == 0);
    }
    CHECK(answer->status != AIRDEX_OK || c->query.kind == AIRDEX_RADIUS || answer->results == c->query.k);
    c->answers++;
    c->complete += answer->status == AIRDEX_OK;
    c->last = *answer;
}

static void roam(void *context, uint32_t cycles, double *x, double *y)
{
    client *c = context;
    (void)cycles;
    *x = c->query.x += between(-c->roam_m, c->roam_m);
    *y = c->query.y;
}

static client heard(client c)
{
    static uint8_t client_memory[AIRDEX_CLIENT_SIZE(256)];
    static uint8_t details_memory[AIRDEX_DETAILS_SIZE(64, RECORD)];
    const tape *t = c.harbour->tape;
    airdex_client *receiver;
    airdex_query *query;
    airdex_wake wake;
    c.query.max_results = c.query.kind == AIRDEX_RADIUS ? SHIPS : c.query.k;
    c.query.record_size = RECORD;
    c.query.answered = check_ships;
    c.query.locate = roam;
    c.query.context = &c;
    size_t size = AIRDEX_QUERY_SIZE(c.query.max_results, RECORD, c.query.follow) + c.work;
    void *memory = malloc(size);
    airdex_client_init(&receiver, client_memory, sizeof client_memory,
                       &(airdex_client_options){.formats = airdex_format_list()});
    airdex_client_keep_details(receiver, details_memory, sizeof details_memory, RECORD);
    CHECK_EQUAL(airdex_query_init(&query, memory, size, &c.query), AIRDEX_OK);
    if (c.waits_for_details)
        CHECK_EQUAL(airdex_query_pace(query, &(airdex_pace){.wait_for_details = true}), AIRDEX_OK);
    airdex_client_ask(receiver, query, c.start);
    for (c.slot = c.start; c.slot < t->slots && airdex_client_next(receiver, &wake); c.slot++) {
        if (c.slot < wake.at)
            continue;
        if (c.slot + 1 != c.lost && between(0, 1) >= c.loss)
            airdex_client_hear(receiver, tape_bucket(t, c.slot), t->settings->bucket, c.slot + 1);
        else if (c.slot + 1 >= wake.until)
            airdex_client_miss(receiver, c.slot + 1);
    }
    c.slot = t->slots - 1;
    if (c.answers == 0)
        airdex_client_end(receiver);
    free(memory);
    return c;
}

static airdex_query_options somewhere(bool follow)
{
    return (airdex_query_options){.kind = below(2) ? AIRDEX_NEAREST : AIRDEX_RADIUS,
                                  .k = 1 + below(12),
                                  .size_m = between(500, 6000),
                                  .x = between(0, SIDE_M),
                                  .y = between(0, SIDE_M),
                                  .follow = follow};
}

static uint32_t slots_of(const harbour *h, uint32_t cycle)
{
    return h->tape->cycles[cycle + 1].start - h->tape->cycles[cycle].start;
}

TEST(no_ship_is_shown_twice_lost_or_left_as_a_ghost_whatever_a_client_misses)
{
    static const char *const options[] = {"--bucket 64", "--bucket 128 --details 0", "--bucket 255", "--bucket 1024"};
    for (unsigned i = 0; i < COUNT(options); i++) {
        harbour *h = harbour_of(options[i], 40, i % 2 ? 0.3 : 0.05);
        for (unsigned n = 0; n < 120; n++) {
            test_note("%s, client %u", options[i], n);
            client c =
                heard((client){h, somewhere(n % 4 > 0), .work = n % 3 ? 1U << below(16) : 0,
                               .start = below(h->tape->slots / 2), .loss = n % 5 * 0.08, .roam_m = n % 2 * 2000});
            CHECK(c.answers > 0);
        }
        harbour_free(h);
    }
}

TEST(a_snapshot_from_every_slot_waits_for_the_slow_lane_with_any_bucket_lost)
{
    harbour *h = harbour_of("--bucket 160", 70, 0.05);
    uint32_t first = h->tape->cycles[3].start;
    uint32_t longest = 0;
    for (uint32_t start = first; start < first + slots_of(h, 3); start++) {
        for (uint32_t lost = start; lost < start + 12 * slots_of(h, 3); lost++) {
            client c = heard((client){h, somewhere(false), .work = 40000, .start = start, .lost = lost + 1});
            CHECK(c.answers == 1 && c.complete == 1);
            longest = ADX_MAX(longest, c.last.cost.latency);
        }
    }
    CHECK(longest > 5 * slots_of(h, 3));
    harbour_free(h);
}

TEST(the_cycle_is_short_and_a_client_that_stays_is_complete_within_a_turn)
{
    harbour *h = harbour_of("--bucket 160", 60, 0.05);
    CHECK(slots_of(h, 1) < slots_of(h, 0) / 2);
    airdex_query_options all = {.kind = AIRDEX_RADIUS, .size_m = 9 * SIDE_M, .follow = true};
    client late = heard((client){h, all, .work = 40000, .start = h->tape->cycles[5].start});
    CHECK(late.complete < late.answers - 3 && late.complete > late.answers - 25);
    client early = heard((client){h, all, .work = 40000});
    CHECK_EQUAL(early.complete, early.answers);
    client small = heard((client){h, all, .start = h->tape->cycles[5].start});
    CHECK(small.complete == 0 && small.last.status == AIRDEX_SLOW_LANE);
    all.follow = false;
    small = heard((client){h, all, .start = h->tape->cycles[5].start});
    CHECK(small.answers == 1 && small.last.status == AIRDEX_SLOW_LANE && small.last.results >= SHIPS / 10);
    all.deadline_ms = 20000;
    client hasty = heard((client){h, all, .work = 40000, .start = h->tape->cycles[5].start});
    CHECK(hasty.last.status == AIRDEX_SLOW_LANE && hasty.last.cost.latency < 4 * slots_of(h, 5));
    harbour_free(h);
}

TEST(the_details_of_ships_at_rest_come_too)
{
    harbour *h = harbour_of("--bucket 255", CYCLES_MAX - 1, 0);
    uint32_t with_details = 0;
    for (unsigned n = 0; n < 20; n++) {
        airdex_query_options nearest = {.k = 4, .x = between(0, SIDE_M / 2.0), .y = between(0, SIDE_M)};
        client c =
            heard((client){h, nearest, .work = 40000, .start = h->tape->cycles[5].start, .waits_for_details = true});
        CHECK_EQUAL(c.complete, 1);
        with_details += c.with_details;
    }
    CHECK(with_details >= 4 * 20 - 2); /* A mover that has just come near may lack them when the tape ends. */
    harbour_free(h);
}

TEST(a_mass_departure_only_makes_the_cycle_longer)
{
    harbour *h = harbour_of("--bucket 64", 10, 0);
    for (ship *s = h->ships; s < h->ships + SHIPS; s++)
        s->east = below(5) ? 8 : 0;
    for (unsigned cycle = 0; cycle < 5; cycle++)
        record_cycle(h);
    CHECK(slots_of(h, 11) > 2 * slots_of(h, 8));
    client c = heard((client){h, {.kind = AIRDEX_RADIUS, .size_m = 9 * SIDE_M, .follow = true}, .work = 100000});
    CHECK(c.answers >= 14 && c.complete == c.answers);
    harbour_free(h);
}

/* Both stations number their slow leaves from 0, so a client that kept the first one's would show its ships. */
TEST(slow_leaves_do_not_outlast_their_run)
{
    harbour *h = harbour_of("--bucket 160", 2, 0);
    harbour *next = harbour_of("--bucket 160", 0, 0);
    tape_restart(next->tape);
    for (unsigned cycle = 0; cycle < 8; cycle++)
        record_cycle(next);
    tape *t = h->tape;
    uint32_t skipped = next->tape->cycles[1].start;
    adx_buffer_append(&t->bytes, tape_bucket(next->tape, skipped),
                      (size_t)(next->tape->slots - skipped) * t->settings->bucket);
    for (uint32_t cycle = 1; cycle < 8; cycle++, t->cycle_count++) {
        t->cycles[t->cycle_count] = (aired_cycle){.number = next->tape->cycles[cycle].number,
                                                  .start = t->slots + next->tape->cycles[cycle].start - skipped};
        memcpy(h->aired[t->cycle_count], next->aired[cycle], sizeof *h->aired);
        h->times_ms[t->cycle_count] = next->times_ms[cycle];
    }
    t->slots += next->tape->slots - skipped;
    client c = heard((client){h, {.kind = AIRDEX_RADIUS, .size_m = 9 * SIDE_M, .follow = true}, .work = 40000});
    CHECK(c.complete == 2 && c.answers > 6 && c.last.status == AIRDEX_SLOW_LANE);
    harbour_free(h);
    harbour_free(next);
}
