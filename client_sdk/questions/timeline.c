/* Who is nearest, from when to when: the historical continuous nearest neighbour of Frentzos, Gratsias, Pelekis and
 * Theodoridis. Between corners, each squared distance is a quadratic in time, and turns change where two cross. */
#include "client_sdk/questions/encounters.h"

/* A turn begins when two objects are equally far. The nearer one is chosen this much later. */
#define MOMENT_S 1e-3

/* a t^2 + b t + c, with t in shares of the time between two corners. */
typedef struct {
    double a, b, c;
} quadratic;

typedef struct {
    const adx_encounters *e;
    const adx_results *results;
    double from_s, until_s;
} stretch;

/* False if the object is not there during the stretch. */
static bool squared_distance(const stretch *s, const adx_entry *entry, quadratic *q)
{
    const void *object = s->e->paths->object_of(s->e, entry);
    double middle_s = (s->from_s + s->until_s) / 2;
    double from_s = middle_s;
    double until_s = middle_s;
    adx_offset ends[2];
    s->e->paths->presence(s->e, object, &from_s, &until_s);
    if (from_s > until_s)
        return false;
    adx_paths_apart(s->e, object, s->from_s, s->until_s, ends);
    adx_offset way = {ends[1].x - ends[0].x, ends[1].y - ends[0].y};
    *q = (quadratic){way.x * way.x + way.y * way.y, 2 * (ends[0].x * way.x + ends[0].y * way.y),
                     ends[0].x * ends[0].x + ends[0].y * ends[0].y};
    return true;
}

/* Ties go to the first on air. */
static adx_entry *nearest_at(const stretch *s, double share, quadratic *own)
{
    adx_entry *nearest = NULL;
    double least = 0;
    for (adx_entry *entry = s->results->entries; entry < s->results->entries + s->results->count; entry++) {
        quadratic q;
        if (!squared_distance(s, entry, &q))
            continue;
        double square = (q.a * share + q.b) * share + q.c;
        if (!nearest || square < least || (square <= least && entry->ordinal < nearest->ordinal)) {
            nearest = entry;
            least = square;
            *own = q;
        }
    }
    return nearest;
}

/* The share at which the quadratic falls below 0; 1 if it does not. The root can be written in two ways, and this takes
 * the way that subtracts no nearly equal numbers. */
static double falling_root(quadratic q)
{
    double discriminant = q.b * q.b - 4 * q.a * q.c;
    if (discriminant <= 0)
        return 1;
    double root = adx_square_root(discriminant);
    if (q.b < 0)
        return 2 * q.c / (root - q.b);
    return q.a < 0 ? (-q.b - root) / (2 * q.a) : 1;
}

/* Finds who is nearest as the stretch begins, and ends the stretch where another comes nearer. */
static adx_entry *shorten_to_one_turn(stretch *s)
{
    double length_s = s->until_s - s->from_s;
    ADX_ASSERT(length_s > 0);
    double start = ADX_MIN(MOMENT_S / length_s, 1);
    double end = 1;
    quadratic own = {0};
    adx_entry *nearest = nearest_at(s, start, &own);
    for (const adx_entry *entry = s->results->entries; entry < s->results->entries + s->results->count; entry++) {
        quadratic q;
        if (entry == nearest || !squared_distance(s, entry, &q))
            continue;
        double root = falling_root((quadratic){q.a - own.a, q.b - own.b, q.c - own.c});
        if (root > start && root < end)
            end = root;
    }
    if (end < 1)
        s->until_s = s->from_s + end * length_s;
    return nearest;
}

adx_entry *adx_timeline_next(const adx_encounters *e, const adx_results *results, airdex_turn *turn)
{
    bool is_first = turn->until_s <= turn->from_s;
    stretch s = {e, results, is_first ? e->from_s : turn->until_s, 0};
    adx_entry *holder = NULL;
    for (; s.from_s < e->until_s; s.from_s = s.until_s) {
        s.until_s = e->paths->next_corner(e, s.from_s);
        s.until_s = ADX_MIN(s.until_s, e->until_s);
        adx_entry *nearest = shorten_to_one_turn(&s);
        if (holder && nearest != holder)
            break;
        if (!holder)
            turn->from_s = s.from_s;
        turn->until_s = s.until_s;
        holder = nearest;
    }
    return holder;
}

bool airdex_query_next_turn(const airdex_query *query, airdex_turn *turn, airdex_result *nearest)
{
    if (!airdex_query_result(query, 0, nearest))
        return false;
    const adx_encounters *e = adx_encounters_of_result(query, nearest);
    const adx_results *results = &adx_query_findings(query)->results;
    const adx_entry *entry = e && e->is_timeline ? adx_timeline_next(e, results, turn) : NULL;
    return entry && airdex_query_result(query, (uint32_t)(entry - results->entries), nearest);
}
