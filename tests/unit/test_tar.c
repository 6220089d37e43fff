#include <stdio.h>

#include "lib/tar.h"
#include "tests/unit/unit.h"

/* Byte offsets in a header, from POSIX. */
enum { MODE = 100, SIZE = 124, CHECKSUM = 148, TYPE = 156, MAGIC = 257, PREFIX = 345, BLOCK = 512 };

static char archive[12 * BLOCK];
static size_t length;

static void seal(char *header)
{
    unsigned sum = 0;

    memset(header + CHECKSUM, ' ', 8);
    for (int i = 0; i < BLOCK; i++)
        sum += (unsigned char)header[i];
    snprintf(header + CHECKSUM, 8, "%06o", sum);
}

static void begin(void)
{
    memset(archive, 0, sizeof archive);
    length = 0;
}

static void add(const char *name, char type, unsigned mode, unsigned size)
{
    char *header = archive + length;

    snprintf(header, TAR_NAME_MAX + 1, "%s", name);
    snprintf(header + MODE, 8, "%07o", mode);
    snprintf(header + SIZE, 12, "%011o", size);
    header[TYPE] = type;
    memcpy(header + MAGIC, "ustar", 6);
    seal(header);
    memset(header + BLOCK, 'x', size);
    length += BLOCK + ROUND_UP(size, BLOCK);
}

static const char *read_all(size_t size)
{
    char *copy = exact_copy(archive, size);
    struct tar_reader reader = {.archive = copy, .size = size};
    struct tar_entry entry;

    while (tar_next(&reader, &entry))
        assert_true(entry.data + entry.size <= copy + size);
    free(copy);
    return reader.error;
}

TEST(gives_files_and_passes_over_directories)
{
    struct tar_reader reader = {.archive = archive, .size = sizeof archive};
    struct tar_entry entry;

    begin();
    add("./", '5', 0755, 0);
    add("./replay", '0', 04755, BLOCK + 1);
    add(".jobs", '\0', 0644, 0);

    assert_true(tar_next(&reader, &entry));
    assert_string_equal(entry.name, "replay");
    assert_int_equal(entry.mode, TAR_MODE_SETUID | 0755);
    assert_ptr_equal(entry.data, &archive[BLOCK + BLOCK]);
    assert_int_equal(entry.size, BLOCK + 1);
    assert_true(tar_next(&reader, &entry));
    assert_string_equal(entry.name, ".jobs");
    assert_int_equal(entry.size, 0);
    for (int again = 0; again < 2; again++) {
        assert_false(tar_next(&reader, &entry));
        assert_null(reader.error);
    }
}

TEST(ends_a_name_that_fills_its_field)
{
    struct tar_reader reader = {.archive = archive, .size = sizeof archive};
    struct tar_entry entry;
    char name[TAR_NAME_MAX + 1] = "";

    begin();
    add(memset(name, 0xE9, TAR_NAME_MAX), '0', 0644, 1);
    assert_true(tar_next(&reader, &entry));
    assert_string_equal(entry.name, name);
}

TEST(names_each_defect)
{
    static const struct {
        size_t offset;
        const char *text, *cause;
    } defects[] = {
        {MAGIC, "PK", "not a ustar"},        {TYPE, "2", "link"},
        {TYPE, "x", "extended header"},      {SIZE, "9", "size"},
        {SIZE, "40000000000", "size"},       {SIZE, "            ", "size"},
        {SIZE, "37777777777", "truncated"},  {MODE, "rw", "mode"},
        {PREFIX, "deep", "longer than 100"}, {0, "./", "no name"},
    };

    for (size_t i = 0; i < COUNT_OF(defects); i++) {
        begin();
        add("ab", '0', 0644, 5);
        memcpy(archive + defects[i].offset, defects[i].text, strlen(defects[i].text));
        seal(archive);
        assert_mentions(read_all(sizeof archive), defects[i].cause);
    }
}

TEST(says_where_the_checksum_is_bad)
{
    struct tar_reader reader = {.archive = archive, .size = sizeof archive};
    struct tar_entry entry;

    begin();
    add("good", '0', 0644, 0);
    add("bad", '0', 0644, 0);
    archive[BLOCK]++;
    assert_true(tar_next(&reader, &entry));
    assert_false(tar_next(&reader, &entry));
    assert_mentions(reader.error, "bad checksum");
    assert_int_equal(reader.position, BLOCK);
}

TEST(refuses_every_truncation)
{
    begin();
    add("one", '0', 0644, 700);
    add("two", '0', 0644, 1);
    assert_null(read_all(0));
    for (size_t size = 1; size < length + BLOCK; size++)
        assert_mentions(read_all(size), "truncated");
    assert_null(read_all(length + BLOCK));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_files_and_passes_over_directories),
        cmocka_unit_test(ends_a_name_that_fills_its_field),
        cmocka_unit_test(names_each_defect),
        cmocka_unit_test(says_where_the_checksum_is_bad),
        cmocka_unit_test(refuses_every_truncation),
    };

    return cmocka_run_group_tests_name("tar", tests, NULL, NULL);
}
