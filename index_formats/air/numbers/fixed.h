/* Trigonometry in fixed point, which gives the same bits on every machine. Angles are in right angles. */
#ifndef ADX_FIXED_H
#define ADX_FIXED_H

#include "index_formats/air/numbers/bytes.h"

enum { ADX_FIXED_BITS = 62 };

#define ADX_ONE (UINT64_C(1) << ADX_FIXED_BITS)

/* The product, rounded down. */
uint64_t adx_fixed_multiply(uint64_t a, uint64_t b);
/* The sine of an angle from 0 to ADX_ONE. */
uint64_t adx_fixed_sine(uint64_t angle);
/* Likewise, several times quicker on a small processor. It is off by less than ADX_ROUGH_SINE_ERROR_SHIFT halvings
 * of its value, and two in its last place. */
uint64_t adx_fixed_rough_sine(uint64_t angle);
enum { ADX_ROUGH_SINE_ERROR_SHIFT = 26 };
/* The angle whose sine is the square root of `square`. */
uint64_t adx_fixed_angle(uint64_t square);

/* The square root of an integer, rounded down to so many binary places. There may be up to ADX_ROOT_PLACES. */
uint64_t adx_root(uint64_t square, unsigned places);
enum { ADX_ROOT_PLACES = 29 };

#endif
