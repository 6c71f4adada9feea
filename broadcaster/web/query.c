/* Runs the SDK's client against the edition on air, as if that stood. */
#include "broadcaster/web/web.h"
#include "client_sdk/listener/json.h"
#include "client_sdk/listener/unpack.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { K_MAX = 100, WORK = 16384, NAMES = 4200 };

typedef struct {
    FILE *out;
    bool globe;
} reply;

static void write_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    const reply *r = context;
    fputs("],", r->out);
    adx_json_answer(r->out, query, answer,
                    &(adx_json_style){.kind = &adx_kind_plain, .globe = r->globe, .distances = true});
}

unsigned adx_serve_query(adx_request *request)
{
    const adx_edition *edition = &request->cycle.shared->edition;
    uint32_t slots = edition->header.layout.slots;
    double k = adx_request_number(request, "k", 4);
    double start = adx_request_number(request, "start", 0);
    reply r = {request->out, adx_is_globe(&edition->header.space)};
    airdex_query_options asked = {.x = adx_request_number(request, "x", NAN),
                                  .y = adx_request_number(request, "y", NAN),
                                  .k = k >= 1 && k <= K_MAX ? (uint32_t)k : 0,
                                  .record_size = AIRDEX_RECORD_MAX,
                                  .answered = write_answer,
                                  .context = &r};
    /* The slow leaves of other editions will not come, so it gets no time to wait for them. */
    if (adx_has_slow_lane(edition->format))
        asked.deadline_ms = (uint32_t)ADX_MIN(2 * adx_cycle_ms(&edition->header) + 1, INT32_MAX);
    size_t size = AIRDEX_QUERY_SIZE(asked.k, AIRDEX_RECORD_MAX, false) + WORK;
    uint8_t *memory = adx_alloc(size + AIRDEX_CLIENT_SIZE(NAMES), 1);
    airdex_client_options options = {
        .formats = airdex_format_list(), .unpack = adx_unpack, .unpacker = adx_unpacker_new()};
    airdex_client *client;
    airdex_query *query;
    bool valid = start >= 0 && start < 1 && airdex_query_init(&query, memory, size, &asked) == AIRDEX_OK &&
                 airdex_client_init(&client, memory + size, AIRDEX_CLIENT_SIZE(NAMES), &options) == AIRDEX_OK;
    if (valid) {
        fprintf(r.out, "{\"cycle_buckets\":%" PRIu32 ",\"slot_seconds\":%.9f,\"heard\":[", slots,
                (double)edition->header.slot_ns / 1e9);
        airdex_client_ask(client, query, (uint32_t)(start * slots));
        const char *separator = "";
        for (airdex_wake wake; airdex_client_next(client, &wake); separator = ",") {
            uint8_t bucket[AIRDEX_BUCKET_MAX];
            adx_stamp stamp = adx_stamp_after(edition, &request->cycle.stamp, wake.at / slots);
            adx_edition_bucket(edition, &stamp, &(adx_seal){0}, wake.at % slots, bucket);
            fprintf(r.out, "%s%" PRIu32, separator, wake.at);
            airdex_client_hear(client, bucket, edition->header.payload + (size_t)ADX_FRAMING, wake.at + 1);
        }
        fputs("}\n", r.out);
    } else {
        fputs("give x and y; k is from 1 to 100, and start is a share of the cycle\n", r.out);
    }
    adx_unpacker_free(options.unpacker);
    free(memory);
    return valid ? 200 : 400;
}
