#include <limits.h>
#include <stdio.h>

#include "lib/format.h"
#include "tests/unit/unit.h"

/* The host's C library is the reference. */
static void same_as_libc(const char *pattern, ...)
{
    char ours[128], theirs[128];
    va_list arguments, copy;

    va_start(arguments, pattern);
    va_copy(copy, arguments);
    size_t length = vformat(ours, sizeof ours, pattern, arguments);
    int expected = vsnprintf(theirs, sizeof theirs, pattern, copy);
    va_end(copy);
    va_end(arguments);
    if (strcmp(ours, theirs) != 0)
        fail_msg("%s gives '%s', not '%s'", pattern, ours, theirs);
    assert_int_equal(length, expected);
}

static void try_integers(const char *field, char conversion)
{
    static const long long values[] = {0,       1,       -1,       42,        -129,     65536,
                                       INT_MAX, INT_MIN, UINT_MAX, LLONG_MAX, LLONG_MIN};
    static const char *const sizes[] = {"hh", "h", "", "ll"};
    char pattern[32];

    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
        snprintf(pattern, sizeof pattern, "<%%%s%s%c>", field, sizes[size], conversion);
        for (size_t i = 0; i < COUNT_OF(values); i++)
            if (sizes[size][0] == 'l')
                same_as_libc(pattern, values[i]);
            else
                same_as_libc(pattern, (int)values[i]);
    }
}

TEST(integers_with_every_flag_width_and_size)
{
    static const char *const flags[] = {"", "-", "0", "+", " ", "#", "-0", "+0", "#0", " +"};
    static const char *const widths[] = {"", "1", "8", "25", ".0", ".5", "8.3", "3.8"};
    char field[16];

    for (size_t flag = 0; flag < COUNT_OF(flags); flag++)
        for (size_t width = 0; width < COUNT_OF(widths); width++) {
            snprintf(field, sizeof field, "%s%s", flags[flag], widths[width]);
            for (const char *conversion = "diuoxX"; *conversion; conversion++)
                try_integers(field, *conversion);
        }
}

TEST(text_and_starred_fields)
{
    const char unended[3] = {'a', 'b', 'c'};

    same_as_libc("%s|%8s|%-8s|%.2s|%c%3c|100%%", "page", "frame", "slot", "swap", 'a', 'b');
    same_as_libc("%*d|%*d|%.*d|%.*s", 5, 1, -5, 2, -1, 3, 3, unended);
    same_as_libc("%zu %ld %jd %td %p", SIZE_MAX, LONG_MIN, INTMAX_MIN, PTRDIFF_MAX, unended);
}

TEST(a_short_buffer_gets_what_fits)
{
    assert_int_equal(format(NULL, 0, "%d", 12345), 5);
    for (size_t size = 1; size <= 10; size++) {
        char *buffer = malloc(size);
        assert_int_equal(format(buffer, size, "page%5d", 17), 9);
        assert_int_equal(strlen(buffer), size - 1);
        assert_memory_equal(buffer, "page   17", size - 1);
        free(buffer);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_with_every_flag_width_and_size),
        cmocka_unit_test(text_and_starred_fields),
        cmocka_unit_test(a_short_buffer_gets_what_fits),
    };

    return cmocka_run_group_tests_name("format", tests, NULL, NULL);
}
