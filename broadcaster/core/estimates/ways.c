#include "broadcaster/core/estimates/ways.h"

#include "index_formats/memory/heap.h"

#define CELL_M 400.0
#define FARTHEST_M 1e6
/* Two velocities are as unlike as the places to which they lead in so long. */
#define LIKENESS_S 60.0
/* Moments that are this alike count much the same. */
#define ALIKE_M 100.0

enum {
    NEIGHBOURS = 12,
    LEAST_NEIGHBOURS = 2,
    NEWEST_IN_CELL = 64, /* No older ones are looked at, which bounds the work and forgets an old detour. */
    STEPS_MAX = 200,     /* Along one track. */
    HEADS = ADX_MOMENTS_MAX,
};

typedef struct {
    adx_moment moment;
    uint32_t after; /* How many numbers later its object's next moment is, or 0. */
    uint32_t older; /* How many numbers earlier the last moment with the same head is, or 0. */
} kept_moment;

struct adx_ways {
    kept_moment ring[ADX_MOMENTS_MAX];
    uint64_t heads[HEADS]; /* By a hash of a cell and a group, the number of the newest moment. */
    uint64_t first, latest;
};

adx_ways *adx_ways_new(void)
{
    adx_ways *ways = adx_alloc(1, sizeof *ways);
    ways->first = 1;
    return ways;
}

void adx_ways_free(adx_ways *ways)
{
    adx_free(ways);
}

uint64_t adx_ways_latest(const adx_ways *ways)
{
    return ways->latest;
}

static bool is_kept(const adx_ways *ways, uint64_t number)
{
    return number >= ways->first && number <= ways->latest && ways->latest - number < ADX_MOMENTS_MAX;
}

static const kept_moment *kept_at(const adx_ways *ways, uint64_t number)
{
    ADX_ASSERT(is_kept(ways, number));
    return &ways->ring[number % ADX_MOMENTS_MAX];
}

const adx_moment *adx_ways_moment(const adx_ways *ways, uint64_t number)
{
    return is_kept(ways, number) ? &kept_at(ways, number)->moment : NULL;
}

void adx_ways_continue_from(adx_ways *ways, uint64_t number)
{
    ADX_ASSERT(ways->latest < ways->first);
    ways->latest = number;
    ways->first = number + 1;
}

typedef struct {
    size_t head;
    double square; /* Of the metres from the moment to the cell. */
} cell;

static double square_of(double east, double north)
{
    return east * east + north * north;
}

static double metres_to_cell(double at, double start)
{
    return CELL_M * fmax(fmax(start - at, at - start - 1), 0);
}

/* The cell that is so many rows and columns from a moment's. Each row has its own width of cell. */
static cell cell_beside(const adx_space *space, const adx_moment *moment, int rows, int columns)
{
    double row_units = CELL_M / adx_space_unit_m(space);
    double up = moment->at.y / row_units;
    double row = floor(up) + rows;
    adx_point on_row = {0, (int32_t)fmax(fmin(row * row_units, INT32_MAX), INT32_MIN)};
    double across = moment->at.x * adx_unit_metres(space, on_row).east / CELL_M;
    double column = floor(across) + columns;
    uint64_t hash = moment->group;
    hash = (hash + (uint64_t)(int64_t)row) * UINT64_C(0x9E3779B97F4A7C15);
    hash = ((hash ^ hash >> 29) + (uint64_t)(int64_t)column) * UINT64_C(0x9E3779B97F4A7C15);
    return (cell){(size_t)(hash >> 32) % HEADS, square_of(metres_to_cell(across, column), metres_to_cell(up, row))};
}

uint64_t adx_ways_add(adx_ways *ways, const adx_space *space, const adx_moment *moment)
{
    ADX_ASSERT(moment->before == 0 || moment->since_s > 0);
    uint64_t number = ++ways->latest;
    uint64_t *head = &ways->heads[cell_beside(space, moment, 0, 0).head];
    ways->ring[number % ADX_MOMENTS_MAX] =
        (kept_moment){*moment, 0, is_kept(ways, *head) ? (uint32_t)(number - *head) : 0};
    *head = number;
    if (moment->before > 0 && is_kept(ways, number - moment->before))
        ways->ring[(number - moment->before) % ADX_MOMENTS_MAX].after = moment->before;
    return number;
}

/* An earlier track, which is followed from the moment at which it was most like the object. */
typedef struct {
    uint64_t number;
    double unlikeness; /* In square metres. */
    double at_s;       /* When the track was at `number`, counted from when it came abreast of the object. */
    unsigned steps;
} neighbour;

/* What is known while a forecast is made. Near the object, a unit has the same metres everywhere. */
typedef struct {
    const adx_ways *ways;
    const adx_moment *own;
    adx_vector unit;
    neighbour best[NEIGHBOURS]; /* The most alike first. */
    unsigned count;
} neighbourhood;

static adx_vector way_to(const neighbourhood *near, const adx_moment *other)
{
    return (adx_vector){((double)other->at.x - near->own->at.x) * near->unit.east,
                        ((double)other->at.y - near->own->at.y) * near->unit.north};
}

static bool has_room_for(const neighbourhood *near, double unlikeness)
{
    return near->count < NEIGHBOURS || unlikeness < near->best[NEIGHBOURS - 1].unlikeness;
}

static void offer(neighbourhood *near, neighbour offered)
{
    if (!has_room_for(near, offered.unlikeness))
        return;
    unsigned place = near->count < NEIGHBOURS ? near->count++ : NEIGHBOURS - 1;
    for (; place > 0 && near->best[place - 1].unlikeness > offered.unlikeness; place--)
        near->best[place] = near->best[place - 1];
    near->best[place] = offered;
}

static void search_cell(neighbourhood *near, cell c)
{
    const adx_moment *own = near->own;
    uint64_t number = has_room_for(near, c.square) ? near->ways->heads[c.head] : 0;
    for (unsigned seen = 0; seen < NEWEST_IN_CELL && is_kept(near->ways, number); seen++) {
        const kept_moment *kept = kept_at(near->ways, number);
        const adx_moment *other = &kept->moment;
        adx_vector way = way_to(near, other);
        double apart = square_of(way.east, way.north);
        double unlike =
            square_of(other->velocity.east - own->velocity.east, other->velocity.north - own->velocity.north);
        if (kept->after > 0 && other->group == own->group && apart < square_of(2 * CELL_M, 2 * CELL_M))
            offer(near, (neighbour){number, apart + unlike * LIKENESS_S * LIKENESS_S});
        number = kept->older > 0 ? number - kept->older : 0;
    }
}

/* A track that was further on, or not yet as far, is shifted in time by what that took it. */
static void bring_abreast(const neighbourhood *near, neighbour *n)
{
    const kept_moment *kept = kept_at(near->ways, n->number);
    const adx_moment *next = &kept_at(near->ways, n->number + kept->after)->moment;
    adx_vector apart = way_to(near, &kept->moment);
    adx_vector velocity = adx_vector_of(kept->moment.velocity);
    double square = square_of(velocity.east, velocity.north);
    double ahead_s = (apart.east * velocity.east + apart.north * velocity.north) / fmax(square, 1);
    n->at_s = fmax(fmin(ahead_s, next->since_s), -next->since_s);
}

/* Where a neighbour was so long after it was abreast, as seen from the object. False if its track ends before, or
 * crosses the antimeridian. */
static bool follow(const neighbourhood *near, neighbour *n, double after_s, adx_vector *way)
{
    for (; n->steps < STEPS_MAX; n->steps++) {
        const kept_moment *kept = kept_at(near->ways, n->number);
        if (kept->after == 0)
            return false;
        const adx_moment *next = &kept_at(near->ways, n->number + kept->after)->moment;
        if (after_s <= n->at_s + (double)next->since_s) {
            double share = (after_s - n->at_s) / (double)next->since_s;
            adx_vector from = way_to(near, &kept->moment);
            adx_vector to = way_to(near, next);
            if (share < 0)
                *way = (adx_vector){from.east * after_s / n->at_s, from.north * after_s / n->at_s};
            else
                *way = (adx_vector){from.east + share * (to.east - from.east),
                                    from.north + share * (to.north - from.north)};
            return fabs(to.east) < FARTHEST_M;
        }
        n->at_s += (double)next->since_s;
        n->number += kept->after;
    }
    return false;
}

typedef struct {
    double value, weight;
} vote;

static float weighted_median(vote *votes, unsigned count)
{
    double rest = 0;
    for (unsigned i = 0; i < count; i++) {
        vote moved = votes[i];
        unsigned place = i;
        for (; place > 0 && votes[place - 1].value > moved.value; place--)
            votes[place] = votes[place - 1];
        votes[place] = moved;
        rest += moved.weight / 2;
    }
    unsigned middle = 0;
    while (middle + 1 < count && (rest -= votes[middle].weight) > 0)
        middle++;
    return (float)votes[middle].value;
}

adx_forecast adx_ways_forecast(const adx_ways *ways, const adx_space *space, const adx_moment *moment)
{
    static const int sides[] = {0, -1, 1}; /* The object's own cell is first, and often rules the others out. */
    neighbourhood near = {ways, moment, adx_unit_metres(space, moment->at)};
    adx_forecast forecast = {.knots = 0};
    for (unsigned i = 0; i < 9; i++)
        search_cell(&near, cell_beside(space, moment, sides[i / 3], sides[i % 3]));
    for (unsigned i = 0; i < near.count; i++)
        bring_abreast(&near, &near.best[i]);
    for (; forecast.knots < ADX_FORECAST_KNOTS; forecast.knots++) {
        vote east[NEIGHBOURS];
        vote north[NEIGHBOURS];
        unsigned count = 0;
        for (neighbour *n = near.best; n < near.best + near.count; n++) {
            adx_vector way;
            if (!follow(&near, n, adx_knot_s[forecast.knots], &way))
                continue;
            double weight = 1 / (n->unlikeness + ALIKE_M * ALIKE_M);
            east[count] = (vote){way.east, weight};
            north[count++] = (vote){way.north, weight};
        }
        if (count < LEAST_NEIGHBOURS)
            break;
        forecast.offsets[forecast.knots] =
            (adx_small_vector){weighted_median(east, count), weighted_median(north, count)};
    }
    return forecast;
}
