#include "lib/list.h"
#include "tests/unit/unit.h"

struct item {
    char letter;
    struct list link;
};

static struct item items[] = {{.letter = 'a'}, {.letter = 'b'}, {.letter = 'c'}, {.letter = 'd'}};
static struct list letters;

static void fill(void)
{
    list_init(&letters);
    for (size_t i = 0; i < COUNT_OF(items); i++)
        list_append(&letters, &items[i].link);
}

static void assert_letters(const char *expected)
{
    assert_int_equal(list_length(&letters), strlen(expected));
    list_for_each(item, &letters, struct item, link) {
        assert_int_equal(item->letter, *expected++);
        assert_ptr_equal(item->link.next->prev, &item->link);
        assert_ptr_equal(item->link.prev->next, &item->link);
    }
    assert_string_equal(expected, "");
}

TEST(an_empty_list_has_no_ends)
{
    struct list empty = LIST_INIT(empty);

    assert_true(list_empty(&empty));
    assert_null(list_first(&empty, struct item, link));
    assert_null(list_last(&empty, struct item, link));
}

TEST(order_follows_the_operations)
{
    fill();
    list_move_to_end(&letters, &items[0].link);
    assert_letters("bcda");
    list_remove(&items[3].link);
    list_remove(&items[2].link);
    list_remove(&items[3].link);
    assert_letters("ba");
    list_insert_before(&items[1].link, &items[3].link);
    assert_letters("dba");
    assert_ptr_equal(list_last(&letters, struct item, link), &items[0]);
}

TEST(the_safe_loop_survives_removal)
{
    fill();
    list_for_each_safe(item, &letters, struct item, link)
        if (item->letter != 'c')
            list_remove(&item->link);
    assert_letters("c");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_list_has_no_ends),
        cmocka_unit_test(order_follows_the_operations),
        cmocka_unit_test(the_safe_loop_survives_removal),
    };

    return cmocka_run_group_tests_name("list", tests, NULL, NULL);
}
