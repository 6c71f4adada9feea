/* Assertions of invariants. They are on wherever the programs are built, which covers the tests and the fuzzers. The
 * SDK built alone, as for a device, leaves them out unless ADX_ASSERTIONS is defined. No bytes from the air and no
 * call of the public interface may break one. */
#ifndef ADX_INVARIANT_H
#define ADX_INVARIANT_H

#ifdef ADX_ASSERTIONS
#undef NDEBUG
#include <assert.h>
#define ADX_ASSERT(condition) assert(condition)
#else
#define ADX_ASSERT(condition) ((void)sizeof(condition))
#endif

#endif
