#include "broadcaster/program/advice.h"

void adx_print_timing(const adx_station *station, const adx_header *header, FILE *out)
{
    const adx_timing *timing = &station->settings.timing;
    double slot_s = (double)timing->slot_ns / 1e9;
    double cycle_s = slot_s * header->layout.slots;
    fprintf(out, "a packet of %u bytes takes %.*f ms; at a duty of %.4g%%, a slot takes %.4g s and the cycle %.4g s\n",
            station->settings.bucket, timing->packet_ns < 10000000 ? 3 : 1, (double)timing->packet_ns / 1e6,
            100 * (double)timing->packet_ns / (double)timing->slot_ns, slot_s, cycle_s);
    fprintf(out, "an answer is up to %.4g s old when it is given, and up to %.4g s old when the next replaces it\n",
            cycle_s, 2 * cycle_s);
}
