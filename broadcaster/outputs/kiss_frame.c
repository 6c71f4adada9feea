#include "broadcaster/outputs/kiss_frame.h"

bool adx_callsign_header(const char *callsign, uint8_t header[ADX_AX25_HEADER_BYTES], adx_fault *fault)
{
    if (adx_ax25_header(callsign, header))
        return true;
    return adx_fault_set(fault, "--callsign takes up to six letters and digits, and perhaps -1 to -15, not \"%s\"",
                         callsign);
}

size_t adx_kiss_frame(const uint8_t *ax25_header, const uint8_t *bucket, size_t size, uint8_t frame[ADX_KISS_FRAME_MAX])
{
    uint8_t *out = frame;
    ADX_ASSERT(size <= ADX_BUCKET_MAX);
    *out++ = ADX_KISS_END;
    *out++ = ADX_KISS_DATA;
    if (ax25_header)
        out = adx_kiss_escape(out, ax25_header, ADX_AX25_HEADER_BYTES);
    out = adx_kiss_escape(out, bucket, size);
    *out++ = ADX_KISS_END;
    return (size_t)(out - frame);
}
