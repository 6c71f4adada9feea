/* What a format's builder works with. It fills `index`, the body and any further parts with whole payloads, and
 * sets the header's parameters; the header, the annexes and the interleaving are added for it. */
#ifndef ADX_BUILD_H
#define ADX_BUILD_H

#include "index_formats/build/edition.h"
#include "index_formats/memory/names.h"

/* Categories are numbered from the commonest. */
typedef struct {
    uint32_t *starts; /* object i has the categories ids[starts[i]] up to ids[starts[i + 1]] */
    uint16_t *ids;
} adx_tags;

struct adx_build {
    const adx_world *world;
    const adx_settings *settings;
    const adx_header *before; /* NULL unless it had the same extent */
    adx_header *header;
    adx_build_notes *notes;
    adx_buffer *parts;
    adx_buffer index;
    adx_buffer tail; /* follows the names; see adx_build_tail_room */
    adx_buffer dictionary, coverage;
    adx_tags tags;
    uint32_t copies; /* of the first layer; 0 gives the (1,m) optimum */
};

/* Fixes the header's size, and returns how many bytes its last bucket has left. Call it with the parts filled and
 * the parameters at least as large as they will be; the index may then still grow to `index_most` buckets, and a second
 * layer that has copies may still be written. */
size_t adx_build_tail_room(adx_build *build, uint32_t index_most);

/* Gives all records one size. */
void adx_build_fix_record_size(adx_build *build);
/* Appends the records of `count` objects, by number, to the body, and pads it to a whole bucket. */
void adx_build_records(adx_build *build, const uint32_t *objects, uint32_t count);
/* The objects' numbers in Hilbert order. The caller frees them. */
uint32_t *adx_build_hilbert_order(const adx_build *build);
/* Sorts by bits `low` up to `high`, keeping the order of equals. Returns the sorted array and frees the other. */
uint64_t *adx_sort_bits(uint64_t *items, size_t count, unsigned low, unsigned high);

/* The annexes. False if there are too many categories. */
bool adx_build_dictionary(adx_build *build);
void adx_build_coverage(adx_build *build);

#endif
