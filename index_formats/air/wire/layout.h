/* Where each bucket goes in a cycle: (1,m) interleaving, nested.
 *
 * Every distinct bucket has an address. The first layer (header and index) goes out m times a cycle, between equal
 * shares of the rest. The rest may in turn repeat a second and a third layer; the body goes out once. Addresses run
 * through the layers in order, then the body, then the lead: buckets that open the cycle, after a header of their
 * own. */
#ifndef ADX_LAYOUT_H
#define ADX_LAYOUT_H

#include "index_formats/air/numbers/bytes.h"

enum { ADX_LAYERS = 3 };

typedef struct {
    uint32_t length, copies;
} adx_layer;

typedef struct {
    adx_layer layers[ADX_LAYERS];
    uint32_t body, lead;
    uint32_t head;  /* buckets that the header and the names take */
    uint32_t slots; /* the cycle's length */
} adx_layout;

/* Computes `slots`; false if the layout is impossible or longer than a frame can count. */
bool adx_layout_settle(adx_layout *layout);
/* The first address of a layer; ADX_LAYERS gives the body's. */
uint32_t adx_layout_base(const adx_layout *layout, unsigned layer);
uint32_t adx_layout_lead_base(const adx_layout *layout);
/* The slot at which the first whole copy of the first layer begins. */
uint32_t adx_layout_opening(const adx_layout *layout);

uint32_t adx_layout_address(const adx_layout *layout, uint32_t slot);
/* The first slot at or after `from` that carries one of the addresses first..last, which lie in one layer.
 * Slots count on into later cycles. */
uint32_t adx_layout_next(const adx_layout *layout, uint32_t first, uint32_t last, uint32_t from);
/* The first body address sent at or after the slot `from`; it is one past the body if none is left in the cycle. */
uint32_t adx_layout_body_from(const adx_layout *layout, uint32_t from);

#endif
