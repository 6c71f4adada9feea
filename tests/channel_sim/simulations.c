/* Whole simulations, in which the oracle checks every answer. */
#include "channel_sim/model/clients/run.h"
#include "channel_sim/model/setup/options.h"
#include "tests/support/check.h"

static adx_figures simulate(const char *line)
{
    char whole[1024];
    adx_figures figures;
    adx_fault fault = {""};
    snprintf(whole, sizeof whole, "--index %s --clients 40 --threads 1 --seed %u %s", test_format, below(1000), line);
    adx_sim_options options = adx_sim_options_of(whole);
    test_note("%s", whole);
    if (!adx_sim_options_check(&options, &fault) || !adx_simulate(&options, NULL, &figures, &fault))
        test_fail(fault.text, __FILE__, __LINE__);
    CHECK(figures.wrong == 0 && figures.answers > 0);
    return figures;
}

static double mean(const char *line, adx_measure measure)
{
    adx_figures figures = simulate(line);
    CHECK_EQUAL(figures.incomplete, 0);
    return figures.measures[measure].mean;
}

/* With one record wanted: half a segment to the next index, and then half a cycle. */
TEST(latency_agrees_with_the_one_m_formula)
{
    for (unsigned m = 1; m <= 16; m *= 2) {
        adx_figures f =
            simulate(words("uniform:4000 --index bgi --record 240 --grid 16 --knn 1 --clients 6000 --m %u", m));
        double index = ((double)f.cycle_buckets - 4000) / m;
        double cycle = m * index + 4000;
        CHECK_NEAR(index, 1 + 5 + 134, 0); /* the header, 256 counts and 4,000 positions */
        CHECK_NEAR(f.measures[ADX_LATENCY].mean, (cycle / m + cycle + index) / 2, cycle * 0.02);
    }
}

TEST(the_same_seed_gives_the_same_figures_on_any_threads)
{
    static const char line[] = "towns:500 --knn 3 --cycles 5 --object-agility 0.5 --client-agility 0.5 --loss 0.1";
    adx_figures one = simulate(words("%s --seed 4", line));
    adx_figures three = simulate(words("%s --seed 4 --threads 3", line));
    for (int i = 0; i < ADX_MEASURES; i++)
        CHECK(one.measures[i].mean == three.measures[i].mean && one.measures[i].p99 == three.measures[i].p99);
    CHECK(simulate(words("%s --seed 5", line)).measures[ADX_LATENCY].mean != one.measures[ADX_LATENCY].mean);
}

TEST(bursts_have_their_share_and_length)
{
    adx_channel_options options = {.loss = 0.2, .burst = 8};
    adx_fading fading = {test_random};
    double lost = 0;
    double bursts = 0;
    for (uint64_t slot = 0, before = 0; slot < 1000000; slot++) {
        bool loses = adx_fading_loses(&fading, &options, slot);
        lost += loses;
        bursts += loses && !before;
        before = loses;
    }
    CHECK_NEAR(lost / 1e6, 0.2, 0.01);
    CHECK_NEAR(lost / bursts, 8, 0.3);
}

TEST(energy_is_time_on_air_and_waking)
{
    static const char line[] = "uniform:2000 --knn 4 --seed 1 --rate 2048 --receive-ma 10 --volts 2 --sleep-ua 0";
    adx_figures instant = simulate(words("%s --wake-ms 0", line)); /* a bucket takes a second, and 20 mJ */
    CHECK_NEAR(instant.measures[ADX_ENERGY].mean, 20 * instant.measures[ADX_TUNING].mean, 0.01);
    double waking = mean(words("%s --wake-ms 100", line), ADX_ENERGY) - instant.measures[ADX_ENERGY].mean;
    CHECK(waking > 3 * 2 && waking <= 2 * instant.measures[ADX_TUNING].mean);
}

TEST(a_duty_cycle_costs_a_monitor_little_more_for_each_answer)
{
    static const char line[] = "towns:600 --knn 4 --cycles 20 --object-agility 0.5 --lora 7,125 --seed 1";
    double always_on_mj = mean(line, ADX_ENERGY);
    CHECK_NEAR(mean(words("%s --duty 10 --drift 40", line), ADX_ENERGY) / always_on_mj, 1.05, 0.1);
    CHECK_NEAR(mean(words("%s --duty 1 --drift 40", line), ADX_ENERGY) / always_on_mj, 1.2, 0.25);
    CHECK(mean(words("%s --duty 10 --jitter 200", line), ADX_ENERGY) > 1.5 * always_on_mj);
    CHECK(mean("towns:600 --knn 4 --lora 9,125 --duty 1 --drift 40", ADX_RESULTS) == 4);
}

FORMAT_TEST(drifting_clocks_that_wrap)
{
    static const char *const rates[] = {"--rate 1200 --bucket 64", "--rate 2000000",
                                        "--rate 2000000 --tick-hz 16000000"};
    for (size_t i = 0; i < COUNT(rates); i++) {
        CHECK(mean(words("towns:1500 --knn 4 --drift 100 %s", rates[i]), ADX_RESULTS) == 4);
        CHECK(mean(words("towns:800 --knn 4 --drift 100 --cycles 6 --object-agility 0.3 %s", rates[i]), ADX_RESULTS) ==
              4);
        simulate(words("towns:800 --radius 900 --drift 100 --cycles 6 --recompute --loss 0.1 --burst 20 %s", rates[i]));
    }
}

FORMAT_TEST(counts_hotspots_look_ahead_and_trips)
{
    static const char *const queries[] = {"--radius 9000 --count",
                                          "--window 9000 --count --category r2",
                                          "--hotspots 5 --cell 2000",
                                          "--radius 500 --ahead 60 --max-speed 30",
                                          "--trip r1",
                                          "--trip r1,r5,r3",
                                          "--knn 5 --category r1,r2"};
    for (size_t i = 0; i < COUNT(queries); i++) {
        const char *line = "towns:600 --relations 6 --places objects --clients 12 --bucket 128";
        CHECK_EQUAL(simulate(words("%s %s", line, queries[i])).incomplete, 0);
        simulate(words("%s %s --loss 0.2", line, queries[i]));
        simulate(words("%s %s --cycles 4 --object-agility 0.3 --client-agility 0.5 --loss 0.05", line, queries[i]));
    }
}

FORMAT_TEST(overlapping_stations_give_one_answer_under_every_plan)
{
    static const char *const plans[] = {"all", "site", "area"};
    for (unsigned query = 0; query < 2; query++) {
        double results[3];
        for (size_t i = 0; i < COUNT(plans); i++) {
            char line[200];
            snprintf(line, sizeof line, "towns:1500 --stations 5 --coverage 0.4 --clients 10 --seed 3 --plan %s %s",
                     plans[i], query ? "--knn 20" : "--window 6000");
            results[i] = simulate(line).measures[ADX_RESULTS].mean;
            CHECK(results[i] > 0 && results[i] == results[0]);
            simulate(words("%s --loss 0.15 --switch 3 --drift 50", line));
            simulate(words("%s --memory 0 --cycles 3 --client-speed 300", line));
        }
    }
}

/* The judge refuses AIRDEX_UNCOVERED where some station knows of an object. */
FORMAT_TEST(a_station_unheard_by_the_deadline_is_not_a_gap_in_coverage)
{
    static const char line[] = "uniform:700 --radius 6000 --stations 4 --coverage 0.6 --plan all --deadline 0.05";
    CHECK(simulate(words("%s --seed 6147 --drift 500", line)).incomplete > 0);
}

FORMAT_TEST(joins_of_two_to_six_channels)
{
    char line[300] = "towns:200 --within 700 --clients 4 --bucket 128";
    for (unsigned channels = 2; channels <= AIRDEX_JOIN_MAX; channels++) {
        snprintf(line + strlen(line), 30, " --join uniform:%u", channels % 2 ? 1500 : 3000);
        CHECK(mean(line, ADX_RESULTS) > 0);
        simulate(words("%s --window 20000 --loss 0.1 --drift 100", line));
    }
}

TEST(pack_tunes_less_than_bgi_and_waits_less_than_dsi)
{
    static const char *const worlds[] = {"towns:6000", "skew:20000 --places objects", "uniform:300 --knn 32",
                                         "towns:300 --bucket 1024"};
    for (size_t i = 0; i < COUNT(worlds); i++) {
        adx_figures figures[3];
        for (unsigned f = 0; f < 3; f++)
            figures[f] = simulate(words("--knn 4 --record 128 --clients 1500 --seed 1 %s --index %s", worlds[i],
                                        f ? f == 1 ? "bgi" : "dsi" : "pack"));
        CHECK(figures[0].measures[ADX_INDEX_TUNING].mean < figures[1].measures[ADX_INDEX_TUNING].mean);
        CHECK(figures[0].measures[ADX_LATENCY].mean < figures[i == 1 ? 2 : 1].measures[ADX_LATENCY].mean);
    }
}

FORMAT_TEST(a_monitor_beats_recomputing_over_still_objects)
{
    static const char line[] = "towns:3000 --knn 4 --cycles 10 --client-agility 0.5 --seed 1";
    double share = mean(line, ADX_TUNING) / mean(words("%s --recompute", line), ADX_TUNING);
    /* A format that moves searches afresh for each answer. */
    CHECK(adx_format_named(test_format)->reader->moving ? share == 1 : share < 0.8);
}

TEST(packs_monitor_costs_no_more_than_recomputing_when_everything_moves)
{
    static const char line[] = "towns:3000 --knn 4 --cycles 10 --object-agility 1 --client-agility 1 --seed 1";
    CHECK(mean(line, ADX_TUNING) <= 1 + mean(words("%s --recompute", line), ADX_TUNING));
}
