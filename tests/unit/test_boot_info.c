#include "boot/boot_info.h"
#include "tests/unit/unit.h"

#define MULTIBOOT1 0x2BADB002u
#define MULTIBOOT2 0x36D76289u

/* Where the tests put things in physical memory. */
enum { INFO = 0x1000, TEXT = 0x2000, MODULES = 0x3000, MAP = 0x4000, MEMORY = 0x200000 };

static char memory[MEMORY];
static struct boot_info info;

#define PUT(address, ...)                                                                          \
    memcpy(memory + (address), (uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}))

static void make_multiboot1(const char *command_line)
{
    PUT(INFO, 0x4D, 639, 512, 0, TEXT, 2, MODULES, 0, 0, 0, 0, 100, MAP);
    memcpy(memory + TEXT, command_line, strlen(command_line) + 1);
    PUT(MODULES, 0x110000, 0x112800, 0, 0, 0x120000, 0x130000, 0, 0);
    PUT(MAP, 20, 0, 0, 0x9FC00, 0, 1);
    PUT(MAP + 24, 24, 0x9FC00, 0, 0x400, 0, 2, 0); /* reserved, in a longer entry */
    PUT(MAP + 52, 20, 0x100000, 0, UINT32_MAX, UINT32_MAX, 1);
    PUT(MAP + 76, 20, 0, 1, 0x1000, 0, 1); /* above 4 GiB */
}

static void make_multiboot2(void)
{
    PUT(INFO, 208, 0);
    PUT(INFO + 8, 1, 8 + 13);
    memcpy(memory + INFO + 16, "oops tau=3 x", 13);
    PUT(INFO + 32, 3, 17, 0x110000, 0x112800, 0);
    PUT(INFO + 56, 3, 17, 0x120000, 0x130000, 0);
    PUT(INFO + 80, 4, 16, 639, 512);
    PUT(INFO + 96, 6, 16 + 3 * 24, 24, 0);
    PUT(INFO + 112, 0, 0, 0x9FC00, 0, 1, 0, 0x9FC00, 0, 0x400, 0, 2, 0);
    PUT(INFO + 160, 0x100000, 0, 0, 1, 1, 0);
    PUT(INFO + 184, 21, 12, 0x100000); /* a tag that the kernel has no use for */
    PUT(INFO + 200, 0, 8);
}

static const char *parse(uint32_t magic)
{
    memset(&info, 0xAA, sizeof info);
    return boot_info_parse(&info, magic, INFO, memory, MEMORY);
}

static void assert_machine(uint32_t end_of_ram)
{
    const struct boot_range ram[] = {{0, 0x9FC00}, {0x100000, end_of_ram}};

    assert_int_equal(info.ram_count, 2);
    assert_memory_equal(info.ram, ram, sizeof ram);
    assert_int_equal(info.archive.start, 0x110000);
    assert_int_equal(info.archive.end, 0x112800);
}

TEST(reads_multiboot1)
{
    make_multiboot1("");
    assert_null(parse(MULTIBOOT1));
    assert_int_equal(info.protocol, 1);
    assert_machine(MEMORY);
}

TEST(reads_multiboot2_and_keeps_its_first_word)
{
    make_multiboot2();
    assert_null(parse(MULTIBOOT2));
    assert_int_equal(info.protocol, 2);
    assert_string_equal(info.command_line, "oops tau=3 x");
    assert_machine(MEMORY);
}

TEST(uses_the_two_sizes_without_a_map)
{
    make_multiboot1("");
    PUT(INFO, 0x09);
    assert_null(parse(MULTIBOOT1));
    assert_machine(0x180000);
    make_multiboot2();
    PUT(INFO + 96, 99);
    assert_null(parse(MULTIBOOT2));
    assert_machine(0x180000);
}

TEST(ignores_fields_whose_flag_is_clear)
{
    make_multiboot1("kernel frames=3");
    PUT(INFO, 0x40);
    assert_null(parse(MULTIBOOT1));
    assert_string_equal(info.command_line, "");
    assert_int_equal(info.archive.end - info.archive.start, 0);
}

TEST(drops_the_kernel_path_and_no_setting)
{
    static const char *const lines[][2] = {
        {"kernel.elf frames=3 tau=4", "frames=3 tau=4"},
        {"build/kernel.elf ", ""},
        {"/a b/c d e/kernel.elf frames=3", "frames=3"},
        {"/tmp/a=b/kernel.elf frames=3", "frames=3"},
        {"kernel.elf oops frames=3", "oops frames=3"},
        {"kernel.elf policy=a/b", "policy=a/b"},
        {"frames=3 tau=4", "frames=3 tau=4"},
    };

    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        make_multiboot1(lines[i][0]);
        assert_null(parse(MULTIBOOT1));
        assert_string_equal(info.command_line, lines[i][1]);
    }
}

TEST(refuses_a_command_line_rather_than_cut_it)
{
    char line[BOOT_COMMAND_LINE_MAX + 1] = "";

    make_multiboot1(memset(line, '=', BOOT_COMMAND_LINE_MAX));
    assert_mentions(parse(MULTIBOOT1), "longer");
    make_multiboot1(line + 1);
    assert_null(parse(MULTIBOOT1));
    assert_string_equal(info.command_line, line + 1);
}

TEST(keeps_no_more_ranges_than_fit)
{
    make_multiboot1("");
    for (uint32_t i = 0; i < BOOT_MAX_RANGES + 1; i++)
        PUT(MAP + 24 * i, 20, i * PAGE_SIZE, 0, PAGE_SIZE, 0, 1);
    PUT(INFO + 44, 24 * (BOOT_MAX_RANGES + 1));
    assert_null(parse(MULTIBOOT1));
    assert_int_equal(info.ram_count, BOOT_MAX_RANGES);
}

TEST(names_each_defect)
{
    static const struct {
        uint32_t magic, address, value;
        const char *cause;
    } defects[] = {
        {0x1BADB002, 0, 0, "magic"},
        {MULTIBOOT1, INFO, 0, "no usable memory"},
        {MULTIBOOT1, INFO + 16, MEMORY, "outside"},
        {MULTIBOOT1, INFO + 24, MEMORY - 4, "outside"},
        {MULTIBOOT1, INFO + 44, UINT32_MAX, "outside"},
        {MULTIBOOT1, INFO + 44, 99, "map"},
        {MULTIBOOT1, MAP, 0, "map"},
        {MULTIBOOT1, MAP, UINT32_MAX - 3, "map"},
        {MULTIBOOT1, MODULES, 0x112801, "archive"},
        {MULTIBOOT1, MODULES + 4, MEMORY + 1, "archive"},
        {MULTIBOOT2, INFO, UINT32_MAX, "outside"},
        {MULTIBOOT2, INFO, 200, "no end tag"},
        {MULTIBOOT2, INFO + 12, 0, "size"},
        {MULTIBOOT2, INFO + 12, UINT32_MAX, "size"},
        {MULTIBOOT2, INFO + 12, 8 + 12, "command line has no end"},
        {MULTIBOOT2, INFO + 36, 12, "size"},
        {MULTIBOOT2, INFO + 84, 12, "size"},
        {MULTIBOOT2, INFO + 104, 0, "map"},
    };

    for (size_t i = 0; i < COUNT_OF(defects); i++) {
        if (defects[i].magic == MULTIBOOT1)
            make_multiboot1("");
        else
            make_multiboot2();
        PUT(defects[i].address, defects[i].value);
        assert_mentions(parse(defects[i].magic), defects[i].cause);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_multiboot1),
        cmocka_unit_test(reads_multiboot2_and_keeps_its_first_word),
        cmocka_unit_test(uses_the_two_sizes_without_a_map),
        cmocka_unit_test(ignores_fields_whose_flag_is_clear),
        cmocka_unit_test(drops_the_kernel_path_and_no_setting),
        cmocka_unit_test(refuses_a_command_line_rather_than_cut_it),
        cmocka_unit_test(keeps_no_more_ranges_than_fit),
        cmocka_unit_test(names_each_defect),
    };

    return cmocka_run_group_tests_name("boot_info", tests, NULL, NULL);
}
