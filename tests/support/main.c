/* airdex-tests [--list] [PREFIX]: runs the CUnit tests whose names begin so. */
#include "index_formats/build/edition.h"
#include "tests/support/check.h"

#include <CUnit/Basic.h>
#include <stdarg.h>

const char *test_format;
adx_random test_random;

static struct {
    char name[160];
    const char *format;
    void (*run)(void);
} tests[1024];
static size_t test_count;
static char note[1024];

void test_enlist(const char *file, const char *name, void (*run)(void), bool every_format)
{
    const char *suite = file + strlen(file);
    for (int slashes = 0; suite > file && (suite[-1] != '/' || ++slashes < 2);)
        suite--;
    for (size_t i = 0; i < (every_format ? adx_format_count : 1); i++, test_count++) {
        const char *format = adx_formats[i].reader->name;
        snprintf(tests[test_count].name, sizeof tests->name, "%.*s.%s.%s", (int)strcspn(suite, "."), suite, name,
                 every_format ? format : "");
        tests[test_count].format = format;
        tests[test_count].run = run;
    }
}

void test_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
}

const char *words(const char *format, ...)
{
    static char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return text;
}

void test_pass(void)
{
    CU_PASS();
}

void test_fail(const char *what, const char *file, unsigned line)
{
    fprintf(stderr, "%s:%u: %s\n  with: %s\n", file, line, what, note);
    CU_assertImplementation(CU_FALSE, line, what, file, "", CU_TRUE);
    abort();
}

void test_near(double got, double wanted, double slack, const char *what, const char *file, unsigned line)
{
    if (!(fabs(got - wanted) <= slack))
        test_fail(words("%s is %.12g, not %.12g", what, got, wanted), file, line);
    test_pass();
}

void test_text(const char *got, const char *wanted, bool part, const char *file, unsigned line)
{
    char what[2048];
    snprintf(what, sizeof what, "\"%s\" %s \"%s\"", got ? got : "(NULL)", part ? "lacks" : "is not", wanted);
    if (!got || (part ? !strstr(got, wanted) : strcmp(got, wanted) != 0))
        test_fail(what, file, line);
    test_pass();
}

/* CUnit passes a test that asserts nothing, and has no error when one fails. */
static bool passes(size_t number)
{
    CU_pSuite suite = CU_add_suite(tests[number].name, NULL, NULL);
    const char *seed = getenv("AIRDEX_SEED");
    test_format = tests[number].format;
    test_random = (adx_random){seed ? strtoull(seed, NULL, 10) : 1};
    note[0] = '\0';
    CU_run_test(suite, CU_add_test(suite, "test", tests[number].run));
    if (CU_get_number_of_asserts() == 0)
        fputs("it asserted nothing\n", stderr);
    return CU_get_number_of_failure_records() == 0 && CU_get_number_of_asserts() > 0;
}

int main(int argc, char **argv)
{
    const char *prefix = argc > 1 ? argv[1] : "";
    bool listing = strcmp(prefix, "--list") == 0;
    unsigned counts[2] = {0};
    if (CU_initialize_registry() != CUE_SUCCESS)
        return 1;
    for (size_t i = 0; i < test_count; i++) {
        if (listing) {
            puts(tests[i].name);
        } else if (strncmp(tests[i].name, prefix, strlen(prefix)) == 0) {
            bool passed = passes(i);
            counts[passed]++;
            if (!passed)
                fprintf(stderr, "FAILED %s\n", tests[i].name);
        }
    }
    CU_cleanup_registry();
    if (!listing)
        printf("%u passed, %u failed\n", counts[true], counts[false]);
    return !listing && (counts[false] > 0 || counts[true] == 0);
}
