#include "index_formats/build/record.h"

#include <string.h>

size_t adx_record_split(const uint8_t *record, size_t size, adx_field fields[ADX_FIELDS_IN_RECORD])
{
    size_t count = 0;
    for (size_t at = 0; at < size && count < ADX_FIELDS_IN_RECORD; count++) {
        const uint8_t *end = memchr(record + at, 0, size - at);
        size_t length = end ? (size_t)(end - record) - at : size - at - 1;
        fields[count] = (adx_field){record[at] == ADX_FIELD_ABSENT ? NULL : record + at, length};
        at += length + 1;
    }
    return count;
}
