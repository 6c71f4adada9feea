/* Allocation on a host. No call here returns without the memory that was asked for.
 *
 * A program ends when memory runs out. A library must not, so it works within a heap of its own. The heap lists every
 * block that is allocated while it is entered, and running out jumps back to the library's entry point. */
#ifndef ADX_HEAP_H
#define ADX_HEAP_H

#include "index_formats/air/numbers/bytes.h"

/* WebAssembly cannot jump back, so nothing enters a heap there. */
#ifndef __wasi__
#include <setjmp.h>
#endif

/* A zeroed heap is empty. */
typedef struct adx_heap {
#ifndef __wasi__
    jmp_buf escape; /* Its owner sets this before each entry. */
#endif
    struct adx_heap *outer;
    void **blocks; /* A hash table with NULL in its free slots. */
    size_t block_count, slot_count;
} adx_heap;

/* These apply to the calling thread, and may be nested. Leave the heap after a jump to `escape` too. */
void adx_heap_enter(adx_heap *heap);
void adx_heap_leave(adx_heap *heap);
/* Frees every block of a heap that is not entered. */
void adx_heap_free(adx_heap *heap);

/* What a program does when memory runs out outside a heap. It must not return. */
void adx_on_out_of_memory(void (*end_program)(void));
/* For memory from another library: returns it, unless it is NULL. */
void *adx_or_out_of_memory(void *memory);

/* Only adx_alloc zeroes new memory. */
void *adx_alloc(size_t count, size_t size);
void *adx_realloc(void *memory, size_t count, size_t size);
/* Outside a heap this is `free`. Code that a library may run must use it for every block from the calls above. */
void adx_free(void *memory);

#endif
