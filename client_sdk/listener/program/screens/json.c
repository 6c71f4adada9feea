/* An answer as a line of JSON. */
#include "client_sdk/listener/program/listen.h"
#include "platform/text/text.h"

#include <inttypes.h>

static void print_json(adx_listener *l, const airdex_query *query, const airdex_answer *answer)
{
    airdex_answer share;
    putchar('{');
    adx_json_answer(stdout, query, answer, &l->style);
    if (l->options.trace) {
        fputs(", \"heard\": ", stdout);
        adx_print_heard(l->channels, l->count);
    }
    for (uint32_t i = 0; l->session.network && airdex_network_station(l->session.network, i, &share); i++) {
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
