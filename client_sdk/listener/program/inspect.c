/* What a header says about its channel. */
#include "client_sdk/listener/program/listen.h"
#include "client_sdk/query/query.h"
#include "platform/text/text.h"
#include "platform/text/values.h"

#include <inttypes.h>
#include <string.h>

static void print_key(bool json, const char *key)
{
    printf(json ? ", \"%s\": " : "\n%-16s", key);
}

static void print_number(bool json, const char *key, double number)
{
    print_key(json, key);
    printf("%.15g", number);
}

static void print_flag(bool json, const char *key, bool flag)
{
    static const char *const words[2][2] = {{"no", "yes"}, {"false", "true"}};
    print_key(json, key);
    fputs(words[json][flag], stdout);
}

static void print_text(bool json, const char *key, const char *text)
{
    print_key(json, key);
    (json ? adx_write_json : adx_write_plain)(stdout, text);
}

static void print_box(bool json, const char *key, const adx_header *header, const adx_box *box)
{
    airdex_box real = adx_box_real(&header->space, box);
    print_key(json, key);
    adx_json_box(stdout, &real);
}

static void print_attributes(bool json, const adx_link *link)
{
    const char *end = adx_link_names(link) + link->names_heard;
    const char *separator = "";
    print_key(json, "attributes");
    fputs(json ? "[" : "", stdout);
    for (const char *name = memchr(adx_link_names(link), 0, link->names_heard);
         name && memchr(name + 1, 0, (size_t)(end - name - 1)); name += strlen(name + 1) + 1) {
        fputs(separator, stdout);
        (json ? adx_write_json : adx_write_plain)(stdout, name + 1);
        separator = ", ";
    }
    fputs(json ? "]" : "", stdout);
}

static void print_bytes(bool json, const adx_header *header)
{
    const adx_layout *layout = &header->layout;
    const adx_layer *layers = layout->layers;
    double copies = layers[0].copies;
    double payload = header->payload;
    const struct {
        const char *name;
        double bytes;
    } parts[] = {
        {"framing", (double)layout->slots * ADX_FRAMING},
        {"headers", payload * layout->head * (copies + (layout->lead > 0))},
        {"index", payload * (copies * adx_header_index_length(header) + (double)layers[2].length * layers[2].copies)},
        {"categories",
         payload * (copies * (header->index_at - layout->head) + (double)layers[1].length * layers[1].copies)},
        {"coverage", payload * copies * (layers[0].length - header->index_at - adx_header_index_length(header))},
        {"changes", payload * layout->lead},
        {"data", payload * layout->body},
    };
    fputs(json ? ", \"bytes\": {" : "\nwhere a cycle's bytes go:", stdout);
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        if (json)
            printf("%s\"%s\": %.0f", i ? ", " : "", parts[i].name, parts[i].bytes);
        else if (parts[i].bytes > 0)
            printf("\n  %-12s%12.0f  %5.1f%%", parts[i].name, parts[i].bytes,
                   100 * parts[i].bytes / (layout->slots * (payload + ADX_FRAMING)));
    }
    puts(json ? "}}" : "");
}

void adx_print_inspection(const adx_listener *listener)
{
    const adx_link *link = adx_client_link(listener->askers[0].session.clients[0]);
    const adx_header *header = &link->header;
    bool json = listener->options.json;
    char time[32];
    printf(json ? "{\"index\": \"%s\"" : "index           %s", link->format->name);
    print_text(json, "name", listener->names[0] ? listener->names[0] : "");
    print_number(json, "objects", header->objects);
    print_text(json, "space", adx_is_globe(&header->space) ? "globe" : "plane");
    print_number(json, "resolution_m", (double)(int64_t)(adx_space_unit_m(&header->space) * 1e3 + 0.5) / 1e3);
    print_box(json, "extent", header, &header->extent);
    if (header->flags & ADX_AREA)
        print_box(json, "area", header, &header->area);
    print_number(json, "unknown_boxes", header->unknown_boxes);
    print_number(json, "categories", header->categories);
    print_attributes(json, link);
    if (link->format->moving) {
        adx_moving_traits traits = adx_moving_traits_of(link->format, header);
        print_flag(json, "trails", traits.keeps_trails);
        print_flag(json, "confidences", traits.has_confidences);
        print_number(json, "trail_buckets", traits.trail_buckets);
    }
    print_text(json, "records",
               header->flags & ADX_COMPRESSED ? "compressed"
               : header->record_size          ? "one size"
                                              : "own length");
    print_number(json, "record_max", header->record_max);
    print_number(json, "bucket", header->payload + ADX_FRAMING);
    print_number(json, "m", header->layout.layers[0].copies);
    print_number(json, "cycle_buckets", header->layout.slots);
    print_number(json, "cycle_seconds", (double)header->slot_ns * header->layout.slots / 1e9);
    print_number(json, "slot_seconds", (double)header->slot_ns / 1e9);
    print_number(json, "packet_seconds", header->packet_us ? header->packet_us / 1e6 : (double)header->slot_ns / 1e9);
    print_number(json, "jitter_seconds", header->jitter_us / 1e6);
    print_number(json, "run", (double)link->stamp.run);
    print_number(json, "cycle", link->stamp.cycle);
    print_text(json, "time", adx_format_time(link->stamp.time_ms, time));
    print_bytes(json, header);
}
