/* Continuous queries and changing worlds, for every format. */
#include "tests/support/tape.h"

static const airdex_box town = {0, 0, 20000, 20000};

static tape *stirred(const char *options, airdex_box box, uint32_t count, double share, uint32_t cycles)
{
    tape *t = tape_new(options, share > 0);
    tape_scatter(t, count, box);
    for (uint32_t i = 0; i < cycles; i++) {
        tape_record(t, 1);
        tape_stir(t, i % 4 == 3 ? 0 : share, box);
    }
    return t;
}

static play following(const tape *t, airdex_box box)
{
    play p = {any_query(t, box), .roam = below(2) * (box.y1 - box.y0) / 30, .work = below(2) * 4096UL};
    p.query.follow = true;
    test_note("kind %d at %.7f, %.7f, roaming %g, work %zu", p.query.kind, p.query.x, p.query.y, p.roam, p.work);
    return p;
}

FORMAT_TEST(one_exact_answer_a_cycle)
{
    static const double shares[] = {0, 0.01, 0.2, 1};
    for (unsigned i = 0; i < 8; i++) {
        airdex_box box = i < 4 ? town : (airdex_box){179.8, 60, 180.3, 60.3};
        tape *t = stirred(words("--bucket %u --space %s", 64U << i % 3, i < 4 ? "plane" : "globe"), box, 400,
                          shares[i % 4], 12);
        for (unsigned query = 0; query < 12; query++) {
            play p = following(t, box);
            tape_play(t, &p);
            CHECK_EQUAL(p.answers, 12);
            CHECK_EQUAL(p.complete, 12);
        }
        tape_free(t);
    }
}

FORMAT_TEST(monitors_under_loss)
{
    tape *t = stirred("--bucket 128", town, 400, 0.1, 20);
    for (unsigned query = 0; query < 60; query++) {
        play p = following(t, town);
        p.start = below(100);
        p.loss = between(0, 0.3);
        tape_play(t, &p);
        CHECK(p.answers >= 8);
    }
    tape_free(t);
}

FORMAT_TEST(a_monitor_losing_every_bucket_in_turn)
{
    tape *t = stirred("--bucket 64", town, 60, 0.2, 7);
    for (uint32_t lost = 0; lost < t->cycles[3].start; lost++) {
        play p = {{3000, 12500, .k = 3, .follow = true}, .lose_from = lost, .lose_count = 1};
        test_note("losing %u", lost);
        tape_play(t, &p);
        CHECK(p.complete >= 5 && p.last.status == AIRDEX_OK);
    }
    tape_free(t);
}

FORMAT_TEST(a_snapshot_of_a_changing_world_from_every_slot)
{
    tape *t = stirred("--bucket 64", town, 120, 0.5, 7);
    for (uint32_t start = 0; start < t->cycles[2].start; start++) {
        play p = {any_query(t, town), .start = start};
        test_note("from %u", start);
        tape_play(t, &p);
        CHECK_EQUAL(p.last.status, AIRDEX_OK);
    }
    tape_free(t);
}

FORMAT_TEST(the_world_empties_and_fills_elsewhere)
{
    tape *t = stirred("", town, 100, 0.1, 2);
    for (uint32_t i = 0; i < 100; i++)
        tape_drop(t, i);
    tape_record(t, 2);
    tape_scatter(t, 300, (airdex_box){-900000, 0, -800000, 9000});
    tape_record(t, 2);
    play p = {{3000, 12500, .k = 5, .follow = true}};
    tape_play(t, &p);
    CHECK(p.complete == 6 && p.last.results == 5);
    tape_free(t);
}

FORMAT_TEST(a_station_restarts)
{
    tape *t = stirred("--bucket 64", town, 150, 0.1, 3);
    tape_stir(t, 1, town);
    tape_restart(t);
    tape_record(t, 9);
    for (uint32_t start = 0; start < t->cycles[3].start; start += 3) {
        play p = {any_query(t, town), .start = start};
        p.query.follow = start % 2;
        test_note("from %u", start);
        tape_play(t, &p);
        CHECK(p.last.status == AIRDEX_OK && (!p.query.follow || p.last.cycle == 8));
    }
    tape_free(t);
}

FORMAT_TEST(counters_wrap)
{
    tape *t = tape_new("--bucket 64", true);
    t->first_cycle = UINT32_MAX - 70;
    tape_scatter(t, 30, town);
    for (unsigned i = 0; i < 140; i++) {
        tape_record(t, 1);
        tape_stir(t, i > 20 && i < 45 ? 0 : 0.1, town);
    }
    play p = {{3000, 12500, .k = 3, .follow = true}, .tick_offset = UINT32_MAX - t->slots / 3};
    tape_play(t, &p);
    CHECK(p.complete == 140 && p.last.cycle == 68);
    /* Outages about as long as the framing can count. */
    for (uint32_t cycles = 14; cycles < 68; cycles += cycles < 18 || cycles > 60 ? 1 : 7) {
        play out = {{3000, 12500, .k = 3, .follow = true}, .lose_from = t->cycles[10].start + 2};
        out.lose_count = t->cycles[10 + cycles].start - t->cycles[10].start;
        tape_play(t, &out);
        CHECK(out.last.status == AIRDEX_OK && out.last.cycle == 68 && out.complete >= 136 - cycles);
    }
    tape_free(t);
}

FORMAT_TEST(categories_that_change_and_loss)
{
    static const char *const filters[] = {"a", "b,c", "d", "z", "a,z"};
    tape *t = tape_new("--bucket 128", true);
    for (uint32_t i = 0; i < 400; i++)
        tape_put(t, i, (thing){between(0, 20000), between(0, 20000), 2, i % 50 ? 1 + below(7) : 0xFFF});
    for (unsigned i = 0; i < 14; i++) {
        tape_record(t, 1);
        tape_stir(t, i < 7 ? 0.15 : 0, town);
    }
    for (unsigned i = 0; i < 80; i++) {
        play p = following(t, town);
        p.query.follow = i % 2;
        p.filter = filters[i % COUNT(filters)];
        p.loss = i % 4 < 2 ? 0 : 0.1;
        tape_play(t, &p);
        CHECK(p.loss > 0 || p.last.status == AIRDEX_OK);
        CHECK(p.loss > 0 || p.last.absent_categories == (p.filter[0] == 'z' ? 1U : strchr(p.filter, 'z') ? 2U : 0));
    }
    tape_free(t);
}

FORMAT_TEST(a_still_client_in_a_still_world_hears_a_bucket_a_cycle)
{
    tape *t = stirred("", town, 1000, 0, 10);
    play p = {{3000, 12500, .k = 4, .follow = true}};
    tape_play(t, &p);
    /* A format that moves searches afresh, but in an edition that stands. */
    if (adx_config_moves(t->host.config))
        CHECK_EQUAL(t->cycle.stamp.age, 9);
    else
        CHECK_EQUAL(p.last.cost.tuning, 1);
    tape_free(t);
}
