#include "broadcaster/core/basics/tally.h"

const char *const adx_outcome_labels[ADX_OUTCOMES] = {
    [ADX_APPLIED] = "applied",
    [ADX_LATE] = "late",
    [ADX_OUTSIDE] = "outside_area",
    [ADX_FILTERED] = "filtered",
    [ADX_ATTRIBUTES_ONLY] = "attributes_only",
    [ADX_NO_FIX] = "no_fix",
    [ADX_PROJECTED] = "projected",
    [ADX_MALFORMED] = "malformed",
    [ADX_OTHER_SPACE] = "other_space",
    [ADX_LONG_ID] = "long_id",
    [ADX_LONG_RECORD] = "long_record",
    [ADX_OVER_RECORD] = "over_record_size",
    [ADX_MANY_OBJECTS] = "many_objects",
    [ADX_MANY_ATTRIBUTES] = "many_attributes",
    [ADX_MANY_CATEGORIES] = "many_categories",
    [ADX_LONG_CATEGORY] = "long_category",
    [ADX_MANY_BOXES] = "many_boxes",
};
