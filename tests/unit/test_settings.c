#include <stdio.h>

#include "lib/heap.h"
#include "lib/settings.h"
#include "tests/unit/events.h"

static struct settings values;
static char error[SETTING_ERROR_MAX];

static bool parse(const char *text)
{
    settings_reset(&values);
    return settings_parse(&values, text, true, error);
}

static bool parse_number(const struct setting *setting, long long number)
{
    char text[80];

    snprintf(text, sizeof text, "%s=%lld", setting->name, number);
    return parse(text);
}

TEST(words_apply_in_order_and_in_any_case)
{
    assert_true(parse("  frames=9 Policy=LRU  FRAMES=3 check=1 load_ref=off placement=Buddy "));
    assert_string_equal(values.policy, "lru");
    assert_int_equal(values.frames, 3);
    assert_int_equal(values.check, 1);
    assert_int_equal(values.load_ref, 0);
    assert_int_equal(values.placement, BUDDY);
}

TEST(every_number_keeps_to_its_range)
{
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++) {
        if (row->choices)
            continue;
        assert_true(parse_number(row, row->initial));
        assert_true(parse_number(row, row->lowest));
        assert_true(parse_number(row, row->highest));
        assert_false(parse_number(row, row->lowest - 1LL));
        assert_false(parse_number(row, row->highest + 1LL));
        assert_mentions(error, row->name);
    }
}

TEST(every_choice_reads_back_as_it_was_typed)
{
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++)
        for (const char *choice = row->choices; choice && *choice;) {
            size_t length = strcspn(choice, "|");
            char word[80], shown[SETTING_VALUE_MAX];

            snprintf(word, sizeof word, "%s=%.*s", row->name, (int)length, choice);
            assert_true(parse(word));
            settings_format(&values, row, shown);
            assert_string_equal(shown, strchr(word, '=') + 1);
            choice += length + (choice[length] == '|');
        }
}

TEST(a_bad_word_is_named_and_changes_nothing)
{
    static const char *const cases[][2] = {
        {"tau=1 frames", "KEY=VALUE"},
        {"tau=1 frams=3", "did you mean 'frames'"},
        {"tau=1 polcy=lru", "did you mean 'policy'"},
        {"tau=1 frames=", "from 1 to"},
        {"tau=1 frames=3x", "'3x'"},
        {"tau=1 seed=18446744073709551617", "whole number"},
        {"tau=1 scope=loc", "global, local"},
        {"tau=1 policy=aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "unknown policy"},
        {"tau=000000000000000000000000000000000000000000000000000000000000001", "too long"},
    };
    struct settings defaults;

    settings_reset(&defaults);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(parse(cases[i][0]));
        assert_mentions(error, cases[i][1]);
        assert_memory_equal(&values, &defaults, sizeof values);
    }
}

TEST(a_boot_setting_may_be_repeated_later_but_not_changed)
{
    assert_true(parse("placement=buddy"));
    assert_true(settings_parse(&values, "placement=buddy", false, error));
    assert_false(settings_parse(&values, "placement=best-fit", false, error));
    assert_mentions(error, "at boot");
}

TEST(rules_that_span_settings)
{
    static const char *const broken[] = {"free_low=4 free_high=3", "frames=8 free_low=8",
                                         "handspread=2", "free_low=2 handspread=64", "pff_low=999"};

    assert_true(parse("frames=1") && settings_consistent(&values, error));
    assert_true(parse("free_low=4 free_high=63") && settings_consistent(&values, error));
    for (size_t i = 0; i < COUNT_OF(broken); i++) {
        assert_true(parse(broken[i]));
        assert_false(settings_consistent(&values, error));
    }
}

TEST(json_has_numbers_as_numbers_and_choices_as_words)
{
    assert_true(parse("policy=fifo frames=3 scope=local"));
    event_begin();
    settings_write_json(&values);
    assert_mentions(event_text, "\"settings\":{\"policy\":\"fifo\",");
    assert_mentions(event_text, "\"frames\":3,");
    assert_mentions(event_text, "\"scope\":\"local\",");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_apply_in_order_and_in_any_case),
        cmocka_unit_test(every_number_keeps_to_its_range),
        cmocka_unit_test(every_choice_reads_back_as_it_was_typed),
        cmocka_unit_test(a_bad_word_is_named_and_changes_nothing),
        cmocka_unit_test(a_boot_setting_may_be_repeated_later_but_not_changed),
        cmocka_unit_test(rules_that_span_settings),
        cmocka_unit_test(json_has_numbers_as_numbers_and_choices_as_words),
    };

    return cmocka_run_group_tests_name("settings", tests, NULL, NULL);
}
