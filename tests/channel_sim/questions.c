/* Questions about time and doubt. The simulator's oracle holds each answer against brute force. */
#include "channel_sim/model/clients/run.h"
#include "channel_sim/model/setup/options.h"
#include "platform/geo/metres.h"
#include "tests/support/check.h"

#include <unistd.h>

static const char *const questions[] = {
    "--approach 800 --ahead 300",
    "--approach 300 --ahead 900 --speed 12 --course 200",
    "--approach 500 --ahead 0",
    "--approach 300 --ahead 600 --cautious",
    "--approach 400 --ahead 100 --cautious --soonest --speed 9 --course 100",
    "--knn 3 --ignore 1 --ignore 7 --ignore 12",
    "--knn 1 --timeline --ahead 300",
    "--knn 1 --timeline --ahead 120 --speed 8 --course 30",
    "--trail 300 --past 300 --radius 900",
    "--trail 600 --past 200 --knn 3",
    "--trail 300 --past 300 --knn 1 --timeline",
    "--knn 4 --lifetime 60 --travel-speed 10",
    "--knn 1 --lifetime 0.01 --travel-speed 300",
    "--confidence-column sure --likely 0.05",
    "--confidence-column sure --likely 0.6 --radius 3000",
    "--overview 6",
    "--overview 3 --window 9000",
};

static adx_figures simulate(const char *question, const char *more)
{
    char line[512];
    adx_figures figures;
    adx_fault fault = {""};
    snprintf(line, sizeof line, "--index motion --clients 25 --threads 1 --seed %u %s %s", below(1000), question, more);
    adx_sim_options options = adx_sim_options_of(line);
    test_note("%s", line);
    if (!adx_sim_options_check(&options, &fault) || !adx_simulate(&options, NULL, &figures, &fault))
        test_fail(fault.text, __FILE__, __LINE__);
    CHECK(figures.wrong == 0 && figures.answers > 0);
    return figures;
}

TEST(every_question_is_complete_and_right_as_a_snapshot_and_continuously)
{
    static const char *const settings[] = {
        "fleet:300 --rate 9600 --places movers",
        "fleet:200 --rate 4800 --bucket 96 --cycles 8 --clients 10 --client-speed 40 --places movers",
        "fleet:300 --rate 9600 --relations 4 --category r1,r3 --hold 2",
        "fleet:60 --rate 2400 --bucket 128 --cycles 12 --clients 10 --every 30",
    };
    for (unsigned q = 0; q < COUNT(questions); q++)
        for (unsigned s = 0; s < COUNT(settings); s++)
            CHECK_EQUAL(simulate(questions[q], settings[s]).incomplete, 0);
}

TEST(under_loss_and_outside_the_area_a_question_says_what_it_lacks)
{
    static const char *const settings[] = {
        "fleet:300 --rate 9600 --places movers --loss 0.4 --cycles 8 --clients 10",
        "fleet:300 --rate 9600 --bucket 64 --budget 4",
        "fleet:300 --rate 9600 --unknown 0,0,9000,9000 --places uniform --clients 120",
    };
    for (unsigned q = 0; q < COUNT(questions); q++)
        for (unsigned s = 0; s < COUNT(settings); s++)
            CHECK(simulate(questions[q], settings[s]).incomplete > 0);
}

TEST(questions_are_right_in_the_least_memory)
{
    for (unsigned q = 0; q < COUNT(questions); q++) {
        adx_figures figures = simulate(questions[q], "fleet:3000 --rate 100000 --bucket 64 --memory 0 --clients 10");
        CHECK(figures.incomplete <= figures.answers / 2);
    }
}

/* With so little memory the frontier's spans are merged, and nodes are heard again. */
TEST(no_object_is_counted_twice_in_the_least_memory)
{
    static const char *const queries[] = {"--knn 30", "--knn 200", "--radius 9000 --count"};
    for (unsigned q = 0; q < COUNT(queries); q++) {
        simulate(queries[q], "fleet:6000 --rate 1e6 --bucket 64 --memory 0 --clients 40 --loss 0.1 --step 0");
        CHECK(simulate(queries[q], "fleet:6000 --rate 1e6 --bucket 64 --memory 0 --clients 40").incomplete < 10);
    }
}

/* Writes ten minutes of 150 objects that go straight, within 15 km of a place. */
static void write_trace_on_globe(const char *path, double lon, double lat)
{
    FILE *file = fopen(path, "w");
    CHECK(file);
    fputs("id,time,lon,lat,speed,course,sure\n", file);
    for (unsigned object = 0; object < 150; object++) {
        adx_spot at = adx_spot_shifted((adx_spot){lon, lat}, between(-15000, 15000), between(-15000, 15000), true);
        double speed = object % 5 ? between(2, 25) : 0;
        double course = between(0, 359);
        adx_vector step = adx_vector_along(30 * speed, course);
        for (unsigned second = 0; second <= 900; second += 30, adx_globe_shift(&at.x, &at.y, step))
            fprintf(file, "%u,%u,%.7f,%.7f,%.2f,%.1f,%.1f\n", object, 1700000000 + second, remainder(at.x, 360), at.y,
                    speed, course, 0.1 * (1 + object % 10));
    }
    CHECK(fclose(file) == 0);
}

TEST(every_question_is_right_in_the_south_across_the_antimeridian_and_near_a_pole)
{
    static const double places[][2] = {{-68.3, -64.8}, {179.99, -16.8}, {-179.9, 65.5}, {30, 86}, {100, -86}};
    char path[] = "/tmp/airdex-globe-XXXXXX";
    CHECK(close(mkstemp(path)) == 0);
    for (unsigned p = 0; p < COUNT(places); p++) {
        char world[256];
        write_trace_on_globe(path, places[p][0], places[p][1]);
        snprintf(world, sizeof world, "%s --speed-unit m/s --begin 1700000620 --rate 9600 --places objects", path);
        for (unsigned q = 0; q < COUNT(questions); q++)
            CHECK_EQUAL(simulate(questions[q], world).incomplete, 0);
        CHECK_EQUAL(simulate("--approach 1500 --ahead 900 --speed 15 --course 80", world).incomplete, 0);
    }
    CHECK(remove(path) == 0);
}

TEST(the_directory_prunes_a_question_to_about_what_the_nearest_costs)
{
    static const char world[] = "skew:20000 --confidence-column sure --clients 200 --seed 1";
    double nearest = simulate("--knn 4", world).measures[ADX_TUNING].mean;
    CHECK(simulate("--knn 4 --lifetime 600 --travel-speed 10", world).measures[ADX_TUNING].mean < 2 * nearest);
    CHECK(simulate("--likely 0.05", world).measures[ADX_TUNING].mean < 2 * nearest);
    CHECK(simulate("--approach 100 --ahead 60", world).measures[ADX_TUNING].mean < 2 * nearest);
}

TEST(an_overview_is_right_on_pack_too)
{
    static const char *const settings[] = {"--overview 1", "--overview 16", "--overview 40 --radius 9000",
                                           "--overview 5 --relations 6 --category r2", "--overview 8 --cycles 3"};
    for (unsigned s = 0; s < COUNT(settings); s++) {
        CHECK_EQUAL(simulate(settings[s], "towns:5000 --index pack").incomplete, 0);
        CHECK_EQUAL(simulate(settings[s], "towns:12 --index pack").incomplete, 0);
    }
}

/* A fleet drives for as long as its trails are before the run, so only a short trail leaves it the same fleet. */
TEST(trails_and_confidences_take_air_only_when_asked_for)
{
    for (unsigned objects = 900; objects <= 1100; objects += 25) {
        char world[128];
        snprintf(world, sizeof world, "fleet:%u --rate 9600 --cycles 8 --step 5 --clients 40 --places movers --seed 1",
                 objects);
        adx_figures plain = simulate("--knn 4", world);
        adx_figures trailed = simulate("--knn 4 --trail 60", world);
        CHECK(trailed.cycle_buckets > plain.cycle_buckets);
        CHECK(simulate("--knn 4 --confidence-column sure", world).cycle_buckets > plain.cycle_buckets);
        CHECK(trailed.measures[ADX_TUNING].mean < 1.1 * plain.measures[ADX_TUNING].mean);
    }
}

/* Of 300 ships a tenth are under way at any time, and now and then one starts, stops or falls silent. */
static void write_harbour(const char *path)
{
    FILE *file = fopen(path, "w");
    CHECK(file);
    fputs("id,time,lon,lat,speed,course,sure,kind\n", file);
    for (unsigned ship = 0; ship < 300; ship++) {
        adx_spot at = adx_spot_shifted((adx_spot){179.99, -40}, between(-12000, 12000), between(-12000, 12000), true);
        double course = between(0, 359);
        bool moves = ship % 10 == 0;
        for (unsigned second = ship % 30; second <= 1200 && below(400) > 0; second += 30) {
            moves = moves ? below(20) > 0 : below(200) == 0;
            fprintf(file, "%u,%u,%.7f,%.7f,%d,%.1f,%.1f,r%u\n", ship, 1700000000 + second, remainder(at.x, 360), at.y,
                    9 * moves, course, 0.1 * (1 + ship % 10), ship % 4);
            adx_globe_shift(&at.x, &at.y, adx_vector_along(270 * moves, course));
        }
    }
    CHECK(fclose(file) == 0);
}

TEST(every_question_is_right_across_the_lanes)
{
    static const char *const queries[] = {"--knn 5",
                                          "--radius 3000",
                                          "--radius 6000 --count",
                                          "--radius 9000 --hotspots 2 --cell 2000",
                                          "--window 5000",
                                          "--radius 1000 --ahead 120 --max-speed 10",
                                          "--category-column kind --trip r1,r2"};
    static const char *const settings[] = {
        "--cycles 12 --bucket 96 --client-speed 40 --loss 0.1",
        "--cycles 8 --bucket 64 --memory 0",
        "--category-column kind --category r1,r3 --hold 2 --bucket 128",
        "--cycles 8 --every 30 --unknown -179.99,-40.02,-179.95,-39.98",
    };
    char path[] = "/tmp/airdex-harbour-XXXXXX";
    char world[256];
    CHECK(close(mkstemp(path)) == 0);
    write_harbour(path);
    for (unsigned q = 0; q < COUNT(questions) + COUNT(queries); q++) {
        const char *question = q < COUNT(questions) ? questions[q] : queries[q - COUNT(questions)];
        for (unsigned s = q % 2; s <= COUNT(settings); s += 2) {
            bool is_plain = s == COUNT(settings);
            if (!is_plain && strstr(question, "--trip"))
                continue;
            snprintf(world, sizeof world,
                     "%s --index lanes --speed-unit m/s --ttl 100 --begin 1700000620 --rate 4800 --places objects "
                     "--clients 4 %s",
                     path, is_plain ? "--cycles 8 --bucket 128" : settings[s]);
            simulate(question, world);
        }
    }
    CHECK(remove(path) == 0);
}
