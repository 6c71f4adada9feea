/* Finds what a table's columns, or an object's keys, are for. */
#ifndef ADX_COLUMNS_H
#define ADX_COLUMNS_H

#include "platform/text/log.h"
#include "platform/text/strings.h"

#include <stddef.h>

typedef enum { ADX_ID, ADX_LON, ADX_LAT, ADX_X, ADX_Y, ADX_POSITION, ADX_TIME, ADX_CATEGORY, ADX_ROLES } adx_role;

typedef struct {
    int at[ADX_ROLES]; /* -1 where there is none; of the three ways to give a position, only one is left */
    int date;          /* a column with the date, where the time's has only the time of day */
    int lat_first;     /* of ADX_POSITION, by its name: 1, 0, or -1 if that does not say */
} adx_columns;

/* "id", "lon" ..., as in the option --id-column. */
extern const char *const adx_role_names[ADX_ROLES];

/* Whether `name` is the last steps of a path such as a.b.c, or all of them. */
bool adx_path_ends_with(const char *path, const char *name);
/* `given` holds the user's choices, or NULLs. False if a choice is not there, or two columns suit one role alike;
 * `columns` is then filled as far as it can be. */
bool adx_columns_find(char *const *names, size_t count, const char *const given[ADX_ROLES], adx_columns *columns,
                      adx_fault *fault);
/* Takes only the user's choices, and those that are there. */
void adx_columns_choose(char *const *names, size_t count, const char *const given[ADX_ROLES], adx_columns *columns);
/* Whether a column of this name would be taken for the role, if there were no likelier one. */
bool adx_name_suits(adx_role role, const char *name);
/* Whether it says that it is the id of a moving thing, as `vehicle_id` does and `id` does not. */
bool adx_name_is_vehicle_id(const char *name);
bool adx_columns_have_position(const adx_columns *columns);
bool adx_columns_use(const adx_columns *columns, size_t column);

#endif
