#include "broadcaster/objects/tally.h"

const adx_outcome_text adx_outcome_texts[ADX_OUTCOMES] = {
    [ADX_APPLIED] = {"applied", "applied"},
    [ADX_LATE] = {"late", "older than the object's latest report, or than its delete"},
    [ADX_OUTSIDE] = {"outside_area", "outside --area"},
    [ADX_FILTERED] = {"filtered", "left out by --where"},
    [ADX_ATTRIBUTES_ONLY] = {"attributes_only", "it has no position"},
    [ADX_NO_FIX] = {"no_fix",
                    "no fix: the position is 0,0, not finite, or out of range (as when lon and lat are swapped)"},
    [ADX_PROJECTED] = {"projected",
                       "the position is not in degrees; for projected metres, give --space plane, and name "
                       "columns with --x-column and --y-column"},
    [ADX_MALFORMED] = {"malformed", "it is malformed, or its id is empty"},
    [ADX_OTHER_SPACE] = {"other_space", "its position is not in the station's space; see --space"},
    [ADX_LONG_ID] = {"long_id", "the id is longer than the limit of 255 bytes"},
    [ADX_LONG_RECORD] = {"long_record",
                         "the record is longer than the limit of 4,096 bytes; choose attributes with --keep"},
    [ADX_OVER_RECORD] = {"over_record_size",
                         "the record does not fit in --record; raise it, or choose attributes with --keep"},
    [ADX_MANY_OBJECTS] = {"many_objects", "there are more objects than the limit of --max-objects"},
    [ADX_MANY_ATTRIBUTES] =
        {"many_attributes",
         "the attributes pass the limit of 200 names or 4,000 bytes of names; choose some with --keep"},
    [ADX_MANY_CATEGORIES] = {"many_categories", "there are more categories than the limit of 4,096"},
    [ADX_LONG_CATEGORY] = {"long_category", "a category's name is longer than the limit of 40 bytes"},
    [ADX_MANY_BOXES] = {"many_boxes", "there are more unknown boxes than the limit of 16,384"},
};
