#include "channel_sim/model/oracle.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RADIANS (ADX_PI / 180)

static uint32_t digest_text(uint32_t digest, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        digest = (digest ^ (uint8_t)text[i]) * 16777619U;
    return length ? digest * 31 + 7 : digest;
}

uint32_t adx_result_digest(const airdex_result *result, uint32_t attributes)
{
    const char *name;
    const char *value;
    uint32_t digest = digest_text(0, result->id, strlen(result->id));
    digest = result->categories ? digest_text(digest, result->categories, strlen(result->categories)) : digest;
    for (uint32_t i = 0; i < attributes && airdex_result_attribute(result, i, &name, &value); i++)
        digest = value ? digest_text(digest, value, strlen(value)) : digest;
    return digest;
}

static uint32_t match_names(const char *names, adx_field own)
{
    uint32_t matches = 0;
    for (unsigned i = 0; *names; i++, names += *names == ',') {
        names += strspn(names, " ");
        size_t length = strcspn(names, ",");
        size_t bare = length;
        while (bare > 0 && names[bare - 1] == ' ')
            bare--;
        for (size_t at = 0; at + bare <= own.size; at++)
            if ((at == 0 || own.text[at - 1] == ',') && (at + bare == own.size || own.text[at + bare] == ',') &&
                memcmp(own.text + at, names, bare) == 0)
                matches |= UINT32_C(1) << i;
        names += length;
    }
    return matches;
}

static int by_x(const void *a, const void *b)
{
    return (((const adx_fact *)a)->at.x > ((const adx_fact *)b)->at.x) -
           (((const adx_fact *)a)->at.x < ((const adx_fact *)b)->at.x);
}

static int by_y(const void *a, const void *b)
{
    return (((const adx_fact *)a)->at.y > ((const adx_fact *)b)->at.y) -
           (((const adx_fact *)a)->at.y < ((const adx_fact *)b)->at.y);
}

static uint32_t digest_field(uint32_t digest, const adx_field *fields, size_t count, size_t field)
{
    return field < count && fields[field].text
               ? digest_text(digest, (const char *)fields[field].text, fields[field].size)
               : digest;
}

/* Of what comes with the object's position, in a format that moves. */
static uint32_t digest_leaf(const adx_world *world, uint32_t object, const adx_field *fields, size_t count)
{
    const adx_moving_world *moving = &world->moving;
    size_t first_attribute = world->flags & ADX_CATEGORISED ? 2 : 1;
    char serial[16];
    snprintf(serial, sizeof serial, "%u", moving->movements[object].serial);
    uint32_t digest =
        moving->has_short_ids ? digest_text(0, serial, strlen(serial)) : digest_field(0, fields, count, 0);
    if (world->flags & ADX_CATEGORISED)
        digest = digest_field(digest, fields, count, 1);
    for (uint32_t i = 0; i < moving->fast_count; i++)
        digest = digest_field(digest, fields, count, first_attribute + moving->fast[i]);
    return digest;
}

adx_oracle *adx_oracle_new(const adx_world *world, const char *names, uint32_t ahead_ms)
{
    const adx_movement *movements = world->moving.movements;
    adx_oracle *o = adx_alloc(1, sizeof *o);
    o->globe = adx_is_globe(&world->space);
    o->unit = world->space.step / (o->globe ? 1e7 : 1e3);
    o->count = world->count;
    o->attributes = movements ? world->moving.fast_count : ADX_ATTRIBUTES_MAX;
    o->facts = adx_alloc(o->count, sizeof *o->facts);
    for (uint32_t i = 0; i < o->count; i++) {
        const adx_object *object = &world->objects[i];
        adx_field fields[ADX_ATTRIBUTES_MAX + 2];
        size_t count = adx_record_split(world->records + object->record, object->size, fields);
        adx_fact *fact = &o->facts[i];
        adx_point at = movements ? adx_move(&world->space, object->at, movements[i].velocity, ahead_ms) : object->at;
        *fact = (adx_fact){.at = {at.x * o->unit, at.y * o->unit}, .categories = !names, .object = i};
        if (movements)
            fact->digest = digest_leaf(world, i, fields, count);
        for (size_t field = 0; field < count && !movements; field++)
            fact->digest = digest_field(fact->digest, fields, count, field);
        if (names && (world->flags & ADX_CATEGORISED) && count > 1 && fields[1].text)
            fact->categories = match_names(names, fields[1]);
    }
    o->strip_size = (uint32_t)sqrt(4.0 * o->count) + 1;
    o->strips = adx_ceil_div(o->count, o->strip_size);
    o->floors = adx_alloc(o->strips, sizeof *o->floors);
    qsort(o->facts, o->count, sizeof *o->facts, by_y);
    for (uint32_t strip = 0, first = 0; strip < o->strips; strip++, first += o->strip_size) {
        o->floors[strip] = o->facts[first].at.y;
        qsort(o->facts + first, ADX_MIN(o->strip_size, o->count - first), sizeof *o->facts, by_x);
    }
    return o;
}

void adx_oracle_free(adx_oracle *oracle)
{
    if (!oracle)
        return;
    free(oracle->facts);
    free(oracle->floors);
    free(oracle);
}

double adx_oracle_distance(const adx_oracle *oracle, adx_spot a, adx_spot b)
{
    if (!oracle->globe)
        return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
    double up = sin((a.y - b.y) * RADIANS / 2);
    double across = sin((a.x - b.x) * RADIANS / 2);
    return 2 * ADX_EARTH_M * asin(fmin(1, sqrt(up * up + cos(a.y * RADIANS) * cos(b.y * RADIANS) * across * across)));
}

airdex_box adx_oracle_circle(const adx_oracle *oracle, adx_spot centre, double radius_m)
{
    double up = (oracle->globe ? radius_m / ADX_EARTH_M / RADIANS : radius_m) + 2 * oracle->unit;
    double across = !oracle->globe ? up : fabs(centre.y) + up >= 89 ? 360 : up / cos((fabs(centre.y) + up) * RADIANS);
    return (airdex_box){centre.x - across, centre.y - up, centre.x + across, centre.y + up};
}

static void scan_plain(const adx_oracle *o, airdex_box box, void (*visit)(void *, const adx_fact *), void *context)
{
    for (uint32_t strip = 0; strip < o->strips && o->floors[strip] <= box.y1; strip++) {
        if (strip + 1 < o->strips && o->floors[strip + 1] < box.y0)
            continue;
        uint32_t low = strip * o->strip_size;
        uint32_t end = ADX_MIN(low + o->strip_size, o->count);
        for (uint32_t high = end; low < high;) {
            uint32_t middle = (low + high) / 2;
            if (o->facts[middle].at.x < box.x0)
                low = middle + 1;
            else
                high = middle;
        }
        for (; low < end && o->facts[low].at.x <= box.x1; low++)
            if (o->facts[low].at.y >= box.y0 && o->facts[low].at.y <= box.y1)
                visit(context, &o->facts[low]);
    }
}

void adx_oracle_scan(const adx_oracle *oracle, airdex_box box, void (*visit)(void *context, const adx_fact *fact),
                     void *context)
{
    if (oracle->globe && (box.x0 > box.x1 || box.x0 <= -180 || box.x1 >= 180)) {
        box.x0 = -180;
        box.x1 = 180;
    }
    scan_plain(oracle, box, visit, context);
}
