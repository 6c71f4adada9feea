/* The reader of the format TARGET. An input is eight bytes of choices and then a capture, which is played round and
 * round. Checksums are repaired, so that what is fuzzed lies behind them. */
#include "channel_sim/model/setup/options.h"
#include "client_sdk/listener/json.h"
#include "client_sdk/listener/session.h"
#include "client_sdk/listener/unpack.h"
#include "index_formats/build/edition.h"

#include <stdlib.h>
#include <string.h>

enum { CHOICES = 8, STEPS = 250, LONGEST_DOZE = 1 << 20, FORMAT_AT = ADX_PAYLOAD_AT + ADX_STAMP_BYTES + 1 };
enum { FOLLOW = 1, MOVE = 2, CLOCKED = 4, ROOMY = 8, TWO = 16, RENUMBER = 32, WIDE = 64, STREAM = 128 };

enum { AT = 1, BUDGET = 2, EVERY_OR_WAIT = 4 };

static const char *const questions[] = {"--knn 1",
                                        "--knn 9",
                                        "--radius 900",
                                        "--window 4000",
                                        "--knn 3 --category a,b",
                                        "--radius 3000 --count",
                                        "--radius 3000 --category a",
                                        "--radius 99 --ahead 9 --max-speed 99",
                                        "--within 300",
                                        "--hotspots 3 --cell 500",
                                        "--trip a,b",
                                        "--approach 900 --ahead 600 --speed 9 --course 45",
                                        "--knn 1 --timeline --ahead 300",
                                        "--past 60 --radius 900",
                                        "--past 30 --knn 3",
                                        "--past 60 --knn 1 --timeline",
                                        "--knn 3 --lifetime 9 --travel-speed 9",
                                        "--likely 0.1",
                                        "--likely 0.5 --radius 3000 --category a",
                                        "--overview 2",
                                        "--overview 3 --radius 3000",
                                        "--approach 300 --ahead 600 --cautious --soonest",
                                        "--knn 2 --ignore 1 --ignore a"};
enum { QUESTIONS = sizeof questions / sizeof *questions, JOIN = 8, FIRST_DOUBT = 11, DOUBTING_FROM = 192 };

static FILE *nowhere;

static void read_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    if (answer->status == AIRDEX_OK && answer->unknown > 0)
        abort();
    adx_json_answer(nowhere, query, answer, context);
}

static void read_streamed(void *context, const airdex_result *result)
{
    (void)context;
    if (result && result->id)
        fputs(result->id, nowhere);
}

static void locate(void *context, uint32_t cycles, double *x, double *y)
{
    (void)context;
    *x += cycles % 3 * 0.004;
    *y -= cycles % 2 * 0.004;
}

static void open_session(adx_session *session, adx_json_style *style, const uint8_t *choices)
{
    static adx_query_spec parsed[QUESTIONS];
    static void *unpacker;
    for (size_t i = 0; i < QUESTIONS && !nowhere; i++) {
        adx_fault fault;
        parsed[i] = adx_sim_options_of(questions[i]).query_spec;
        if (!adx_query_spec_parse(&parsed[i], i == JOIN ? 2 : 1, &fault))
            abort();
    }
    nowhere = nowhere ? nowhere : fopen("/dev/null", "w");
    unpacker = unpacker ? unpacker : adx_unpacker_new();
    unsigned flags = choices[0];
    bool is_of_doubt = choices[2] >= DOUBTING_FROM;
    unsigned which = is_of_doubt ? FIRST_DOUBT + choices[1] % (QUESTIONS - FIRST_DOUBT) : choices[1] % FIRST_DOUBT;
    adx_query_spec query_spec = parsed[which];
    query_spec.plan = choices[2] % 3;
    adx_session_options setup = {.client = {.formats = airdex_format_list(),
                                            .tick_hz = flags & CLOCKED ? 977 : 0,
                                            .tolerance_ppm = 100,
                                            .max_doze_ticks = LONGEST_DOZE,
                                            .unpack = adx_unpack,
                                            .unpacker = unpacker},
                                 .query = {.x = (int8_t)choices[3] / 2.0,
                                           .y = (int8_t)choices[4] / 2.0,
                                           .max_results = 1 + choices[5] % 32U,
                                           .record_size = choices[6] % 64U,
                                           .follow = flags & FOLLOW,
                                           .answered = read_answer,
                                           .locate = flags & MOVE ? locate : NULL,
                                           .context = style},
                                 .stations = which == JOIN || (which < JOIN && (flags & TWO)) ? 2 : 1,
                                 .work = flags & ROOMY ? 4096 : 0,
                                 .names = choices[7] % 32U};
    /* The rest of the third choice paces the query, and gives it room for details. */
    unsigned pace = setup.stations == 1 && query_spec.kind != &adx_kind_trip ? choices[2] / 3U : 0;
    if (query_spec.kind == &adx_kind_past)
        pace &= ~(unsigned)AT;
    query_spec.at_s = pace & AT ? choices[7] * 14 : -1;
    query_spec.budget = pace & BUDGET ? 1 + choices[5] % 8U : 0;
    query_spec.every_s = (pace & EVERY_OR_WAIT) && (flags & FOLLOW) ? 0.001 + choices[7] / 1e3 : -1;
    query_spec.wait_details = (pace & EVERY_OR_WAIT) && !(flags & FOLLOW);
    setup.details = setup.query.record_size > 0 ? choices[5] % 5U : 0;
    if (adx_query_spec_categories(&query_spec) || is_of_doubt)
        setup.query.record_size |= 8;
    adx_session_open(session, &query_spec, &setup);
    if ((flags & STREAM) && which == 2 && !session->network)
        airdex_query_stream(session->legs[0], read_streamed);
    *style = (adx_json_style){.changes = flags & FOLLOW,
                              .kind = query_spec.kind,
                              .timeline = query_spec.timeline,
                              .join = which == JOIN ? session->network : NULL};
}

static void repair(uint8_t *bucket, size_t size, uint32_t cycles_on)
{
    bucket[0] = ADX_SYNC;
    adx_store(bucket + 2, 2, (size - 1) << 6 | (bucket[3] + cycles_on) % ADX_CYCLE_TAGS);
    if (adx_load(bucket + 9, 2) == 0) {
        bucket[FORMAT_AT] = adx_format_named(TARGET)->reader->id;
        adx_store(bucket + ADX_PAYLOAD_AT + 6, 4, adx_load(bucket + ADX_PAYLOAD_AT + 6, 4) + cycles_on);
    }
    adx_bucket_seal(bucket, size, NULL, &(adx_seal){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t input_size)
{
    size_t size = input_size > 0 && (input[0] & WIDE) ? 160 : 64;
    if (input_size < CHOICES + size)
        return 0;
    uint32_t slots = (uint32_t)((input_size - CHOICES) / size);
    uint32_t cycles = (input[CHOICES + (slots - 1) * size + 3] + 1U) % ADX_CYCLE_TAGS;
    uint8_t *bucket = malloc(size);
    adx_session session = {0};
    adx_json_style style;
    airdex_wake wake;
    uint32_t station;
    uint32_t now = 0;
    open_session(&session, &style, input);
    adx_session_ask(&session, now);
    for (unsigned step = 0; step < STEPS && adx_session_next(&session, &wake, &station); step++) {
        if (wake.at - now > LONGEST_DOZE || wake.until == now)
            abort();
        uint32_t slot = wake.at + station * (slots / 2);
        memcpy(bucket, input + CHOICES + slot % slots * size, size);
        bool lost = bucket[0] == 0;
        repair(bucket, size, input[0] & RENUMBER ? slot / slots * cycles : 0);
        now = lost ? wake.until : wake.at + 1;
        adx_session_hear(&session, bucket, lost ? 0 : size, now);
    }
    adx_session_end(&session);
    adx_session_close(&session);
    free(bucket);
    return 0;
}
