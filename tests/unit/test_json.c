#include "tests/unit/events.h"

TEST(commas_stand_only_between_values)
{
    event_begin();
    json_begin_array("a");
    json_null(NULL);
    json_begin_object(NULL);
    json_end_object();
    json_begin_array(NULL);
    json_end_array();
    json_bool(NULL, true);
    json_end_array();
    json_number("n", UINT64_MAX);
    json_end_event();
    json_begin_event("f");
    json_end_event();
    assert_string_equal(event_text, "{\"event\":\"e\",\"a\":[null,{},[],true],"
                                    "\"n\":18446744073709551615}\n{\"event\":\"f\"}\n");
}

TEST(text_cannot_end_its_string_or_line)
{
    event_begin();
    json_bytes("t", "a\"\\\n\0\x7f\xff ~", 9);
    assert_string_equal(event_text, "{\"event\":\"e\",\"t\":"
                                    "\"a\\u0022\\u005c\\u000a\\u0000\\u007f\\u00ff ~\"");
}

TEST(ratios_have_six_decimals)
{
    event_begin();
    json_ratio("a", 1, 3);
    json_ratio("b", 2001, 1000);
    json_ratio("c", 5, 0);
    assert_string_equal(event_text, "{\"event\":\"e\",\"a\":0.333333,\"b\":2.001000,\"c\":0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(commas_stand_only_between_values),
        cmocka_unit_test(text_cannot_end_its_string_or_line),
        cmocka_unit_test(ratios_have_six_decimals),
    };

    return cmocka_run_group_tests_name("json", tests, NULL, NULL);
}
