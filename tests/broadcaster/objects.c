/* The object table, and updates over OSC. */
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"
#include "platform/net/osc.h"
#include "tests/support/tape.h"

static void send_message(tape *t, const char *path, lo_message message)
{
    size_t size;
    uint8_t *packet = lo_message_serialise(message, path, NULL, &size);
    adx_station_take_osc(t->station, packet, size);
    lo_message_free(message);
    free(packet);
}

#define SEND(t, path, ...)                     \
    do {                                       \
        lo_message message = lo_message_new(); \
        lo_message_add(message, __VA_ARGS__);  \
        send_message(t, path, message);        \
    } while (0)

static const adx_row *row_of(const tape *t, const char *id)
{
    return adx_table_find(&t->store->table, id, strlen(id));
}

TEST(osc_numbers_of_every_type_and_attributes_that_keep_their_values)
{
    tape *t = tape_new("", true);
    SEND(t, "/airdex/set", "iifsssf", 7, 10, 20.0, "route", "A", "speed", 0.1);
    SEND(t, "/airdex/set", "shdsh", "7", (int64_t)11, 21.0, "route", INT64_C(9007199254740993));
    const adx_row *row = row_of(t, "7");
    static const char record[] = "7\0"
                                 "9007199254740993\0"
                                 "0.1\xFF";
    CHECK(row && row->at.x == 11 && row->at.y == 21 && row->size == sizeof record - 1);
    CHECK(memcmp(adx_table_record(&t->store->table, row), record, row->size) == 0);
    SEND(t, "/airdex/set", "sdd", "7", (double)NAN, 1.0);
    CHECK(row_of(t, "7")->at.x == 11 && adx_station_tally(t->station)->outcomes[ADX_NO_FIX] == 1);
    SEND(t, "/airdex/del", "h", (int64_t)7);
    CHECK(!row_of(t, "7"));
    tape_free(t);
}

TEST(a_late_report_loses_and_one_from_the_future_freezes_nothing)
{
    tape *t = tape_new("", true);
    double now = TAPE_START_MS / 1e3;
    SEND(t, "/airdex/set", "siisd", "a", 1, 1, "time", now - 10);
    SEND(t, "/airdex/set", "siisd", "a", 2, 2, "time", now - 20);
    CHECK(row_of(t, "a")->at.x == 1 && adx_station_tally(t->station)->outcomes[ADX_LATE] == 1);
    SEND(t, "/airdex/set", "siisd", "a", 3, 3, "time", now + 1e9);
    CHECK_EQUAL(row_of(t, "a")->at.x, 3);
    SEND(t, "/airdex/set", "siisd", "a", 4, 4, "time", now + 5);
    CHECK_EQUAL(row_of(t, "a")->at.x, 4);
    tape_free(t);
}

TEST(a_dropped_report_uses_up_no_attribute_name)
{
    tape *t = tape_new("--record 12", true);
    SEND(t, "/airdex/set", "siiss", "a", 1, 1, "kept", "x");
    SEND(t, "/airdex/set", "siiss", "a", 1, 1, "junk", "longer than twelve");
    SEND(t, "/airdex/set", "siissss", "a", 1, 1, "next", "y", "kept", "z");
    CHECK_EQUAL(t->store->attributes.count, 2);
    CHECK(memcmp(adx_table_record(&t->store->table, row_of(t, "a")), "a\0z\0y\xFF", 6) == 0);
    tape_free(t);
}

TEST(objects_expire)
{
    tape *t = tape_new("--ttl 100", true);
    SEND(t, "/airdex/set", "siisd", "old", 1, 1, "time", TAPE_START_MS / 1e3 - 200);
    SEND(t, "/airdex/set", "sii", "new", 1, 1);
    tape_record(t, 1);
    CHECK(!row_of(t, "old") && row_of(t, "new") && adx_cycle_header(&t->cycle)->objects == 1);
    tape_free(t);
}

TEST(malformed_osc_is_dropped_and_counted)
{
    tape *t = tape_new("--record 12", true);
    uint32_t packet[128] = {0};
    SEND(t, "/airdex/set", "si", "a", 1);
    SEND(t, "/airdex/set", "ssi", "a", "east", 1);
    SEND(t, "/airdex/set", "siis", "a", 1, 1, "name");
    SEND(t, "/airdex/*", "sii", "a", 1, 1);
    adx_station_take_osc(t->station, memcpy(packet, "/airdex/set\0,b\0\0", 17), 16);
    size_t size = 0;
    for (size_t depth = 20; depth > 0; depth--, size += 20) {
        memcpy((char *)packet + size, "#bundle", 8);
        adx_store((uint8_t *)packet + size + 16, 4, 20 * (depth - 1));
    }
    adx_station_take_osc(t->station, (uint8_t *)packet, size);
    CHECK_EQUAL(adx_station_tally(t->station)->outcomes[ADX_MALFORMED], 6);
    SEND(t, "/airdex/set", "siiss", "a", 1, 1, "name", "longer than twelve");
    CHECK(adx_station_tally(t->station)->outcomes[ADX_OVER_RECORD] == 1 && t->store->table.objects == 0);
    tape_free(t);
}

TEST(unknown_boxes_change_on_air)
{
    tape *t = tape_new("", true);
    static const unsigned expected[] = {1, 2, 1, 0};
    for (size_t step = 0; step < COUNT(expected); step++) {
        if (step < 3)
            SEND(t, step < 2 ? "/airdex/unknown/add" : "/airdex/unknown/del", "iiii", 0, 0, 10 + (int)step % 2, 10);
        else
            send_message(t, "/airdex/unknown/clear", lo_message_new());
        tape_record(t, 1);
        CHECK_EQUAL(adx_cycle_header(&t->cycle)->unknown_boxes, expected[step]);
    }
    tape_free(t);
}

TEST(churn_leaves_the_table_right_and_no_larger)
{
    tape *t = tape_new("", true);
    size_t largest[2] = {0};
    for (unsigned round = 0; round < 120; round++) {
        for (unsigned i = 0; i < 2000; i++) {
            if (below(3))
                tape_put(t, below(1000), (thing){between(0, 9000), between(0, 9000), 1 + below(200)});
            else
                tape_drop(t, below(1000));
        }
        tape_record(t, 1);
        largest[round / 60] = ADX_MAX(largest[round / 60], t->store->table.records.size + t->store->table.row_count);
    }
    for (uint32_t i = 0; i < 1000; i++)
        CHECK((row_of(t, words("%u", i)) != NULL) == t->things[i].present);
    CHECK(largest[1] < 2 * largest[0]);
    tape_free(t);
}
