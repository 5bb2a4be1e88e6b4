/* Numbers and times as people type them. */
#include "common/text/number.h"
#include "common/text/time_value.h"
#include "tests/support/check.h"

static void numbers(void **state) {
    (void)state;
    const struct {
        const char *text;
        double value;
    } good[] = {{"1D-5", 1e-5},     {"1E-05", 1e-5},  {"\u22120.9", -0.9},  {" +.5 ", 0.5},
                {"0,480", 0.48},    {"7,1", 7.1},     {"1,0e-5", 1e-5},     {"7.", 7},
                {"\u00a07.1", 7.1}, {"1.*^-5", 1e-5}, {"2.5`16.*^3", 2500}, {"3\u00d710^2", 300}};
    kerrnit_error error;
    double value;
    for (size_t i = 0; i < COUNT(good); i++) {
        assert_ok(number_parse(good[i].text, &value, &error), error);
        assert_near(value, good[i].value, 0);
    }
    const char *bad[] = {"",      "nan", "inf", "0x10",  "1e",  "1.2.3",
                         "1,2.3", "7 1", "--1", "1e999", "1*^", "2*10"};
    for (size_t i = 0; i < COUNT(bad); i++)
        assert_bad_input(number_parse(bad[i], &value, &error), error, "finite number");
    assert_bad_input(number_parse("1,250", &value, &error), error, "ambiguous");
    assert_bad_input(number_parse_among("1.250", (decimal_marks){.commas = 1}, &value, &error),
                     error, "ambiguous");
    assert_ok(number_parse_among("1,250", (decimal_marks){.commas = 1}, &value, &error), error);
    assert_near(value, 1.25, 0);
    const decimal_marks both = {.points = 1, .commas = 1};
    assert_bad_input(number_parse_among("1,250", both, &value, &error), error, "ambiguous");
}

static void times(void **state) {
    (void)state;
    const struct {
        const char *text;
        double seconds;
    } good[] = {{"1yr", KERRNIT_YEAR_SECONDS},
                {"5 s", 5},
                {"2 days", 172800},
                {"1d", 86400},
                {"1-12:00:30", 129630}};
    kerrnit_error error;
    time_value time;
    for (size_t i = 0; i < COUNT(good); i++) {
        assert_ok(time_parse(good[i].text, &time, &error), error);
        assert_true(time.in_seconds);
        assert_near(time.value, good[i].seconds, 0);
    }
    assert_ok(time_parse("1d5", &time, &error), error);
    assert_true(!time.in_seconds && time.value == 1e5);
    assert_bad_input(time_parse("3 fortnights", &time, &error), error, "fortnights");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(numbers), cmocka_unit_test(times)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
