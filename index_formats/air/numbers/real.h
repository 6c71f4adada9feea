/* The little arithmetic on doubles that a client needs, at the edge where metres and degrees become air units.
 *
 * On a processor without double-precision hardware, the compiler's routines take 3 to 8 KB of flash. There these
 * calls use short integer routines instead. Both ways round as IEEE 754 does, so every machine gets the same bits.
 * The integer routines take subnormal numbers for zero, and must not be given a NaN or a divisor of zero. */
#ifndef ADX_REAL_H
#define ADX_REAL_H

#include "index_formats/air/numbers/bytes.h"

/* The double nearest to `integer` times 2 to the power of `exponent`. */
double adx_soft_real(int64_t integer, int exponent);
double adx_soft_multiply(double a, double b);
double adx_soft_divide(double a, double b);

/* The greatest integer that is not above `value` times 2 to the power of `exponent`. It stops at plus or minus
 * INT64_MAX, which is also what infinities and NaNs give. */
int64_t adx_real_floor(double value, int exponent);
bool adx_real_is_finite(double value);
/* Whether it is zero or more, which a NaN is not. */
bool adx_real_is_length(double value);
bool adx_real_is_less(double a, double b);

#if defined(__arm__) && !(defined(__ARM_FP) && (__ARM_FP & 8)) || defined(__riscv_float_abi_soft) || defined(__XTENSA__)
#define adx_real_of(integer) adx_soft_real(integer, 0)
#define adx_real_multiply(a, b) adx_soft_multiply(a, b)
#define adx_real_divide(a, b) adx_soft_divide(a, b)
#else
#define adx_real_of(integer) ((double)(integer))
#define adx_real_multiply(a, b) ((a) * (b))
#define adx_real_divide(a, b) ((a) / (b))
#endif

#endif
