/* Assembles the header and the names, which may run through several buckets. */
#include "client_sdk/link/internal.h"

#include <string.h>

static size_t fields_wanted(const adx_link *link)
{
    uint32_t size = adx_header_size(link->fields);
    return ADX_MIN(size, ADX_FIELDS_MAX);
}

static uint32_t names_wanted(const adx_link *link)
{
    return ADX_MIN(link->header.names_size, link->names_room);
}

static const airdex_format *find_format(const adx_link *link, uint8_t id)
{
    const airdex_format *const *format = link->options.formats;
    while (*format && (*format)->id != id)
        format++;
    return *format;
}

/* Takes the fields as the header, unless they need a later release or are impossible. */
ADX_OWN_FRAME static bool adopt_header(adx_link *link, uint16_t payload, airdex_status *status)
{
    adx_header header;
    bool is_sound = adx_header_read(link->fields, fields_wanted(link), payload, &header);
    const airdex_format *format = find_format(link, header.format);
    if (header.flags & ~(uint32_t)ADX_KNOWN_FLAGS) {
        *status = AIRDEX_UNKNOWN_FLAG;
        return false;
    }
    if (!format) {
        *status = AIRDEX_UNKNOWN_FORMAT;
        return false;
    }
    if (!is_sound || link->slot >= header.layout.slots || (header.objects > 0 && !format->check(&header))) {
        link->counters.damaged++;
        return false;
    }
    link->names_heard = ADX_MIN(link->names_heard, header.names_size); /* Within a run, names are only added. */
    link->header = header;
    link->format = format;
    link->edition_cycle = link->stamp.cycle - link->stamp.age;
    link->slot_ns = header.slot_ns;
    link->header_fits_stamp = link->pace_is_exact = true;
    return true;
}

/* Where the next byte of the names is, counted from the start of the header. */
static uint32_t next_name_byte(const adx_link *link)
{
    return (uint32_t)link->header.fields_size + link->names_heard;
}

static void read_names(adx_link *link, const uint8_t *payload)
{
    uint32_t size = link->header.payload;
    uint32_t at = next_name_byte(link);
    if (at / size != adx_layout_address(&link->header.layout, link->slot))
        return;
    uint32_t part = ADX_MIN(size - at % size, names_wanted(link) - link->names_heard);
    memcpy(adx_link_names(link) + link->names_heard, payload + at % size, part);
    link->names_heard = (uint16_t)(link->names_heard + part);
}

bool adx_link_read_header(adx_link *link, size_t bucket_size, adx_reception *reception)
{
    uint16_t payload = (uint16_t)(bucket_size - ADX_FRAMING);
    bool is_replaced = false;
    if (link->state == ADX_LINK_READING_HEADER) {
        size_t part = ADX_MIN(payload, (size_t)ADX_FIELDS_MAX - link->fields_heard);
        memcpy(link->fields + link->fields_heard, reception->payload, part);
        link->fields_heard = (uint8_t)(link->fields_heard + part);
        if (link->fields_heard < fields_wanted(link))
            return false;
        is_replaced = adopt_header(link, payload, &reception->status);
        adx_link_on(link, is_replaced ? ADX_ON_HEADER_ACCEPTED : ADX_ON_HEADER_REFUSED);
    }
    if (adx_link_has_header(link) && !adx_link_is_ready(link))
        read_names(link, reception->payload);
    return is_replaced;
}

bool adx_link_is_ready(const adx_link *link)
{
    return adx_link_has_header(link) && link->names_heard >= names_wanted(link);
}

uint32_t adx_link_header_slot(const adx_link *link)
{
    if (!adx_link_has_header(link))
        return ADX_MAX(link->first_open_slot, link->next_header);
    uint32_t address = next_name_byte(link) / link->header.payload;
    return adx_layout_next(&link->header.layout, address, address, link->first_open_slot);
}
