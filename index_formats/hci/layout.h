/* The Hilbert Curve Index of Zheng, Lee and Lee: a full B+-tree over the objects' Hilbert values.
 *
 * Index: the nodes, level by level from the root. A node is its height, its number of entries, and the entries:
 * eight bytes and a pointer of three, or both narrow. In an inner node they are a child's least value and its place in
 * the index, and the node's greatest value follows them. In a leaf they are a position and the number of its record.
 * Body: records of one size in Hilbert order. */
#ifndef ADX_HCI_LAYOUT_H
#define ADX_HCI_LAYOUT_H

#include "index_formats/air/geometry/hilbert.h"
#include "index_formats/air/wire/widths.h"
#include "index_formats/search/search.h"

enum { HCI_HEAD_BITS = 16, HCI_ENTRIES_MAX = 255 };

static inline unsigned hci_key_bits(const adx_header *header)
{
    return adx_is_narrow(header) ? 2 * adx_curve_over(&header->extent).order : 64;
}

static inline unsigned hci_pointer_bits(const adx_header *header)
{
    return adx_number_bits(header, header->objects, 24);
}

static inline uint32_t hci_leaf_capacity(const adx_header *header)
{
    uint32_t room = 8U * header->payload - HCI_HEAD_BITS;
    return ADX_MIN(room / (adx_point_bits(header) + hci_pointer_bits(header)), HCI_ENTRIES_MAX);
}

static inline uint32_t hci_fanout(const adx_header *header)
{
    uint32_t room = 8U * header->payload - HCI_HEAD_BITS - hci_key_bits(header);
    return ADX_MIN(room / (hci_key_bits(header) + hci_pointer_bits(header)), HCI_ENTRIES_MAX);
}

static inline uint32_t hci_leaves(const adx_header *header)
{
    return adx_ceil_div(header->objects, hci_leaf_capacity(header));
}

#endif
