/* What answers cost. A wrong line in a builder or a search often leaves every answer right, and only makes clients hear
 * or wait more. These totals are from the simulator, which checks each answer against brute force. A change that is
 * meant to alter one must alter it here too, and its commit says why. */
#include "channel_sim/model/clients/run.h"
#include "channel_sim/model/setup/options.h"
#include "tests/support/check.h"

static const struct {
    const char *options;
    unsigned cycle_buckets, tuning, latency, results, incomplete;
} works[] = {
    {"towns:3000 --knn 4", 168, 150, 3164, 120, 0},
    {"towns:3000 --knn 20 --bucket 64 --record 24 --loss 0.1", 2298, 991, 133473, 600, 0},
    {"skew:20000 --window 3000 --bucket 128 --places objects", 2357, 3404, 46335, 37957, 0},
    {"towns:3000 --knn 3 --relations 12 --category r2,r7", 336, 283, 9297, 90, 0},
    {"towns:8000 --radius 6000 --relations 40 --category r30 --bucket 96", 3305, 1311, 121021, 449, 0},
    {"towns:2000 --knn 4 --record 64 --cycles 8 --object-agility 0.2 --client-agility 0.5", 696, 935, 70808, 960, 0},
    {"towns:2000 --radius 1500 --cycles 8 --client-agility 1 --client-speed 200 --places objects", 116, 705, 12387,
     3724, 0},
    {"towns:2000 --knn 4 --cycles 8 --object-agility 0.02 --client-agility 0.5 --loss 0.1 --memory 0", 119, 1063, 12269,
     960, 21},
    {"towns:3000 --knn 8 --compress", 131, 166, 2645, 240, 0},
    {"towns:3000 --radius 9000 --count", 168, 266, 1922, 7839, 0},
    {"towns:3000 --hotspots 3 --cell 2000 --window 20000", 168, 356, 2011, 11898, 0},
    {"towns:3000 --trip r1,r2,r3 --relations 5", 302, 586, 10406, 90, 0},
    {"towns:3000 --radius 500 --ahead 60 --max-speed 30 --places objects", 168, 335, 3386, 3138, 0},
    {"towns:5000 --overview 12", 269, 780, 7796, 360, 0},
    {"towns:5000 --overview 4 --radius 15000 --relations 4 --category r1", 477, 1785, 14056, 120, 0},
    {"towns:3000 --knn 4 --unknown 0,0,9000,9000 --unknown 20000,20000,30000,45000 --unknown 40000,100,41000,7000 "
     "--bucket 64",
     1107, 385, 25791, 120, 8},
    {"towns:3000 --knn 4 --index bgi", 166, 370, 6110, 120, 0},
    {"towns:3000 --window 4000 --index bgi --narrow --bucket 96", 343, 333, 11111, 693, 0},
    {"towns:2000 --knn 4 --index bgi --cycles 8 --object-agility 0.1 --client-agility 0.5", 112, 1639, 13976, 960, 0},
    {"towns:2000 --radius 1500 --index bgi --cycles 8 --client-agility 1 --places objects", 112, 2040, 15915, 8657, 0},
    {"towns:3000 --knn 6 --index hci --bucket 128", 474, 639, 18604, 180, 0},
    {"towns:3000 --window 4000 --index hci --narrow", 137, 282, 4781, 693, 0},
    {"towns:3000 --knn 6 --index dsi --bucket 128", 496, 1517, 8339, 180, 0},
    {"towns:3000 --window 4000 --index dsi --loss 0.1", 303, 410, 10403, 693, 0},
    {"towns:500 --knn 2 --index flat", 40, 1074, 1284, 60, 0},
    {"towns:3000 --window 9000 --stations 6 --plan area", 106, 767, 1991, 3132, 30},
    {"towns:3000 --knn 30 --stations 6 --plan site --switch 3", 106, 848, 3306, 900, 29},
    {"towns:3000 --knn 9 --stations 6 --plan area --cycles 3 --loss 0.1", 106, 1286, 4178, 810, 87},
    {"uniform:200 --join uniform:5000 --join towns:5000 --within 400", 563, 5528, 23151, 1020, 0},
    {"towns:1000 --knn 4 --rate 38400 --duty 10 --drift 100 --loss 0.2 --burst 8", 62, 246, 1902, 120, 0},
    {"fleet:300 --index motion --knn 4 --rate 2400 --cycles 8 --places movers", 11, 862, 2010, 960, 0},
    {"fleet:300 --index motion --knn 4 --rate 2400 --cycles 6 --every 90 --budget 5 --loss 0.1", 11, 701, 1490, 705,
     40},
    {"fleet:300 --index motion --knn 2 --rate 2400 --wait-details", 11, 129, 391, 60, 0},
    {"fleet:5000 --index motion --radius 2000 --bucket 96 --at 60 --places movers", 604, 552, 19252, 742, 0},
    {"fleet:900 --index motion --knn 3 --relations 6 --category r4 --short-ids --hold 3", 76, 365, 1640, 90, 0},
    {"fleet:900 --index motion --approach 500 --ahead 300 --speed 9 --course 70 --places movers", 30, 239, 1182, 178,
     0},
    {"fleet:900 --index motion --approach 300 --ahead 600 --cautious --rate 9600 --cycles 6", 30, 2776, 5296, 3606, 0},
    {"fleet:900 --index motion --knn 1 --timeline --ahead 200", 30, 256, 1199, 95, 0},
    {"fleet:600 --index motion --trail 300 --past 300 --radius 900 --rate 9600 --places movers", 38, 405, 5850, 282, 0},
    {"fleet:600 --index motion --trail 600 --past 400 --knn 3 --rate 9600 --cycles 4 --client-speed 20", 35, 2016, 7754,
     515, 0},
    {"fleet:900 --index motion --knn 4 --lifetime 60 --travel-speed 10", 30, 223, 997, 120, 0},
    {"fleet:2000 --index motion --confidence-column sure --likely 0.02", 80, 308, 2712, 117, 0},
    {"fleet:2000 --index motion --confidence-column sure --likely 0.7 --radius 5000 --bucket 96", 289, 945, 10626, 982,
     0},
    {"fleet:2000 --index motion --overview 9", 70, 390, 3042, 270, 0},
};

TEST(no_work_costs_other_than_it_did)
{
    for (size_t i = 0; i < COUNT(works); i++) {
        adx_figures figures;
        adx_fault fault = {""};
        adx_sim_options options = adx_sim_options_of(words("--clients 30 --seed 1 --threads 1 %s", works[i].options));
        test_note("%s", works[i].options);
        if (!adx_sim_options_check(&options, &fault) || !adx_simulate(&options, NULL, &figures, &fault))
            test_fail(fault.text, __FILE__, __LINE__);
        double answers = (double)figures.answers;
        CHECK_EQUAL(figures.wrong, 0);
        CHECK_EQUAL(figures.cycle_buckets, works[i].cycle_buckets);
        CHECK_NEAR(figures.measures[ADX_TUNING].mean * answers, works[i].tuning, 0.9);
        CHECK_NEAR(figures.measures[ADX_LATENCY].mean * answers, works[i].latency, 0.9);
        CHECK_NEAR(figures.measures[ADX_RESULTS].mean * answers, works[i].results, 0.9);
        CHECK_EQUAL(figures.incomplete, works[i].incomplete);
    }
}
