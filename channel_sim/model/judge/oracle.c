#include "channel_sim/model/judge/oracle.h"
#include "channel_sim/model/judge/evidence.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

uint32_t adx_match_names(const char *names, adx_field own)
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

/* Sorts by the high halves, and keeps equals in order. */
static void sort_keys(uint64_t *keys, uint64_t *spare, uint32_t count)
{
    for (unsigned shift = 32; shift < 64; shift += 8) {
        uint32_t starts[257] = {0};
        for (uint32_t i = 0; i < count; i++)
            starts[(keys[i] >> shift & 0xFF) + 1]++;
        for (unsigned digit = 0; digit < 256; digit++)
            starts[digit + 1] += starts[digit];
        for (uint32_t i = 0; i < count; i++)
            spare[starts[keys[i] >> shift & 0xFF]++] = keys[i];
        memcpy(keys, spare, count * sizeof *keys);
    }
}

static double unit_of(const adx_space *space)
{
    return space->step / (adx_is_globe(space) ? 1e7 : 1e3);
}

static uint64_t key_of(const adx_oracle *o, double coordinate, uint32_t fact)
{
    double units = fmin(fmax(coordinate / o->unit + 0.5 - INT32_MIN, 0), UINT32_MAX);
    return (uint64_t)units << 32 | fact;
}

static void arrange(adx_oracle *o)
{
    uint64_t *keys = adx_alloc(2 * (size_t)o->count, sizeof *keys);
    adx_fact *facts = adx_alloc(o->count, sizeof *facts);
    o->strip_size = (uint32_t)sqrt(4.0 * o->count) + 1;
    o->strips = adx_ceil_div(o->count, o->strip_size);
    o->floors = adx_alloc(o->strips, sizeof *o->floors);
    for (uint32_t i = 0; i < o->count; i++)
        keys[i] = key_of(o, o->facts[i].at.y, i);
    sort_keys(keys, keys + o->count, o->count);
    for (uint32_t strip = 0, first = 0; strip < o->strips; strip++, first += o->strip_size) {
        uint32_t end = ADX_MIN(first + o->strip_size, o->count);
        o->floors[strip] = o->facts[(uint32_t)keys[first]].at.y;
        for (uint32_t i = first; i < end; i++)
            keys[i] = key_of(o, o->facts[(uint32_t)keys[i]].at.x, (uint32_t)keys[i]);
        sort_keys(keys + first, keys + o->count, end - first);
        for (uint32_t i = first; i < end; i++)
            facts[i] = o->facts[(uint32_t)keys[i]];
    }
    free(keys);
    free(o->facts);
    o->facts = facts;
}

adx_oracle *adx_oracle_of_facts(const adx_space *space, adx_fact *facts, uint32_t count)
{
    adx_oracle *o = adx_alloc(1, sizeof *o);
    o->globe = adx_is_globe(space);
    o->unit = unit_of(space);
    o->facts = facts;
    o->count = count;
    arrange(o);
    return o;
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
    double unit = unit_of(&world->space);
    adx_fact *facts = adx_alloc(world->count, sizeof *facts);
    for (uint32_t i = 0; i < world->count; i++) {
        const adx_object *object = &world->objects[i];
        adx_field fields[ADX_ATTRIBUTES_MAX + 2];
        size_t count = adx_record_split(world->records + object->record, object->size, fields);
        adx_fact *fact = &facts[i];
        adx_point at = movements ? adx_move(&world->space, object->at, movements[i].velocity, ahead_ms) : object->at;
        *fact = (adx_fact){.at = {at.x * unit, at.y * unit}, .categories = !names, .object = i};
        if (movements)
            fact->digest = digest_leaf(world, i, fields, count);
        for (size_t field = 0; field < count && !movements; field++)
            fact->digest = digest_field(fact->digest, fields, count, field);
        if (names && (world->flags & ADX_CATEGORISED) && count > 1 && fields[1].text)
            fact->categories = adx_match_names(names, fields[1]);
    }
    adx_oracle *o = adx_oracle_of_facts(&world->space, facts, world->count);
    o->attributes = movements ? world->moving.fast_count : ADX_ATTRIBUTES_MAX;
    return o;
}

void adx_oracle_ignore(adx_oracle *oracle, const adx_world *world, const adx_list *ids)
{
    for (adx_fact *fact = oracle->facts; ids->count > 0 && fact < oracle->facts + oracle->count; fact++) {
        const adx_object *object = &world->objects[fact->object];
        char id[ADX_RECORD_MAX];
        if (world->moving.has_short_ids)
            snprintf(id, sizeof id, "%u", world->moving.movements[fact->object].serial);
        else
            snprintf(id, sizeof id, "%.*s", object->size - 1, (const char *)world->records + object->record);
        for (size_t i = 0; i < ids->count; i++)
            if (strcmp(ids->items[i], id) == 0)
                fact->categories = 0;
    }
}

void adx_oracle_free(adx_oracle *oracle)
{
    if (!oracle)
        return;
    free(oracle->facts);
    free(oracle->floors);
    free(oracle->provenances);
    adx_evidence_free(oracle->evidence);
    free(oracle);
}

double adx_oracle_distance(const adx_oracle *oracle, adx_spot a, adx_spot b)
{
    return adx_spot_distance(a, b, oracle->globe);
}

airdex_box adx_oracle_circle(const adx_oracle *oracle, adx_spot centre, double radius_m)
{
    double up = (oracle->globe ? radius_m / ADX_DEGREE_M : radius_m) + 2 * oracle->unit;
    double across = !oracle->globe              ? up
                    : fabs(centre.y) + up >= 89 ? 360
                                                : up / cos((fabs(centre.y) + up) * ADX_RADIANS);
    return (airdex_box){centre.x - across, centre.y - up, centre.x + across, centre.y + up};
}

static void scan_plain(const adx_oracle *o, airdex_box box, void (*visit)(void *, const adx_fact *), void *context)
{
    uint32_t strip = 0;
    for (uint32_t high = o->strips; strip + 1 < high;) {
        uint32_t middle = (strip + high) / 2;
        if (o->floors[middle] < box.y0)
            strip = middle;
        else
            high = middle;
    }
    for (; strip < o->strips && o->floors[strip] <= box.y1; strip++) {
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
