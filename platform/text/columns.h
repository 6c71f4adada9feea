/* Finds what a table's columns, or an object's keys, are for. */
#ifndef ADX_COLUMNS_H
#define ADX_COLUMNS_H

#include "platform/text/log.h"

#include <stddef.h>

typedef enum { ADX_ID, ADX_LON, ADX_LAT, ADX_X, ADX_Y, ADX_POSITION, ADX_TIME, ADX_CATEGORY, ADX_ROLES } adx_role;

typedef struct {
    int at[ADX_ROLES]; /* -1 where there is none; of the three ways to give a position, only one is left */
    int date;          /* a column with the date, where the time's has only the time of day */
    int lat_first;     /* of ADX_POSITION, by its name: 1, 0, or -1 if that does not say */
} adx_columns;

/* "id", "lon" ..., as in the option --id-column. */
extern const char *const adx_role_names[ADX_ROLES];

/* Whether two names are the same but for case, spaces and punctuation. */
bool adx_same_name(const char *a, const char *b);
/* `given` holds the user's choices, or NULLs. False if a choice is not there, or two columns suit one role alike;
 * `columns` is then filled as far as it can be. */
bool adx_columns_find(char *const *names, size_t count, const char *const given[ADX_ROLES], adx_columns *columns,
                      adx_fault *fault);
bool adx_columns_have_position(const adx_columns *columns);
bool adx_columns_use(const adx_columns *columns, size_t column);

#endif
