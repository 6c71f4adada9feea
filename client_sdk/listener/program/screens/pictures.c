/* The screens that show the picture, and not each answer. */
#include "client_sdk/listener/program/listen.h"

const adx_screen adx_screen_nmea = {"nmea", .draw = adx_draw_nmea, .needs_globe = true};
const adx_screen adx_screen_cot = {"cot", .draw = adx_draw_cot, .needs_globe = true};
const adx_screen adx_screen_geojson = {"geojson", .draw = adx_draw_geojson};
