/* What becomes of reports. Each report has exactly one of these outcomes. */
#ifndef ADX_TALLY_H
#define ADX_TALLY_H

typedef enum {
    ADX_APPLIED,
    ADX_LATE,
    ADX_OUTSIDE,
    ADX_FILTERED,
    ADX_ATTRIBUTES_ONLY,
    /* From here on, something is wrong with the report. */
    ADX_NO_FIX,
    ADX_PROJECTED,
    ADX_MALFORMED,
    ADX_OTHER_SPACE,
    ADX_LONG_ID,
    ADX_LONG_RECORD,
    /* From here on, a file fails as a whole. */
    ADX_OVER_RECORD,
    ADX_MANY_OBJECTS,
    ADX_MANY_ATTRIBUTES,
    ADX_MANY_CATEGORIES,
    ADX_LONG_CATEGORY,
    ADX_MANY_BOXES,
    ADX_OUTCOMES,
} adx_outcome;

/* These stay the same in later releases, since they are in the metrics. */
extern const char *const adx_outcome_labels[ADX_OUTCOMES];

#endif
