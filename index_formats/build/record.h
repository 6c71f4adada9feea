/* A record's fields. */
#ifndef ADX_RECORD_H
#define ADX_RECORD_H

#include "index_formats/air/wire/header.h"

enum { ADX_ATTRIBUTES_MAX = 200, ADX_FIELDS_IN_RECORD = ADX_ATTRIBUTES_MAX + 2 };

/* An absent one has NULL text. */
typedef struct {
    const uint8_t *text;
    size_t size;
} adx_field;

/* Finds a record's fields, its id first, and returns how many there are. */
size_t adx_record_split(const uint8_t *record, size_t size, adx_field fields[ADX_FIELDS_IN_RECORD]);

#endif
