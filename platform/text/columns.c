#include "platform/text/columns.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { UNLIKELY = 1000 };

const char *const adx_role_names[ADX_ROLES] = {"id", "lon", "lat", "x", "y", "position", "time", "category"};

/* Likelier names come first, and those between bars are alike. A moving thing's id comes before a row's. */
static const char *const usual[ADX_ROLES] = {
    [ADX_ID] = "vehicleid mmsi|icao24|vehicle|vesselid|shipid|busid|taxiid|bikeid|vehid|deviceid|trackerid|unitid|"
               "vehicleref|id|objectid|stopid|stationid|poiid|osmid|uid|uuid|identifier|fid|vehiclenumber|vehicleno|"
               "fleetnumber|imei",
    [ADX_LON] = "lon lng long longitude",
    [ADX_LAT] = "lat latitude",
    [ADX_X] = "x|easting xcoord xcoordinate posx coordx pointx xpos",
    [ADX_Y] = "y|northing ycoord ycoordinate posy coordy pointy ypos",
    [ADX_POSITION] = "latlon latlng latlong latitudelongitude lonlat lnglat longlat longitudelatitude xy|wkt|geometry|"
                     "geom|thegeom|point|coordinates|coords|position|geopoint|location",
    [ADX_TIME] = "timestamp|basedatetime|datetime|time|lastreported|recordedat|recordedattime|timestamputc|timeutc|"
                 "datetimeutc|timestampms|epoch|unixtime|ts|tst|t|date|"
                 "fixtime|gpstime|positiontime|timeposition|devicetime|vehicletimestamp|positiontimestamp",
    [ADX_CATEGORY] = "",
};

bool adx_path_ends_with(const char *path, const char *name)
{
    while (!adx_same_name(path, name)) {
        if (!strchr(path, '.'))
            return false;
        path = strchr(path, '.') + 1;
    }
    return true;
}

static int rank_in(const char *list, const char *word, size_t length)
{
    for (int rank = 0; *list;) {
        size_t own = strcspn(list, " |");
        if (own == length && strncasecmp(list, word, length) == 0)
            return rank;
        rank += list[own] == '|';
        list += own + (list[own] != '\0');
    }
    return UNLIKELY;
}

/* A name such as stop_lat or decimalLatitude has a usual one among its words. */
static bool has_word(const char *list, const char *name)
{
    for (const char *word = name; *word;) {
        size_t length = 0;
        while (isalpha((uint8_t)word[length]) &&
               !(length > 0 && isupper((uint8_t)word[length]) && islower((uint8_t)word[length - 1])))
            length++;
        if (length > 0 && rank_in(list, word, length) < UNLIKELY)
            return true;
        word += length ? length : 1;
    }
    return false;
}

static int rank_of(adx_role role, const char *name, const char *given)
{
    char simple[ADX_SIMPLE_NAME_SIZE];
    if (given == adx_no_column)
        return UNLIKELY;
    if (given)
        return strcmp(name, given) == 0 ? 0 : adx_same_name(name, given) ? 1 : UNLIKELY;
    adx_simple_name(name, simple, true);
    int rank = rank_in(usual[role], simple, strlen(simple));
    if (rank == UNLIKELY && (role == ADX_LON || role == ADX_LAT) && has_word(usual[role], name) &&
        !has_word(usual[ADX_LON + ADX_LAT - role], name))
        rank--;
    return rank;
}

static void keep_one_position(adx_columns *columns, const char *const given[ADX_ROLES])
{
    int *at = columns->at;
    bool globe = at[ADX_LON] >= 0 && at[ADX_LAT] >= 0 && !given[ADX_X] && !given[ADX_Y] && !given[ADX_POSITION];
    bool plane =
        !globe && at[ADX_X] >= 0 && at[ADX_Y] >= 0 && !given[ADX_LON] && !given[ADX_LAT] && !given[ADX_POSITION];
    if (!globe)
        at[ADX_LON] = at[ADX_LAT] = -1;
    if (!plane)
        at[ADX_X] = at[ADX_Y] = -1;
    if (globe || plane)
        at[ADX_POSITION] = -1;
}

bool adx_columns_find(char *const *names, size_t count, const char *const given[ADX_ROLES], adx_columns *columns,
                      adx_fault *fault)
{
    int rivals[ADX_ROLES];
    int missing = -1;
    columns->date = -1;
    for (int role = 0; role < ADX_ROLES; role++) {
        int best = UNLIKELY;
        columns->at[role] = rivals[role] = -1;
        for (int i = 0; i < (int)count; i++) {
            int rank = rank_of((adx_role)role, names[i], given[role]);
            rivals[role] = rank < best ? -1 : rank == best && rank < UNLIKELY ? i : rivals[role];
            columns->at[role] = rank < best ? i : columns->at[role];
            best = rank < best ? rank : best;
        }
        missing = given[role] && given[role] != adx_no_column && best == UNLIKELY ? role : missing;
    }
    keep_one_position(columns, given);
    for (int i = 0; i < (int)count && columns->at[ADX_TIME] >= 0; i++)
        if (i != columns->at[ADX_TIME] && adx_same_name(names[i], "date"))
            columns->date = i;
    char simple[ADX_SIMPLE_NAME_SIZE];
    adx_simple_name(columns->at[ADX_POSITION] >= 0 ? names[columns->at[ADX_POSITION]] : "", simple, false);
    const char *lat = strstr(simple, "lat");
    const char *lon = strstr(simple, "lon") ? strstr(simple, "lon") : strstr(simple, "lng");
    columns->lat_first = lat && lon ? lat < lon : -1;
    if (missing >= 0)
        return adx_fault_set(fault, "there is no column \"%s\", which --%s-column names", given[missing],
                             adx_role_names[missing]);
    for (int role = 0; role < ADX_ROLES; role++)
        if (columns->at[role] >= 0 && rivals[role] >= 0)
            return adx_fault_set(fault, "both \"%s\" and \"%s\" could be the %s; choose with --%s-column",
                                 names[columns->at[role]], names[rivals[role]], adx_role_names[role],
                                 adx_role_names[role]);
    return true;
}

void adx_columns_choose(char *const *names, size_t count, const char *const given[ADX_ROLES], adx_columns *columns)
{
    *columns = (adx_columns){.date = -1, .lat_first = -1};
    for (int role = 0; role < ADX_ROLES; role++) {
        columns->at[role] = -1;
        for (size_t i = 0; i < count && given[role] && columns->at[role] < 0; i++)
            if (rank_of((adx_role)role, names[i], given[role]) < UNLIKELY)
                columns->at[role] = (int)i;
    }
    keep_one_position(columns, given);
}

bool adx_name_suits(adx_role role, const char *name)
{
    return rank_of(role, name, NULL) < UNLIKELY;
}

bool adx_name_is_vehicle_id(const char *name)
{
    return rank_of(ADX_ID, name, NULL) < rank_of(ADX_ID, "id", NULL);
}

bool adx_columns_have_position(const adx_columns *columns)
{
    return columns->at[ADX_LON] >= 0 || columns->at[ADX_X] >= 0 || columns->at[ADX_POSITION] >= 0;
}

bool adx_columns_use(const adx_columns *columns, size_t column)
{
    for (int role = 0; role < ADX_ROLES; role++)
        if (columns->at[role] == (int)column)
            return true;
    return columns->date == (int)column;
}
