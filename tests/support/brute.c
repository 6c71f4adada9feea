/* The three promises, checked by looking at every thing. Within a hair of an edge or a tie, either verdict passes. */
#include "tests/support/tape.h"

#define HAIR_M 0.01
#define RADIAN (3.14159265358979323846 / 180)
#define EARTH_M 6371008.8

typedef struct {
    const play *p;
    const aired_cycle *cycle;
    bool globe;
    double x, y, unit, reach_m;
} scene;

double metres_between(bool globe, double x0, double y0, double x1, double y1)
{
    if (!globe)
        return hypot(x1 - x0, y1 - y0);
    double across = pow(sin((x1 - x0) * RADIAN / 2), 2) * cos(y0 * RADIAN) * cos(y1 * RADIAN);
    return 2 * EARTH_M * asin(sqrt(fmin(1, pow(sin((y1 - y0) * RADIAN / 2), 2) + across)));
}

static bool is_in_box(const scene *s, const thing *t, airdex_box box, double margin)
{
    double width = box.x1 - box.x0 + (s->globe && box.x0 > box.x1 ? 360 : 0) + 2 * margin;
    double into = t->x - box.x0 + margin;
    into -= s->globe ? 360 * floor(into / 360) : 0;
    return t->y >= box.y0 - margin && t->y <= box.y1 + margin && into >= 0 && into <= width;
}

static bool is_wanted(const play *p, const thing *t)
{
    unsigned kinds = 0;
    for (const char *at = p->filter; at && *at; at++)
        kinds |= *at == ',' ? 0 : 1U << (*at - 'a');
    return t->present && (!p->filter || (t->kinds & kinds));
}

/* `side` is 1 for what may be in the answer, and -1 for what must. */
static bool belongs(const scene *s, const thing *t, int side)
{
    const airdex_query_options *q = &s->p->query;
    double up = s->globe ? q->size_m / 2 / EARTH_M / RADIAN : q->size_m / 2;
    double across = s->globe ? fmin(181, up / fmax(cos(s->y * RADIAN), 1e-12)) : up;
    airdex_box window = {s->x - across, s->y - up, s->x + across, s->y + up};
    if (!is_wanted(s->p, t) || q->kind == AIRDEX_EVERYWHERE)
        return is_wanted(s->p, t);
    if (q->kind == AIRDEX_BOX || q->kind == AIRDEX_WINDOW)
        return is_in_box(s, t, q->kind == AIRDEX_BOX ? q->box : window, side * s->unit);
    return metres_between(s->globe, s->x, s->y, t->x, t->y) <= s->reach_m * (1 + side * 1e-7) + side * HAIR_M;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double kth_distance(const scene *s, uint32_t *wanted)
{
    static double metres[THINGS_MAX];
    *wanted = 0;
    for (const thing *t = s->cycle->things; t < s->cycle->things + s->cycle->count; t++)
        if (is_wanted(s->p, t))
            metres[(*wanted)++] = metres_between(s->globe, s->x, s->y, t->x, t->y);
    qsort(metres, *wanted, sizeof *metres, by_value);
    return *wanted >= s->p->query.k ? metres[s->p->query.k - 1] : 1e15;
}

/* The thing that a result stands for. One without a record may be any at its position that is not yet taken. */
static uint32_t identify(const scene *s, const airdex_result *result, const bool *taken)
{
    for (uint32_t i = result->id ? (uint32_t)strtoul(result->id, NULL, 10) : 0; i < s->cycle->count; i++) {
        const thing *t = &s->cycle->things[i];
        bool here = t->present && fabs(t->x - result->x) + fabs(t->y - result->y) < s->unit / 4;
        if (here && !taken[i] && (result->id || is_wanted(s->p, t)))
            return i;
        if (result->id)
            break;
    }
    test_fail(words("no thing %s at %.7f, %.7f", result->id, result->x, result->y), __FILE__, __LINE__);
}

static void check_record(const airdex_result *result, const thing *t, uint32_t number)
{
    const char *name;
    const char *value;
    unsigned kinds = 0;
    CHECK(airdex_result_attribute(result, 0, &name, &value));
    CHECK_TEXT(name, "note");
    CHECK(value && strlen(value) == t->note && strspn(value, (char[]){(char)('a' + number % 26), 0}) == t->note);
    for (const char *at = result->categories; at && *at; at++)
        kinds |= *at == ',' ? 0 : 1U << (*at - 'a');
    CHECK_EQUAL(kinds, t->kinds);
}

static void check_results(const scene *s, const airdex_query *query, const airdex_answer *answer, bool *taken)
{
    airdex_result result;
    bool exact = s->p->query.kind != AIRDEX_NEAREST || answer->unknown == 0;
    for (unsigned nameless = 0; nameless < 2; nameless++) {
        double last_m = 0;
        for (uint32_t i = 0; airdex_query_result(query, i, &result); last_m = result.distance_m, i++) {
            CHECK(result.distance_m >= last_m && (result.id || answer->status != AIRDEX_OK));
            if ((result.id == NULL) != nameless)
                continue;
            uint32_t number = identify(s, &result, taken);
            const thing *t = &s->cycle->things[number];
            double near_antipode_m = s->globe ? 400 / (180 * RADIAN * EARTH_M - result.distance_m + 10) : 0;
            taken[number] = true;
            CHECK(exact ? belongs(s, t, 1) : is_wanted(s->p, t));
            CHECK_NEAR(result.distance_m, metres_between(s->globe, s->x, s->y, t->x, t->y),
                       0.02 + result.distance_m * 1e-7 + near_antipode_m);
            if (result.id && (answer->status != AIRDEX_SHORT_MEMORY || t->note + 8 < s->p->query.record_size))
                check_record(&result, t, number);
        }
    }
}

static bool is_owned_up(const scene *s, const airdex_query *query, const thing *t)
{
    airdex_box box;
    for (uint32_t i = 0; airdex_query_unknown(query, i, &box); i++)
        if (is_in_box(s, t, box, s->unit / 4))
            return true;
    return false;
}

/* Between two complete answers of one run: what entered, stayed, changed and left. */
static void check_changes(const scene *s, const airdex_query *query, const bool *taken)
{
    const play *p = s->p;
    airdex_result result;
    uint32_t left = 0;
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++) {
        uint32_t number = (uint32_t)strtoul(result.id, NULL, 10);
        const thing *now = &s->cycle->things[number];
        const thing *was = p->held[number] ? &p->tape->cycles[p->last_cycle].things[number] : NULL;
        bool same = was && was->x == now->x && was->y == now->y && was->note == now->note && was->kinds == now->kinds;
        CHECK_EQUAL(result.change, !was ? AIRDEX_ENTERED : same ? AIRDEX_STAYED : AIRDEX_CHANGED);
    }
    for (; airdex_query_left(query, left, &result); left++)
        CHECK(p->held[strtoul(result.id, NULL, 10)] && !taken[strtoul(result.id, NULL, 10)]);
    for (uint32_t i = 0; i < THINGS_MAX; i++)
        left -= p->held[i] && !taken[i];
    CHECK_EQUAL(left, 0);
}

void check_answer(play *p, const airdex_query *query, const airdex_answer *answer)
{
    const tape *t = p->tape;
    bool taken[THINGS_MAX] = {0};
    if (answer->status == AIRDEX_NO_SIGNAL) {
        airdex_box box;
        CHECK(answer->results == 0 && airdex_query_unknown(query, 0, &box));
        CHECK(p->query.kind != AIRDEX_BOX || fabs(box.x0 - p->query.box.x0) <= 1);
        return;
    }
    uint32_t cycle = t->cycle_count;
    while (cycle > 0 && (t->cycles[cycle - 1].start >= p->now || t->cycles[cycle - 1].number != answer->cycle))
        cycle--;
    CHECK(cycle-- > 0);
    scene s = {p, &t->cycles[cycle], adx_is_globe(&t->store->space), .unit = adx_space_real(&t->store->space, 1)};
    uint32_t wanted = 0;
    s.x = floor(p->query.x / s.unit + 0.5) * s.unit;
    s.y = floor(p->query.y / s.unit + 0.5) * s.unit;
    s.reach_m = p->query.kind == AIRDEX_NEAREST ? kth_distance(&s, &wanted) : p->query.size_m;
    if (p->query.kind == AIRDEX_NEAREST && answer->unknown == 0)
        CHECK_EQUAL(answer->results, ADX_MIN(wanted, p->query.k));
    CHECK(answer->status != AIRDEX_OK || answer->unknown == 0);
    check_results(&s, query, answer, taken);
    for (uint32_t i = 0; i < s.cycle->count; i++)
        if (!taken[i] && belongs(&s, &s.cycle->things[i], -1))
            CHECK(is_owned_up(&s, query, &s.cycle->things[i]));
    if (p->whole && answer->status == AIRDEX_OK)
        check_changes(&s, query, taken);
    p->whole = answer->status == AIRDEX_OK;
    p->last_cycle = cycle;
    memcpy(p->held, taken, sizeof taken);
}
