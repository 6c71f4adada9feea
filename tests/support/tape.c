#include "tests/support/tape.h"

#include "channel_sim/model/setup/options.h"
#include "client_sdk/listener/unpack.h"

tape *tape_of(const char *options, bool changing)
{
    adx_fault fault;
    tape *t = adx_alloc(1, sizeof *t);
    adx_sim_options parsed = adx_sim_options_of(options);
    CHECK(adx_host_open(&t->host, &parsed.station, &fault));
    t->host.keeps_own_time = true;
    t->station = t->host.station;
    t->store = adx_station_edit_store(t->station);
    t->settings = &t->host.config->air;
    tape_wait(t, 0);
    if (changing)
        adx_station_go_live(t->station, true);
    t->cycle.stamp.run = 1000;
    return t;
}

tape *tape_new(const char *options, bool changing)
{
    char line[512];
    /* In a moving format, the note is fast, and the clock stands still so that nothing gets a velocity. */
    bool moves = adx_format_named(test_format)->reader->moving;
    snprintf(line, sizeof line, "--index %s --space plane %s %s", test_format, moves ? "--fast note --step 0" : "",
             options);
    return tape_of(line, changing);
}

void tape_wait(tape *t, double seconds)
{
    t->waited_ms += seconds * 1e3;
    adx_station_set_time(t->station, TAPE_START_MS + (int64_t)t->waited_ms);
}

void tape_free(tape *t)
{
    for (uint32_t i = 0; i < t->cycle_count; i++)
        free(t->cycles[i].things);
    adx_edition_release(t->cycle.shared);
    adx_host_close(&t->host);
    adx_buffer_free(&t->bytes);
    free(t);
}

void tape_put(tape *t, uint32_t number, thing what)
{
    char id[16];
    char note[4096] = "";
    char kinds[64] = "";
    snprintf(id, sizeof id, "%u", number);
    memset(note, 'a' + (int)(number % 26), what.note);
    for (unsigned i = 0; i < 26; i++)
        if (what.kinds >> i & 1)
            snprintf(kinds + strlen(kinds), 3, "%c,", 'a' + i);
    adx_report report = {.id = id,
                         .categories = what.kinds || t->things[number].kinds ? kinds : NULL,
                         .pairs = &(adx_pair){"note", note},
                         .pair_count = 1,
                         .x = what.x,
                         .y = what.y,
                         .time_ms = ADX_NO_TIME};
    adx_outcome outcome = adx_station_take(t->station, &report);
    CHECK(outcome == ADX_APPLIED || outcome == ADX_OUTSIDE);
    adx_point at = adx_space_round(&t->store->space, what.x, what.y);
    t->things[number] = (thing){adx_space_real(&t->store->space, at.x), adx_space_real(&t->store->space, at.y),
                                what.note, what.kinds, true};
    t->count = ADX_MAX(t->count, number + 1);
}

void tape_drop(tape *t, uint32_t number)
{
    char id[16];
    snprintf(id, sizeof id, "%u", number);
    adx_station_take(t->station, &(adx_report){.id = id, .time_ms = ADX_NO_TIME, .deleted = true});
    t->things[number] = (thing){0};
}

static thing draw_thing(const tape *t, airdex_box box)
{
    double u = between(0, 1);
    double v = between(0, 1);
    bool clustered = below(3) > 0;
    double x = box.x0 + (box.x1 - box.x0) * (clustered ? u * u * u : u);
    double y = box.y0 + (box.y1 - box.y0) * (clustered ? 0.6 + 0.1 * v : v);
    return (thing){adx_is_globe(&t->store->space) ? remainder(x, 360) : x, y, 1 + below(12)};
}

void tape_scatter(tape *t, uint32_t count, airdex_box box)
{
    for (uint32_t i = 0; i < count; i++)
        tape_put(t, i, draw_thing(t, box));
}

void tape_stir(tape *t, double share, airdex_box box)
{
    for (uint32_t i = 0; i < t->count; i++) {
        thing changed = t->things[i];
        thing drawn = draw_thing(t, box);
        uint32_t how = below(5);
        if (between(0, 1) >= share)
            continue;
        drawn.kinds = changed.kinds;
        changed.note = how == 1 ? drawn.note : changed.note;
        changed.kinds = how == 2 && changed.kinds ? 1U << below(4) : changed.kinds;
        if (how == 0)
            tape_drop(t, i);
        else
            tape_put(t, i, how > 2 || !changed.present ? drawn : changed);
    }
}

void tape_record(tape *t, uint32_t cycles)
{
    for (adx_next_cycle next_cycle; cycles > 0; cycles--) {
        adx_fault fault;
        CHECK(t->cycle_count < CYCLES_MAX && adx_host_prepare_cycle(&t->host, &t->cycle, &next_cycle, &fault));
        adx_cycle_advance(&t->cycle, &next_cycle);
        const adx_header *header = adx_cycle_header(&t->cycle);
        double step_s = t->host.config->step_s;
        tape_wait(t, step_s >= 0 ? step_s : (double)header->slot_ns * header->layout.slots / 1e9);
        t->cycle.stamp.cycle += t->cycle_count == 0 ? t->first_cycle : 0;
        thing *things = memcpy(adx_alloc(t->count + 1, sizeof *things), t->things, t->count * sizeof *things);
        t->cycles[t->cycle_count++] = (aired_cycle){things, t->count, t->cycle.stamp.cycle, t->slots};
        for (uint32_t slot = 0; slot < adx_cycle_header(&t->cycle)->layout.slots; slot++, t->slots++)
            adx_edition_bucket(&t->cycle.shared->edition, &t->cycle.stamp, &t->seal, slot,
                               adx_buffer_extend(&t->bytes, t->settings->bucket));
    }
}

void tape_restart(tape *t)
{
    adx_edition_release(t->cycle.shared);
    t->cycle = (adx_cycle){.stamp.run = t->cycle.stamp.run};
    adx_station_begin_run(t->station);
}

uint8_t *tape_bucket(const tape *t, uint32_t slot)
{
    return t->bytes.bytes + (size_t)slot * t->settings->bucket;
}

static void on_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    play *p = context;
    check_answer(p, query, answer);
    p->answers++;
    p->complete += answer->status == AIRDEX_OK;
    p->tuning += answer->cost.tuning;
    p->last = *answer;
}

static void locate(void *context, uint32_t cycles, double *x, double *y)
{
    play *p = context;
    (void)cycles;
    bool globe = adx_is_globe(&p->tape->store->space);
    if (below(2)) {
        p->query.x += between(-p->roam, p->roam);
        p->query.y += between(-p->roam, p->roam);
    }
    *x = p->query.x = globe ? remainder(p->query.x, 360) : p->query.x;
    *y = p->query.y = globe ? fmax(-90, fmin(90, p->query.y)) : p->query.y;
}

static void hear_tape(play *p, airdex_client *client)
{
    for (airdex_wake wake; airdex_client_next(client, &wake); p->listens++) {
        uint8_t bucket[AIRDEX_BUCKET_MAX];
        uint32_t slot = wake.at - p->tick_offset;
        size_t size = p->tape->settings->bucket;
        CHECK(slot >= p->now);
        if (slot >= p->tape->slots)
            break;
        p->now = slot + 1;
        memcpy(bucket, tape_bucket(p->tape, slot), size);
        size = p->tamper ? p->tamper(p, slot, bucket, size) : size;
        if (size == 0 || slot - p->lose_from < p->lose_count || (p->loss > 0 && between(0, 1) < p->loss)) {
            airdex_client_miss(client, wake.at + 1);
            continue;
        }
        airdex_status status = airdex_client_hear(client, bucket, size, wake.at + 1);
        p->status = status ? status : p->status;
    }
    if (!p->query.follow)
        airdex_client_end(client);
    p->counters = airdex_client_counters(client);
}

void tape_play(const tape *t, play *p)
{
    static void *unpacker;
    airdex_query_options *options = &p->query;
    unpacker = unpacker ? unpacker : adx_unpacker_new();
    p->tape = t;
    p->now = p->start;
    p->client.formats = p->client.formats ? p->client.formats : airdex_format_list();
    p->client.unpack = p->client.unpack ? p->client.unpack : adx_unpack;
    p->client.unpacker = unpacker;
    if (options->max_results == 0)
        options->max_results = options->kind == AIRDEX_NEAREST && !p->filter ? options->k : t->count + 1;
    options->record_size = options->record_size ? options->record_size : 48;
    options->answered = on_answer;
    options->locate = p->roam > 0 ? locate : NULL;
    options->context = p;

    /* Exactly what the header asks for, and at an odd address, so that a sanitiser sees any byte beyond. */
    size_t sizes[] = {AIRDEX_CLIENT_SIZE(32),
                      AIRDEX_QUERY_SIZE(options->max_results, options->record_size, options->follow) + p->work +
                          (p->filter ? AIRDEX_FEATURE_SIZE : 0)};
    uint8_t *memory[] = {malloc(sizes[0] + 1), malloc(sizes[1] + 1)};
    airdex_client *client;
    airdex_query *query;
    CHECK_EQUAL(airdex_client_init(&client, memory[0] + 1, sizes[0], &p->client), AIRDEX_OK);
    CHECK_EQUAL(airdex_query_init(&query, memory[1] + 1, sizes[1], options), AIRDEX_OK);
    if (p->filter)
        CHECK_EQUAL(airdex_query_filter(query, p->filter), AIRDEX_OK);
    CHECK_EQUAL(airdex_client_ask(client, query, p->start + p->tick_offset), AIRDEX_OK);
    hear_tape(p, client);
    CHECK(options->follow || p->answers == 1);
    free(memory[0]);
    free(memory[1]);
}

airdex_query_options any_query(const tape *t, airdex_box box)
{
    bool globe = adx_is_globe(&t->store->space);
    thing at = draw_thing(t, box);
    thing other = draw_thing(t, box);
    airdex_query_options query = {.kind = (airdex_kind)below(AIRDEX_BOX + 1), .x = at.x, .y = at.y};
    query.k = query.kind == AIRDEX_NEAREST ? 1 + below(1U << below(6)) : 0;
    query.size_m = between(0, 0.3) * (box.y1 - box.y0) * (globe ? 111000 : 1);
    query.box = (airdex_box){globe ? at.x : fmin(at.x, other.x), fmin(at.y, other.y),
                             globe ? other.x : fmax(at.x, other.x), fmax(at.y, other.y)};
    return query;
}
