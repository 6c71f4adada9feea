/* The station as a library, through its public header alone. */
#include "airdex_broadcaster.h"
#include "tests/support/check.h"

#define START_MS INT64_C(1790000000000)

enum { SLOT_MS = 100, ROOM = 64, RECORD = 64 };

/* The linker sends the allocations of the whole test program through these. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);
void __real_free(void *memory);

static _Thread_local long allocations_left = -1; /* Below 0, none fails. */
static _Thread_local long blocks_held;

static bool runs_out(void)
{
    return allocations_left >= 0 && allocations_left-- == 0;
}

void *__wrap_malloc(size_t size)
{
    void *block = runs_out() ? NULL : __real_malloc(size);
    blocks_held += block != NULL;
    return block;
}

void *__wrap_calloc(size_t count, size_t size)
{
    void *block = runs_out() ? NULL : __real_calloc(count, size);
    blocks_held += block != NULL;
    return block;
}

void *__wrap_realloc(void *memory, size_t size)
{
    blocks_held += memory == NULL;
    if (!runs_out())
        return __real_realloc(memory, size);
    blocks_held -= memory == NULL;
    return NULL;
}

void __wrap_free(void *memory)
{
    blocks_held -= memory != NULL;
    __real_free(memory);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)

typedef struct {
    airdex_broadcaster *broadcaster;
    int64_t now_ms;
    char notices[256];
    airdex_answer answer;
    char found[256]; /* The ids of the answer, each followed by a space. */
    airdex_motion motion;
    double x;
} site;

static void note_notice(void *context, const char *code, const char *subject)
{
    site *s = context;
    size_t used = strlen(s->notices);
    snprintf(s->notices + used, sizeof s->notices - used, "%s(%s) ", code, subject ? subject : "");
}

static void open_site(site *s, airdex_broadcaster_options options)
{
    *s = (site){.now_ms = START_MS};
    options.index = test_format;
    options.slot_ns = SLOT_MS * UINT64_C(1000000);
    options.notice = note_notice;
    options.context = s;
    CHECK_EQUAL(airdex_broadcaster_new(&s->broadcaster, &options, s->now_ms), AIRDEX_OK);
}

static void put(site *s, const char *id, double x, double y)
{
    CHECK_EQUAL(airdex_broadcaster_put(s->broadcaster, &(airdex_object){.id = id, .x = x, .y = y}), AIRDEX_OK);
}

static airdex_bucket take(site *s)
{
    airdex_bucket bucket;
    CHECK_EQUAL(airdex_broadcaster_advance(s->broadcaster, s->now_ms), AIRDEX_OK);
    CHECK_EQUAL(airdex_broadcaster_take(s->broadcaster, &bucket), AIRDEX_OK);
    s->now_ms += SLOT_MS;
    return bucket;
}

static void note_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    site *s = context;
    airdex_result result;
    s->answer = *answer;
    s->found[0] = '\0';
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++) {
        size_t used = strlen(s->found);
        snprintf(s->found + used, sizeof s->found - used, "%s ", result.id);
        airdex_query_motion(query, &result, &s->motion);
        s->x = result.x;
    }
}

/* Lets the cycle at hand end, and asks the next for the objects within 5 km of (10, 50). */
static const char *hear(site *s)
{
    static uint8_t client_memory[AIRDEX_CLIENT_SIZE(256)];
    static uint8_t query_memory[AIRDEX_QUERY_SIZE(ROOM, RECORD, false)];
    airdex_client *client;
    airdex_query *query;
    airdex_query_options options = {10,
                                    50,
                                    5000,
                                    .kind = AIRDEX_RADIUS,
                                    .max_results = ROOM,
                                    .record_size = RECORD,
                                    .answered = note_answer,
                                    .context = s};
    CHECK(!airdex_client_init(&client, client_memory, sizeof client_memory,
                              &(airdex_client_options){airdex_format_list()}));
    CHECK(!airdex_query_init(&query, query_memory, sizeof query_memory, &options));
    for (airdex_bucket bucket = take(s); bucket.slot + 1 < bucket.cycle_buckets;)
        bucket = take(s);
    CHECK(!airdex_client_ask(client, query, 0));
    airdex_wake wake;
    for (uint32_t slot = 0; airdex_client_next(client, &wake); slot++) {
        airdex_bucket bucket = take(s);
        if (slot >= wake.at)
            airdex_client_hear(client, bucket.bytes, bucket.size, slot + 1);
    }
    return s->found;
}

FORMAT_TEST(two_broadcasters_send_each_their_own_objects)
{
    site north;
    site south;
    open_site(&north, (airdex_broadcaster_options){0});
    open_site(&south, (airdex_broadcaster_options){.bucket_size = 128});
    put(&north, "far", 10.02, 50);
    put(&south, "other", 10.01, 50);
    put(&north, "near", 10.01, 50);
    CHECK_TEXT(hear(&north), "near far ");
    CHECK(north.answer.status == AIRDEX_OK && take(&north).size == 256 && take(&south).size == 128);
    CHECK_EQUAL(airdex_broadcaster_remove(north.broadcaster, "near"), AIRDEX_OK);
    CHECK_TEXT(hear(&north), "far ");
    airdex_broadcaster_free(north.broadcaster);
    CHECK_TEXT(hear(&south), "other ");
    airdex_broadcaster_free(south.broadcaster);
}

FORMAT_TEST(a_broadcaster_s_objects_expire_and_its_silence_is_unknown_space)
{
    site s;
    open_site(&s,
              (airdex_broadcaster_options){.ttl_ms = 20000, .stale_ms = 20000, .area = &(airdex_box){9, 49, 11, 51}});
    hear(&s);
    CHECK_EQUAL(s.answer.status, AIRDEX_UNCOVERED);
    put(&s, "a", 10, 50);
    CHECK_TEXT(hear(&s), "a ");
    CHECK_EQUAL(s.answer.status, AIRDEX_OK);
    s.now_ms += 30000;
    CHECK_TEXT(hear(&s), "");
    CHECK_EQUAL(s.answer.status, AIRDEX_UNCOVERED);
    CHECK_HOLDS(s.notices, "source_recovered");
    airdex_broadcaster_free(s.broadcaster);
}

TEST(a_broadcaster_carries_an_object_on_by_the_caller_s_time)
{
    site s;
    test_format = "motion";
    open_site(&s, (airdex_broadcaster_options){0});
    airdex_object ferry = {"ferry", 10, 50, .has_velocity = true, .speed_m_s = 10, .course_degrees = 90};
    CHECK_EQUAL(airdex_broadcaster_put(s.broadcaster, &ferry), AIRDEX_OK);
    s.now_ms += 20000;
    CHECK_TEXT(hear(&s), "ferry ");
    CHECK_NEAR(s.motion.course_degrees, 90, 1);
    CHECK_NEAR((s.x - 10) * 71474, (double)(s.answer.time_ms - START_MS) / 100, 3);
    airdex_broadcaster_free(s.broadcaster);
}

TEST(a_broadcaster_refuses_bad_calls_and_goes_on)
{
    const airdex_broadcaster_options bad[] = {{0},
                                              {.slot_ns = 1000, .index = "none"},
                                              {.slot_ns = 1000, .bucket_size = 63},
                                              {.slot_ns = 1000, .packet_ns = 1001},
                                              {.slot_ns = UINT64_C(300000000000)}};
    airdex_broadcaster *broadcaster;
    for (size_t i = 0; i < COUNT(bad); i++)
        CHECK_EQUAL(airdex_broadcaster_new(&broadcaster, &bad[i], START_MS), AIRDEX_BAD_CALL);
    site s;
    test_format = "pack";
    open_site(&s, (airdex_broadcaster_options){0});
    const airdex_object refused[] = {{NULL, 10, 50}, {"a", 0, 0}, {"a", 10, 91}, {"a", NAN, 50}};
    for (size_t i = 0; i < COUNT(refused); i++)
        CHECK_EQUAL(airdex_broadcaster_put(s.broadcaster, &refused[i]), AIRDEX_BAD_CALL);
    CHECK_HOLDS(s.notices, "no_fix(a)");
    put(&s, "b", 10, 50);
    CHECK_TEXT(hear(&s), "b ");
    airdex_broadcaster_free(s.broadcaster);
}

static airdex_status broadcast_a_while(void)
{
    airdex_broadcaster *broadcaster = NULL;
    airdex_broadcaster_options options = {.index = test_format, .slot_ns = 1000000000};
    airdex_status status = airdex_broadcaster_new(&broadcaster, &options, START_MS);
    airdex_bucket bucket;
    for (unsigned i = 0; i < 40 && status == AIRDEX_OK; i++) {
        airdex_object object = {words("%u", i),
                                10 + i * 0.01,
                                50,
                                .categories = "boat",
                                .attributes = &(airdex_attribute){"name", "Anna"},
                                .attribute_count = 1};
        status = airdex_broadcaster_put(broadcaster, &object);
        if (status == AIRDEX_OK && i % 4 == 0)
            status = airdex_broadcaster_take(broadcaster, &bucket);
    }
    if (broadcaster && status != AIRDEX_OK)
        CHECK_EQUAL(airdex_broadcaster_take(broadcaster, &bucket), AIRDEX_SHORT_MEMORY);
    airdex_broadcaster_free(broadcaster);
    return status;
}

FORMAT_TEST(a_broadcaster_reports_running_out_of_memory_at_any_allocation_and_leaks_nothing)
{
    long failures = 0;
    for (airdex_status status = AIRDEX_SHORT_MEMORY; status != AIRDEX_OK; failures++) {
        test_note("allocation %ld fails", failures);
        long held_before = blocks_held;
        allocations_left = failures;
        status = broadcast_a_while();
        bool has_failed = allocations_left < 0;
        allocations_left = -1;
        CHECK_EQUAL(status, has_failed ? AIRDEX_SHORT_MEMORY : AIRDEX_OK);
        CHECK_EQUAL(blocks_held, held_before);
    }
    CHECK(failures > 20);
}
