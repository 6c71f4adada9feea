/* The Hilbert Curve Index of Zheng, Lee and Lee: a full B+-tree over the objects' Hilbert values.
 *
 * Index: the nodes, level by level from the root. A node is its height, its number of entries, and the entries:
 * eight bytes and a pointer of three. In an inner node they are a child's least value and its place in the index,
 * and the node's greatest value follows them. In a leaf they are a position and the number of its record.
 * Body: records of one size in Hilbert order. */
#ifndef ADX_HCI_LAYOUT_H
#define ADX_HCI_LAYOUT_H

#include "index_formats/air/hilbert.h"
#include "index_formats/search/search.h"

enum { HCI_NODE_HEAD = 2, HCI_KEY = 8, HCI_POINTER = 3, HCI_ENTRY = HCI_KEY + HCI_POINTER };

static inline uint32_t hci_leaf_capacity(const adx_header *header)
{
    return (header->payload - (uint32_t)HCI_NODE_HEAD) / HCI_ENTRY;
}

static inline uint32_t hci_fanout(const adx_header *header)
{
    return (header->payload - (uint32_t)HCI_NODE_HEAD - HCI_KEY) / HCI_ENTRY;
}

static inline uint32_t hci_leaves(const adx_header *header)
{
    return adx_ceil_div(header->objects, hci_leaf_capacity(header));
}

#endif
