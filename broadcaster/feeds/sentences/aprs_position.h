/* The three ways in which APRS 1.01 writes a position. */
#ifndef ADX_APRS_POSITION_H
#define ADX_APRS_POSITION_H

#include <stdbool.h>

/* A number that the packet does not give is NaN. */
typedef struct {
    double lon, lat, knots, course, altitude_ft;
    char symbol[3];    /* Its table, and its code. */
    bool is_ambiguous; /* The sender has left digits out. */
    char *comment;     /* What is left of the packet's text. */
} adx_aprs_position;

/* These return false if the text is not such a position, and may change it. The first takes a plain or a compressed
 * one.
 */
bool adx_aprs_read_position(char *text, adx_aprs_position *position);
/* Half of a Mic-E position is in the packet's destination. The text begins after the character that gives its type. */
bool adx_aprs_read_mic_e(const char *destination, char *text, adx_aprs_position *position);

#endif
