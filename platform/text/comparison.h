/* A user's test of a named value: NAME=VALUE, NAME!=VALUE, or NAME<NUMBER with <, <=, > or >=. */
#ifndef ADX_COMPARISON_H
#define ADX_COMPARISON_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { ADX_EQUAL, ADX_UNEQUAL, ADX_BELOW, ADX_AT_MOST, ADX_ABOVE, ADX_AT_LEAST } adx_relation_sign;

typedef struct {
    size_t name_length; /* The name is at the start of the test's text. */
    adx_relation_sign sign;
    const char *value; /* In the test's text. */
    double number;     /* The value, unless the sign is ADX_EQUAL or ADX_UNEQUAL. */
} adx_comparison;

/* False if the text is no such test. */
bool adx_comparison_parse(const char *text, adx_comparison *comparison);
/* A NULL value counts as empty. A value that is no number is neither below nor above any. */
bool adx_comparison_holds(const adx_comparison *comparison, const char *value);

#endif
