/* Single situations that a replay cannot set up, and the registry of policies. */
#include "tests/unit/mock_mechanism.h"

#include "mm/setup/catalog.h"

static struct policy *policy;
static struct page *pages;

/* Fills the frames with the first pages, and makes as many again that stay absent. */
static void begin(const char *name, uint32_t frames, const char *words)
{
    mock_begin(frames, words);
    policy = mock_instance(policy_type_find(name));
    pages = calloc(2 * (size_t)frames, sizeof *pages);
    for (uint32_t i = 0; i < 2 * frames; i++)
        instance_init_page(&pages[i].policy);
    for (uint32_t i = 0; i < frames; i++)
        mock_load(policy, &pages[i], i);
}

static void end(void)
{
    instance_destroy(policy);
    free(pages);
    mock_end();
}

/* The victim's number, or -1 for "wait". */
static long victim(void)
{
    struct page *page = page_of(instance_victim(policy, NULL));

    return page ? page - pages : -1;
}

static void reference(uint32_t number)
{
    struct page *page = &pages[number];

    if (page->policy.frame != NO_FRAME) {
        mock_hit(page);
        return;
    }
    struct policy_page *leaving = instance_victim(policy, &page->policy);
    uint32_t frame = leaving->frame;
    instance_evicted(leaving);
    mock_load(policy, page, frame);
}

static const char *note_on(uint32_t number)
{
    static char text[32];

    policy->type->describe_page(policy, &pages[number].policy, text, sizeof text);
    return text;
}

TEST(policies_are_listed_once_each_by_rank)
{
    assert_string_equal(policy_type_at(0)->name, "fifo");
    assert_null(policy_type_at(policy_type_count()));
    assert_null(policy_type_find("fif"));
    for (unsigned i = 1; i < policy_type_count(); i++) {
        const struct policy_type *before = policy_type_at(i - 1), *type = policy_type_at(i);

        assert_ptr_equal(policy_type_find(type->name), type);
        assert_ptr_not_equal(before, type);
        assert_true(!type->rank || (before->rank && before->rank <= type->rank));
    }
}

TEST(a_convention_is_a_whole_word)
{
    const struct policy_type type = {.conventions = "tick_ms load_ref"}, none = {0};

    assert_true(policy_type_names(&type, "tick_ms") && policy_type_names(&type, "load_ref"));
    assert_false(policy_type_names(&type, "tick") || policy_type_names(&type, "ref"));
    assert_false(policy_type_names(&none, "tick"));
}

TEST(a_failed_allocation_leaves_nothing_behind)
{
    for (unsigned i = 0; i < policy_type_count(); i++) {
        struct policy *created = NULL;

        for (unsigned failing = 1; !created; failing++) {
            mock_begin(4, "");
            mock.failing_allocation = failing;
            created = instance_create(policy_type_at(i), &mock.settings, mock.frames);
            assert_int_equal(created == NULL, mock.allocations >= failing);
            if (created)
                instance_destroy(created);
            mock_end();
        }
    }
}

TEST(the_only_evictable_page_is_found_with_every_bit_set)
{
    for (unsigned i = 0; i < policy_type_count(); i++) {
        for (long only = 0; only < 5; only++) {
            begin(policy_type_at(i)->name, 5, "");
            for (long number = 0; number < 5; number++) {
                mock_hit(&pages[number]);
                pages[number].dirty = true;
                pages[number].held = number != only;
            }
            mock.question_limit = mock.questions + 500;
            assert_int_equal(victim(), only);
            end();
        }
    }
}

TEST(the_check_notices_a_page_missing_from_a_queue)
{
    static const char *const names[] = {"fifo",      "lru",     "mru",     "second-chance",
                                        "2q",        "arc",     "car",     "lirs",
                                        "clock-pro", "s3-fifo", "two-list"};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        begin(names[i], 4, "");
        assert_null(instance_check(policy));
        queue_remove(&pages[1].policy);
        assert_non_null(instance_check(policy));
        end();
    }
}

TEST(wsclock_starts_at_most_max_writes_and_waits_for_one)
{
    begin("wsclock", 4, "tau=5 max_writes=2 load_ref=0");
    for (int i = 0; i < 4; i++)
        pages[i].dirty = true;
    mock.owner_time[0] = 6;
    assert_int_equal(victim(), -1);
    assert_true(pages[0].being_written && pages[1].being_written);
    assert_int_equal(policy->writes, 2);

    mock_finish_write(&pages[1]);
    assert_int_equal(victim(), 1);
    end();
}

TEST(wsclock_passes_an_old_dirty_page_for_an_old_clean_one)
{
    begin("wsclock", 3, "tau=5 load_ref=0");
    pages[0].dirty = true;
    mock.owner_time[0] = 6;
    assert_int_equal(victim(), 1);
    assert_true(pages[0].being_written);
    assert_int_equal(policy->type->hand(policy), 2);
    end();
}

TEST(wsclock_does_not_wait_for_a_write_that_never_started)
{
    begin("wsclock", 2, "tau=0 load_ref=0");
    mock.disk = WRITES_NEVER_START;
    pages[0].dirty = pages[1].dirty = true;
    mock.owner_time[0] = 1;
    assert_int_equal(victim(), 0);
    end();
}

TEST(age_is_in_the_owners_time_and_must_be_above_tau)
{
    static const char *const names[] = {"working-set", "wsclock"};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        begin(names[i], 3, "tau=10 load_ref=0");
        pages[1].owner = 1;
        pages[2].owner = 2;
        mock.owner_time[1] = 10;
        mock.owner_time[2] = 11;
        assert_int_equal(victim(), 2);
        end();
    }
}

TEST(s3_fifo_makes_do_with_the_referenced_bit)
{
    begin("s3-fifo", 4, "");
    assert_false(policy->exact);
    reference(0);
    assert_int_equal(victim(), 1);
    assert_string_equal(note_on(0), "M#1:0");
    end();
}

TEST(two_list_activates_a_page_that_comes_back_soon)
{
    begin("two-list", 4, "");
    reference(4); /* all four go round once, and 0 leaves */
    reference(1);
    reference(5); /* 1 has R set for the second time, and 2 leaves */
    assert_string_equal(note_on(1), "A#1");
    reference(2); /* 3 leaves: a distance of 1, and 1 page is active */
    assert_string_equal(note_on(2), "A#2");
    reference(0); /* long gone */
    assert_mentions(note_on(0), "I#");
    end();
}

TEST(clock_pro_turns_a_page_hot_that_comes_back_on_test)
{
    begin("clock-pro", 4, "");
    assert_string_equal(note_on(2), "hot#3");
    assert_string_equal(note_on(3), "test#1");
    reference(0);
    reference(4); /* 3 leaves */
    reference(3); /* the cold share grows to 2, so the hot hand spares 0 and turns 1 and 2 */
    assert_string_equal(note_on(3), "hot#1");
    assert_string_equal(note_on(0), "hot#2");
    assert_string_equal(note_on(1), "cold#1");
    assert_int_equal(victim(), 1);
    end();
}

TEST(a_freed_page_has_no_history)
{
    begin("2q", 4, "");
    reference(4);
    reference(0);
    assert_string_equal(note_on(0), "m#1");
    instance_forget(&pages[1].policy);
    reference(1);
    assert_string_equal(note_on(1), "in#3");
    end();
}

TEST(random_choices_are_even)
{
    static const char *const names[] = {"random", "nru", "working-set"};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        unsigned chosen[4] = {0};

        begin(names[i], 4, "");
        for (int draw = 0; draw < 4000; draw++)
            chosen[victim()]++;
        for (int number = 0; number < 4; number++)
            assert_in_range(chosen[number], 900, 1100);
        end();
    }
}

/* Work is counted in questions to the mechanism, which a scan of the frames would multiply. */
TEST(the_constant_time_policies_scan_nothing)
{
    static const char *const names[] = {
        "fifo", "opt",  "lru", "mru",       "random", "second-chance", "clock",   "2q",
        "arc",  "lirs", "car", "clock-pro", "sieve",  "s3-fifo",       "two-list"};
    enum { FRAMES = 2048, REFERENCES = 20000 };

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct random random = {1};

        begin(names[i], FRAMES, "");
        mock.question_limit = 8ul * REFERENCES;
        for (int made = 0; made < REFERENCES; made++)
            reference(random_below(&random, 2 * FRAMES));
        assert_null(instance_check(policy));
        end();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(policies_are_listed_once_each_by_rank),
        cmocka_unit_test(a_convention_is_a_whole_word),
        cmocka_unit_test(a_failed_allocation_leaves_nothing_behind),
        cmocka_unit_test(the_only_evictable_page_is_found_with_every_bit_set),
        cmocka_unit_test(the_check_notices_a_page_missing_from_a_queue),
        cmocka_unit_test(wsclock_starts_at_most_max_writes_and_waits_for_one),
        cmocka_unit_test(wsclock_passes_an_old_dirty_page_for_an_old_clean_one),
        cmocka_unit_test(wsclock_does_not_wait_for_a_write_that_never_started),
        cmocka_unit_test(age_is_in_the_owners_time_and_must_be_above_tau),
        cmocka_unit_test(s3_fifo_makes_do_with_the_referenced_bit),
        cmocka_unit_test(two_list_activates_a_page_that_comes_back_soon),
        cmocka_unit_test(clock_pro_turns_a_page_hot_that_comes_back_on_test),
        cmocka_unit_test(a_freed_page_has_no_history),
        cmocka_unit_test(random_choices_are_even),
        cmocka_unit_test(the_constant_time_policies_scan_nothing),
    };

    return cmocka_run_group_tests_name("policy cases", tests, NULL, NULL);
}
