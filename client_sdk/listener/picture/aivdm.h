/* Writes AIS messages, as ITU-R M.1371 lays them out, in NMEA 0183's sentences. */
#ifndef ADX_AIVDM_H
#define ADX_AIVDM_H

#include "client_sdk/listener/picture/picture.h"

/* The format begins with the sentence's ! or $. This adds the checksum and the line's end. */
__attribute__((format(printf, 2, 3))) void adx_write_sentence(FILE *out, const char *format, ...);
/* Writes the position of a target that has an MMSI, and its names if they are known. */
void adx_write_aivdm(FILE *out, const adx_target *target, const adx_sighting *at, int64_t now_ms);

#endif
