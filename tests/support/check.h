/* Declares CUnit tests. A test's suite is its file; one for every format runs once for each line of formats.def. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include "channel_sim/model/setup/random.h"
#include "platform/text/log.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define DECLARE_TEST(name, every_format)                         \
    static void name(void);                                      \
    __attribute__((constructor)) static void enlist_##name(void) \
    {                                                            \
        test_enlist(__FILE__, #name, name, every_format);        \
    }                                                            \
    static void name(void)
#define TEST(name) DECLARE_TEST(name, false)
#define FORMAT_TEST(name) DECLARE_TEST(name, true)

/* These end the test if they fail. */
#define CHECK(condition) ((condition) ? test_pass() : test_fail(#condition, __FILE__, __LINE__))
#define CHECK_NEAR(got, wanted, slack) test_near((double)(got), (double)(wanted), slack, #got, __FILE__, __LINE__)
#define CHECK_EQUAL(got, wanted) CHECK_NEAR(got, wanted, 0)
#define CHECK_TEXT(got, wanted) test_text(got, wanted, false, __FILE__, __LINE__)
#define CHECK_HOLDS(got, wanted) test_text(got, wanted, true, __FILE__, __LINE__)

/* The format that a FORMAT_TEST is for. */
extern const char *test_format;
/* Seeded anew for each test. */
extern adx_random test_random;

/* Says what is being tried, in case a check fails. */
void test_note(const char *format, ...) ADX_PRINTF(1);
/* Formats into a buffer that the next call reuses. */
const char *words(const char *format, ...) ADX_PRINTF(1);

static inline double between(double low, double high)
{
    return adx_random_between(&test_random, low, high);
}

static inline uint32_t below(uint32_t limit)
{
    return adx_random_below(&test_random, limit);
}

void test_enlist(const char *file, const char *name, void (*run)(void), bool every_format);
void test_pass(void);
_Noreturn void test_fail(const char *what, const char *file, unsigned line);
void test_near(double got, double wanted, double slack, const char *what, const char *file, unsigned line);
void test_text(const char *got, const char *wanted, bool part, const char *file, unsigned line);

#endif
