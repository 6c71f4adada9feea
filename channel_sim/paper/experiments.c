/* Figures 15 to 34 of Mouratidis, Bakiras and Papadias, and experiments on what Airdex adds. */
#include "channel_sim/paper/paper.h"

#define REAL "REAL --record 128 --grid 16 "
#define SKEW "skew:100000 --record 128 --grid 64 "
#define KNN "--knn 4 "
#define RANGE "--window 7071 "
#define ROAMING "--client-agility 0.5 "
#define MOVING ROAMING "--object-agility 0.5 --dirty-grid 256 "
#define LOSSY "--spare-records "
#define STATIONS "POINTS --stations 20 --keep id --record 128 "
#define FLEET "fleet:300 --places movers --knn 4 --bucket 255 "
#define JOINED "--join uniform:100000 "

#define PACK "#d95f02"
#define BLUE "#1f63a8"
#define SKY "#6baed6"
#define SAND "#b8860b"
#define GREEN "#1b9e77"
#define VIOLET "#7560b3"

enum { BGI, HCI, DSI };
enum { MONITOR, RECOMPUTE };
enum { ALL, SITE, AREA };

// clang-format off
static const adx_series grids[] = {
    {"BGI", "--index bgi", BLUE}, {"pack", "--index pack", PACK, .level = true},
    {"narrow BGI", "--index bgi --narrow", SKY}, {0}};
static const adx_series indexes[] = {
    {"BGI", "--index bgi", BLUE}, {"HCI", "--index hci", GREEN}, {"DSI", "--index dsi", VIOLET},
    {"pack", "--index pack", PACK}, {"narrow BGI", "--index bgi --narrow", SKY}, {0}};
static const adx_series monitors[] = {
    {"BGI monitor", "--index bgi", BLUE}, {"BGI recomputed", "--index bgi --recompute", BLUE, true},
    {"pack monitor", "--index pack", PACK}, {"pack recomputed", "--index pack --recompute", PACK, true},
    {"pack, least memory", "--index pack --memory 0", SAND}, {0}};
static const adx_series monitors_alone[] = {
    {"BGI monitor", "--index bgi", BLUE}, {"pack monitor", "--index pack", PACK},
    {"pack, least memory", "--index pack --memory 0", SAND}, {0}};
static const adx_series movers[] = {
    {"BGI", "--index bgi", BLUE}, {"pack", "--index pack", PACK}, {"motion", "--index motion", GREEN}, {0}};
static const adx_series rates[] = {
    {"BGI, 384 kbit/s", "--index bgi --rate 384000", BLUE, true}, {"BGI, 2 Mbit/s", "--index bgi", BLUE},
    {"pack, 384 kbit/s", "--index pack --rate 384000", PACK, true}, {"pack, 2 Mbit/s", "--index pack", PACK}, {0}};
static const adx_series relations[] = {
    {"pack, one index", "--index pack", PACK}, {"pack, one a relation", "--index pack --separate", PACK, true},
    {"BGI, one a relation", "--index bgi --separate", BLUE, true}, {0}};
static const adx_series plans[] = {
    {"pack, all", "--plan all", VIOLET}, {"pack, site", "--plan site", GREEN}, {"pack, area", "--plan area", PACK}, {0}};
static const adx_series joins[] = {
    {"pack", "--index pack", PACK}, {"BGI", "--index bgi", BLUE},
    {"pack, every bucket", "--index pack", PACK, true, .whole = true}, {0}};

static const adx_axis by_grid = {"cells a side", "--grid ", "8|16|32|64|128", true};
static const adx_axis by_bucket = {"bucket, bytes", "--bucket ", "64|128|256|512|1024", true};
static const adx_axis by_area = {"window, km²", "--window ", "12.5=3536|25=5000|50=7071|100=10000|200=14142|400=20000", true};
static const adx_axis by_k = {"k", "--knn ", "1|2|4|8|16|32", true};
static const adx_axis by_size = {"thousand objects", "skew:", "10=10000|50=50000|100=100000|150=150000|200=200000"};
static const adx_axis by_client_agility = {"client agility", "--client-agility ", "0|0.25|0.5|0.75|1"};
static const adx_axis by_client_speed = {"client speed, km/h", "--client-speed ", "5|25|125", true};
static const adx_axis by_dirty_grid = {"dirty cells a side", "--dirty-grid ", "16|32|64|128|256|512", true};
static const adx_axis by_object_agility = {"object agility", "--object-agility ", "0|0.1|0.25|0.5|1"};
static const adx_axis by_object_speed = {"object speed, km/h", "--object-speed ", "5|25|125", true};
static const adx_axis by_loss = {"share of buckets lost", "--loss ", "0|0.05|0.1|0.2"};
static const adx_axis by_heavy_loss = {"share of buckets lost", "--loss ", "0|0.05|0.1|0.2|0.3"};
static const adx_axis by_rate = {"rate, bit/s", "--rate ", "600|1200|2400|4800|9600|19200", true};
static const adx_axis by_duty = {"duty, % of the time", "--duty ", "5|10|25|50|100", true};
static const adx_axis by_relations = {"relations asked for", "--category r1",
    "1=|2=,r2|5=,r2,r3,r4,r5|10=,r2,r3,r4,r5,r6,r7,r8,r9,r10|"
    "20=,r2,r3,r4,r5,r6,r7,r8,r9,r10,r11,r12,r13,r14,r15,r16,r17,r18,r19,r20", true};
static const adx_axis by_coverage = {"side of a station's area, of the extent's", "--coverage ", "0.05|0.1|0.15|0.2|0.25"};
static const adx_axis by_channels = {"channels", JOINED, "2=|4=" JOINED JOINED "|6=" JOINED JOINED JOINED JOINED};

#define TUNING_CLAIMS {{"HCI tunes 2 to 3 times BGI", 2, 3, ADX_RATIO, HCI, BGI}, {"DSI tunes about 10 times BGI", 10, 10, ADX_RATIO, DSI, BGI}}
#define RANGE_WAITS {{"HCI waits 1.5 times BGI", 1.5, 1.5, ADX_RATIO, HCI, BGI}, {"DSI waits 0.8 times BGI", 0.8, 0.8, ADX_RATIO, DSI, BGI}}
#define KNN_WAITS {{"HCI waits 2 times BGI", 2, 2, ADX_RATIO, HCI, BGI}, {"DSI waits 0.88 times BGI", 0.88, 0.88, ADX_RATIO, DSI, BGI}}
#define SAVES(low, high) {{"Recomputing tunes " #low " to " #high " times the monitor", low, high, ADX_RATIO, RECOMPUTE, MONITOR}}
#define GRID_16 {{"16 cells a side is best", 1, 1, ADX_BEST, BGI, 0, 16}}
#define DIRTY_256 {{"256 cells a side is best", 1, 1, ADX_BEST, MONITOR, 0, 256}}
#define GROWS(text, low, high) {{text, low, high, ADX_GROWTH, 0}}
#define WORSE_AT_1 {{"When every object moves, the monitor is worse than recomputing", ADX_AGREEMENT, ADX_UNBOUNDED, ADX_RATIO, MONITOR, RECOMPUTE, 1}}
#define LOSS_CLAIM {{"DSI tunes 7 to 10 times BGI", 7, 10, ADX_RATIO, DSI, BGI}}

const adx_experiment adx_experiments[] = {
    {"15", "The grid", NULL, false, {
        {"REAL, window", REAL RANGE, &by_grid, grids, ADX_INDEX_TUNING, 1, GRID_16},
        {"REAL, 4-NN", REAL KNN, &by_grid, grids, ADX_INDEX_TUNING, 1, GRID_16},
        {"REAL, window", REAL RANGE, &by_grid, grids, ADX_LATENCY, 1, GRID_16},
        {"REAL, 4-NN", REAL KNN, &by_grid, grids, ADX_LATENCY, 1, GRID_16}}},
    {"16", "Tuning by bucket size",
     "Our DSI puts as many positions behind each table as fill its bucket, so it has few frames, and a window finds "
     "many results in each. With --frame 1, a table for every object, it tunes more than 10 times BGI.", false, {
        {"REAL, window", REAL RANGE, &by_bucket, indexes, ADX_INDEX_TUNING, 1, TUNING_CLAIMS},
        {"REAL, 4-NN", REAL KNN, &by_bucket, indexes, ADX_INDEX_TUNING, 1, TUNING_CLAIMS}}},
    {"17", "Latency by bucket size",
     "Our HCI has full nodes and sends its records in Hilbert order, so its cycle is only a little longer than BGI's.", false, {
        {"REAL, window", REAL RANGE, &by_bucket, indexes, ADX_LATENCY, 1, RANGE_WAITS},
        {"REAL, 4-NN", REAL KNN, &by_bucket, indexes, ADX_LATENCY, 1, KNN_WAITS}}},
    {"18", "Tuning by selectivity", NULL, false, {
        {"REAL, window", REAL, &by_area, indexes, ADX_INDEX_TUNING, 1, TUNING_CLAIMS},
        {"REAL, kNN", REAL, &by_k, indexes, ADX_INDEX_TUNING, 1, TUNING_CLAIMS}}},
    {"19", "Latency by selectivity", NULL, false, {
        {"REAL, window", REAL, &by_area, indexes, ADX_LATENCY, 1, RANGE_WAITS},
        {"REAL, kNN", REAL, &by_k, indexes, ADX_LATENCY, 1, KNN_WAITS}}},
    {"20", "Static objects, by their number",
     "A monitor's first answer is a whole search, and every later one hears at least a header, which is how it learns "
     "that nothing changed. Both weigh on the mean, the first more so over few cycles.", true, {
        {"SKEW, window", SKEW RANGE ROAMING, &by_size, monitors, ADX_INDEX_TUNING, 10, SAVES(3, 5)},
        {"SKEW, 4-NN", SKEW KNN ROAMING, &by_size, monitors, ADX_INDEX_TUNING, 1, SAVES(6, 7)}}},
    {"21", "Static objects, by window", NULL, true, {
        {"REAL", REAL ROAMING, &by_area, monitors, ADX_INDEX_TUNING, 1, SAVES(2, 7)},
        {"SKEW", SKEW ROAMING, &by_area, monitors, ADX_INDEX_TUNING, 10, SAVES(2, 7)}}},
    {"22", "Static objects, by k", NULL, true, {
        {"REAL", REAL ROAMING, &by_k, monitors, ADX_INDEX_TUNING, 1, SAVES(2, 7)},
        {"SKEW", SKEW ROAMING, &by_k, monitors, ADX_INDEX_TUNING, 1, SAVES(2, 7)}}},
    {"23", "Static objects, by client agility", NULL, true, {
        {"REAL, 4-NN", REAL KNN, &by_client_agility, monitors, ADX_INDEX_TUNING, 1,
         {{"A client that always moves tunes 0.57 times recomputing", 0.57, 0.57, ADX_RATIO, MONITOR, RECOMPUTE, 1}}},
        {"SKEW, 4-NN", SKEW KNN, &by_client_agility, monitors, ADX_INDEX_TUNING, 1,
         {{"A client that always moves tunes 0.26 times recomputing", 0.26, 0.26, ADX_RATIO, MONITOR, RECOMPUTE, 1}}}}},
    {"24", "Static objects, by client speed",
     "The paper says \"slightly\", which we read as up to half as much again. Clients head for objects, so faster ones "
     "reach the dense parts sooner.", true, {
        {"REAL, 4-NN", REAL KNN ROAMING, &by_client_speed, monitors, ADX_INDEX_TUNING, 1, GROWS("Speed costs the monitor slightly more", 1, 1.5)},
        {"SKEW, 4-NN", SKEW KNN ROAMING, &by_client_speed, monitors, ADX_INDEX_TUNING, 1, GROWS("Speed costs the monitor slightly more", 1, 1.5)}}},
    {"25", "Moving objects, by dirty grid",
     "The paper takes the dirty grid for one bucket. Encoded, 256 × 256 cells with half the objects moving take many, "
     "and a client hears those that cover its answer.", true, {
        {"REAL, 4-NN", REAL KNN MOVING, &by_dirty_grid, grids, ADX_INDEX_TUNING, 1, DIRTY_256},
        {"SKEW, 4-NN", SKEW KNN MOVING, &by_dirty_grid, grids, ADX_INDEX_TUNING, 1, DIRTY_256}}},
    {"26", "Moving objects, by their number", NULL, true, {
        {"SKEW, 4-NN", SKEW KNN MOVING, &by_size, monitors, ADX_INDEX_TUNING, 1,
         {{"Recomputing tunes almost 2 times the monitor", 1.8, 2, ADX_RATIO, RECOMPUTE, MONITOR}}}}},
    {"27", "Moving objects, by k", 
     "The paper says \"considerably better\", which we read as 1.5 times or more. On a small set, the dirty grid's "
     "buckets cost most of what they save.", true, {
        {"REAL", REAL MOVING, &by_k, monitors, ADX_INDEX_TUNING, 1, {{"The monitor is considerably better", 1.5, ADX_UNBOUNDED, ADX_RATIO, RECOMPUTE, MONITOR}}},
        {"SKEW", SKEW MOVING, &by_k, monitors, ADX_INDEX_TUNING, 1, {{"The monitor is considerably better", 1.5, ADX_UNBOUNDED, ADX_RATIO, RECOMPUTE, MONITOR}}}}},
    {"28", "Moving objects, by their agility", NULL, true, {
        {"REAL, 4-NN", REAL KNN MOVING, &by_object_agility, monitors, ADX_INDEX_TUNING, 1, WORSE_AT_1},
        {"SKEW, 4-NN", SKEW KNN MOVING, &by_object_agility, monitors, ADX_INDEX_TUNING, 1, WORSE_AT_1}}},
    {"29", "Moving objects, by their speed",
     "Objects head for where others began, so speed changes how they are spread, and with that the cost of a search.", true, {
        {"REAL, 4-NN", REAL KNN MOVING, &by_object_speed, monitors, ADX_INDEX_TUNING, 1, GROWS("Speed costs the monitor nothing", 1, 1)},
        {"SKEW, 4-NN", SKEW KNN MOVING, &by_object_speed, monitors, ADX_INDEX_TUNING, 1, GROWS("Speed costs the monitor nothing", 1, 1)}}},
    {"30", "The cycle's duration",
     "Records alone take 27 s and 51 s. Framing and the copies of the index add a third.", false, {
        {"SKEW", SKEW KNN, &by_size, rates, ADX_CYCLE_SECONDS, 1000,
         {{"10,000 objects take about 30 s at 384 kbit/s", 30, 30, ADX_VALUE, 0, 0, 10},
          {"100,000 objects take a minute at 2 Mbit/s", 60, 60, ADX_VALUE, 1, 0, 100}}}}},
    {"31", "Loss: a snapshot's tuning", NULL, false, {
        {"REAL, window", REAL RANGE LOSSY, &by_loss, indexes, ADX_INDEX_TUNING, 1, LOSS_CLAIM},
        {"REAL, 4-NN", REAL KNN LOSSY, &by_loss, indexes, ADX_INDEX_TUNING, 1, LOSS_CLAIM}}},
    {"32", "Loss: a snapshot's latency",
     "A lost index bucket comes again a quarter of a cycle later, by when records may have gone by.", false, {
        {"REAL, window", REAL RANGE LOSSY, &by_loss, indexes, ADX_LATENCY, 1, GROWS("BGI waits up to 1.14 times as long", 1, 1.14)},
        {"REAL, 4-NN", REAL KNN LOSSY, &by_loss, indexes, ADX_LATENCY, 1, GROWS("BGI waits up to 1.14 times as long", 1, 1.14)}}},
    {"33", "Loss: monitors over static objects", NULL, true, {
        {"REAL, window", REAL RANGE ROAMING LOSSY, &by_loss, monitors_alone, ADX_INDEX_TUNING, 1, GROWS("BGI tunes up to 1.28 times as much", 1, 1.28)},
        {"REAL, 4-NN", REAL KNN ROAMING LOSSY, &by_loss, monitors_alone, ADX_INDEX_TUNING, 1, GROWS("BGI tunes up to 1.28 times as much", 1, 1.28)},
        {"SKEW, window", SKEW RANGE ROAMING LOSSY, &by_loss, monitors_alone, ADX_INDEX_TUNING, 10, GROWS("BGI tunes up to 1.28 times as much", 1, 1.28)},
        {"SKEW, 4-NN", SKEW KNN ROAMING LOSSY, &by_loss, monitors_alone, ADX_INDEX_TUNING, 1, GROWS("BGI tunes up to 1.28 times as much", 1, 1.28)}}},
    {"34", "Loss: monitors over moving objects", NULL, true, {
        {"REAL, window", REAL RANGE MOVING LOSSY, &by_loss, monitors_alone, ADX_INDEX_TUNING, 1, GROWS("BGI tunes 1.25 times as much at 20%", 1.25, 1.25)},
        {"REAL, 4-NN", REAL KNN MOVING LOSSY, &by_loss, monitors_alone, ADX_INDEX_TUNING, 1, GROWS("BGI tunes up to 1.41 times as much", 1.41, 1.41)},
        {"SKEW, window", SKEW RANGE MOVING LOSSY, &by_loss, monitors_alone, ADX_INDEX_TUNING, 10, GROWS("BGI tunes 1.25 times as much at 20%", 1.25, 1.25)},
        {"SKEW, 4-NN", SKEW KNN MOVING LOSSY, &by_loss, monitors_alone, ADX_INDEX_TUNING, 1, GROWS("BGI tunes up to 1.65 times as much", 1.65, 1.65)}}},
    {"relations", "One index over 20 relations, against one for each",
     "The kNR-tree's experiment, on air. Each of 50,000 objects is in one to three relations. With an index for each "
     "relation, each has its own channel, and the client has one radio.", false, {
        {"2 km window", "towns:50000 --relations 20 --window 2000 --places objects --record 128", &by_relations, relations, ADX_INDEX_TUNING, 10,
         {{"One index wins when many relations are asked for", 0, 1 / ADX_AGREEMENT, ADX_RATIO, 0, 1, 20}}},
        {"2 km window", "towns:50000 --relations 20 --window 2000 --places objects --record 128", &by_relations, relations, ADX_TUNING, 10}}},
    {"coverage", "Twenty overlapping stations with unknown regions",
     "Section 7.1 of Zhu, Lee and Lee. They count bytes sent by servers, and we count buckets heard. Their savings "
     "are at a coverage of 0.15. We must hear a header of every station and whole buckets of records, which sets a floor.", false, {
        {"POINTS, 3.5 km window", STATIONS "--window 3500", &by_coverage, plans, ADX_TUNING, 10,
         {{"By site costs 0.51 times asking all", 0.51, 0.51, ADX_RATIO, SITE, ALL, 0.15}, {"By area costs 0.31 times asking all", 0.31, 0.31, ADX_RATIO, AREA, ALL, 0.15}}},
        {"POINTS, 400-NN", STATIONS "--knn 400", &by_coverage, plans, ADX_TUNING, 40,
         {{"By site costs about 0.1 times asking all", 0.1, 0.1, ADX_RATIO, SITE, ALL, 0.15}, {"By area costs about 0.1 times asking all", 0.1, 0.1, ADX_RATIO, AREA, ALL, 0.15}}},
        {"POINTS, 3.5 km window", STATIONS "--window 3500", &by_coverage, plans, ADX_LATENCY, 10},
        {"POINTS, 400-NN", STATIONS "--knn 400", &by_coverage, plans, ADX_LATENCY, 40}}},
    {"joins", "Joins, against hearing each relation whole",
     "1,000 objects against relations of 100,000, within 60 m. The claim is this project's aim, not a paper's.", false, {
        {"Uniform objects", "uniform:1000 --within 60 --record 128", &by_channels, joins, ADX_TUNING, 500,
         {{"A join hears at most 0.1 times every bucket", 0, 0.1, ADX_RATIO, 0, 2}}},
        {"Uniform objects", "uniform:1000 --within 60 --record 128", &by_channels, joins, ADX_LATENCY, 500}}},
    {"freshness", "Freshness, by rate and duty",
     "300 vehicles turn, stop and report every 15 s, and move for as long as each cycle is on air. Clients follow their "
     "4 nearest. What they show is held against where the vehicles really are. Records hold only an id; "
     "any attributes would slow the cycles of BGI and pack more than motion's.", true, {
        {"Always on", FLEET, &by_rate, movers, ADX_ERROR, 10},
        {"Always on", FLEET, &by_rate, movers, ADX_FOUND, 10},
        {"9,600 bit/s", FLEET "--rate 9600", &by_duty, movers, ADX_ERROR, 10},
        {"9,600 bit/s", FLEET "--rate 9600", &by_duty, movers, ADX_FOUND, 10}}},
    {"completeness", "Completeness under loss, on moving data",
     "The same fleet at 2,400 bit/s. Any bucket can be lost. An answer of motion is complete with its ids and positions, "
     "while the others also need their records.", true, {
        {"Independent loss", FLEET "--rate 2400", &by_heavy_loss, movers, ADX_COMPLETE, 10},
        {"Bursts of 4", FLEET "--rate 2400 --burst 4", &by_heavy_loss, movers, ADX_COMPLETE, 10},
        {"Independent loss", FLEET "--rate 2400", &by_heavy_loss, movers, ADX_FOUND, 10},
        {"Independent loss", FLEET "--rate 2400", &by_heavy_loss, movers, ADX_TUNING, 10}}},
    {0},
};
// clang-format on
