/* An answer as a line of JSON. */
#include "client_sdk/listener/program/listen.h"
#include "platform/text/text.h"

#include <inttypes.h>

static void print_json(adx_asker *asker, const airdex_query *query, const airdex_answer *answer)
{
    const adx_listener *l = asker->listener;
    airdex_answer share;
    putchar('{');
    if (l->options.query_count > 1)
        printf("\"query\": %" PRIu32 ", ", asker->number);
    adx_json_answer(stdout, query, answer, &asker->style);
    if (l->options.trace) {
        fputs(", \"heard\": ", stdout);
        adx_print_heard(l->channels, l->count);
    }
    for (uint32_t i = 0; asker->session.network && airdex_network_station(asker->session.network, i, &share); i++) {
        fputs(i ? ", {\"name\": " : ", \"stations\": [{\"name\": ", stdout);
        adx_write_json(stdout, l->names[i]);
        printf(", \"cycle\": %" PRIu32 ", \"silent\": %s, ", share.cycle,
               share.status == AIRDEX_NO_SIGNAL ? "true" : "false");
        adx_json_time(stdout, &share);
        fputs(", ", stdout);
        adx_json_cost(stdout, &share.cost);
        fputs(", \"heard\": ", stdout);
        adx_print_heard(&l->channels[i], 1);
        fputs(i + 1 < l->count ? "}" : "}]", stdout);
    }
    puts("}");
}

const adx_screen adx_screen_json = {"json", print_json};
