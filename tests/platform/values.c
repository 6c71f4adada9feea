/* Numbers, times, subnets and users' text. */
#include "platform/text/values.h"
#include "platform/net/udp.h"
#include "platform/text/text.h"
#include "tests/support/check.h"

TEST(one_instant_in_its_usual_spellings)
{
    static const char *const spellings[] = {"2017-03-21T08:00:00-05:00",
                                            "2017-03-21 13:00:00Z",
                                            "2017/03/21 13:00",
                                            "21.03.2017 13:00:00",
                                            "3/21/2017 1:00 PM",
                                            "21 Mar 2017 13:00:00 UTC",
                                            "March 21, 2017 13:00",
                                            "Tue, 21 Mar 2017 14:00:00 +0100",
                                            "20170321T130000Z",
                                            "2017-03-21T13:00:00.000+00",
                                            "1490101200",
                                            "1490101200000",
                                            "1490101200000000000",
                                            "1490101200.0"};
    for (size_t i = 0; i < COUNT(spellings); i++) {
        adx_date_order order = ADX_ANY_ORDER;
        int64_t time_ms = 0;
        test_note("%s", spellings[i]);
        CHECK_EQUAL(adx_parse_time(spellings[i], &order, &time_ms), ADX_READ);
        CHECK_EQUAL(time_ms, 1490101200000);
    }
}

TEST(times_that_are_none_or_ambiguous)
{
    static const char *const wrong[] = {
        "", "soon", "2023-02-29", "2024-13-13", "2024-01-01T25:00", "10196-00-01T00:00:00Z"};
    adx_date_order order = ADX_ANY_ORDER;
    int64_t time_ms;
    for (size_t i = 0; i < COUNT(wrong); i++) {
        test_note("%s", wrong[i]);
        CHECK_EQUAL(adx_parse_time(wrong[i], &order, &time_ms), ADX_UNREADABLE);
    }
    CHECK_EQUAL(adx_parse_time("01/02/2024", &(adx_date_order){ADX_ANY_ORDER}, &time_ms), ADX_AMBIGUOUS);
    CHECK_EQUAL(adx_parse_time("01/02/2024", &(adx_date_order){ADX_MONTH_FIRST}, &time_ms), ADX_READ);
    CHECK_EQUAL(time_ms, 1704153600000);
}

TEST(numbers_with_marks_and_separators)
{
    static const char *const spellings[] = {"-1234.5", "-1,234.5", "-1.234,5", "-1 234,5", "−1234.5", "-1.2345e3"};
    double number = 0;
    for (size_t i = 0; i < COUNT(spellings); i++) {
        test_note("%s", spellings[i]);
        CHECK(adx_parse_number(spellings[i], 0, &number) == ADX_READ && number == -1234.5);
    }
    CHECK_EQUAL(adx_parse_number("1,234", 0, &number), ADX_AMBIGUOUS);
    CHECK_EQUAL(adx_parse_number("12abc", 0, &number), ADX_UNREADABLE);
}

TEST(subnets_hold_their_own_addresses)
{
    static const char *const cases[][3] = {{"192.0.2.0/25", "192.0.2.127:1", "192.0.2.128:1"},
                                           {"2001:db8::/32", "[2001:db8:1::1]:1", "192.0.2.1:1"},
                                           {"192.0.2.1", "[::ffff:192.0.2.1]:1", "192.0.2.2:1"}};
    adx_subnet subnet;
    adx_address address;
    adx_fault fault;
    for (size_t i = 0; i < COUNT(cases); i++)
        for (size_t outside = 0; outside < 2; outside++)
            CHECK(adx_subnet_parse(cases[i][0], &subnet) &&
                  adx_address_parse(cases[i][1 + outside], &address, &fault) &&
                  adx_subnet_holds(&subnet, &address.at) == !outside);
    CHECK(!adx_subnet_parse("192.0.2.0/33", &subnet));
}

static void check_written(void (*write)(FILE *, const char *), const char *text, const char *wanted)
{
    char got[200] = "";
    FILE *out = fmemopen(got, sizeof got, "w");
    write(out, text);
    fclose(out);
    CHECK_TEXT(got, wanted);
}

TEST(users_text_stays_text)
{
    check_written(adx_write_html, "<b>&", "&#60;b&#62;&#38;");
    check_written(adx_write_csv, "=1+1", "'=1+1");
    check_written(adx_write_csv, "a,\"b", "\"a,\"\"b\"");
    check_written(adx_write_json, "\"\\\x1B", "\"\\\"\\\\\\u001b\"");
    check_written(adx_write_plain, "a\x1B[2J", "a\\x1b[2J");
}
