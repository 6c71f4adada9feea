/* `lanes`: `motion`'s tree over two kinds of leaf. Fast leaves are in every cycle. Slow leaves have objects at rest,
 * and take turns, so the tree also has leaves that are absent from its cycle, which a client must have kept. The body
 * is this cycle's slow leaves, the fast leaves, the details and the trails. docs/lanes.md explains it, and
 * docs/wire-format.md gives the bits. */
#ifndef ADX_LANES_LAYOUT_H
#define ADX_LANES_LAYOUT_H

#include "index_formats/air/wire/frame.h"
#include "index_formats/motion/layout.h"

enum {
    LANES_DEPARTURE_ORDER = 1, /* Of the code for the gaps between the objects that have left a slow leaf. */
    LANES_BYTES_AN_OBJECT = 4, /* A leaf has at most one object for so many bytes of its payload. */
    LANES_OBJECTS_MAX = ADX_BUCKET_MAX / LANES_BYTES_AN_OBJECT,
};

/* Which objects of a slow leaf are no longer in it, with a bit for each. */
typedef struct {
    uint8_t bits[LANES_OBJECTS_MAX / 8];
} lanes_departures;

static inline bool lanes_has_left(const lanes_departures *departures, uint32_t index)
{
    return departures->bits[index / 8] >> index % 8 & 1;
}

static inline void lanes_note_departure(lanes_departures *departures, uint32_t index)
{
    departures->bits[index / 8] |= (uint8_t)(1U << index % 8);
}

/* A slow leaf outlasts the extent of its cycle, so its corner is measured from that of the whole space. */
static inline adx_box lanes_frame(const adx_header *header, bool is_slow)
{
    return is_slow ? adx_space_all(&header->space) : header->extent;
}

/* The multiple of the coarse step at or below a coordinate. */
static inline int32_t lanes_floor(int32_t coordinate)
{
    return coordinate - (int32_t)((uint32_t)coordinate % (1U << ADX_COARSE_SHIFT));
}

static inline unsigned lanes_corner_bits(int32_t low, int32_t high)
{
    return adx_width32((uint32_t)(high - lanes_floor(low)) >> ADX_COARSE_SHIFT);
}

/* What this cycle's tree says of a leaf that is absent from it. */
typedef struct {
    uint32_t ordinal;
    lanes_departures departures;
    uint8_t age;
} lanes_update;

/* Offers a leaf's objects. `update` is NULL unless the leaf is from an earlier cycle. */
void adx_lanes_read_leaf(adx_search *search, const uint8_t *payload, const lanes_update *update);

/* The slow leaves that a query keeps in its cache, and the boxes of those that it lacks. */

/* Call these for each round, and for each pass down the tree. */
void adx_lanes_open_round(adx_search *search);
void adx_lanes_open_pass(adx_search *search);
void adx_lanes_note_turn(adx_search *search, uint32_t cycles);
/* Keeps a leaf. Those before the serial number `oldest` are gone. */
void adx_lanes_keep(adx_search *search, uint32_t serial, uint32_t oldest, const uint8_t *payload);
/* Makes a kept leaf due, and returns where to write its update. If it is not kept, its box is noted as lacking. */
lanes_update *adx_lanes_want(adx_search *search, uint32_t serial, const adx_box *box);
void adx_lanes_read_due(adx_search *search);
const adx_box *adx_lanes_lacking(const adx_search *search, unsigned index, uint32_t *turn_cycles);

#endif
