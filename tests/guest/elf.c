/* execve on files built here: unusual but right, or wrong in one way each. */
#include "lib/random.h"
#include "tests/guest/common/pages.h"

#define BASE         0x08048000u
#define DATA         (BASE + PAGE_SIZE + offsetof(struct image, data))
#define EXIT_REFUSED 99

/* System V ABI, chapters 4 and 5. */
struct segment {
    uint32_t type, offset, address, physical, file_size, memory_size, flags, alignment;
};

struct image {
    uint8_t identity[16];
    uint16_t type, machine;
    uint32_t version, entry, segments_offset, sections_offset, flags;
    uint16_t header_size, segment_size, segment_count, section_size, section_count, names_section;
    struct segment text_segment, data_segment;
    uint8_t code[20];
    uint32_t data;
    uint32_t beyond_data; /* in the file, where memory must be zero */
};

enum { EXECUTABLE = 2, I386 = 3, LOAD = 1, INTERPRETER = 3, READ_EXECUTE = 5, READ_AND_WRITE = 6 };

/* Exits with the sum of its one word of data and the first word of its bss: 42. */
static struct image good_image(uint32_t data)
{
    struct image image = {
        .identity = {0x7f, 'E', 'L', 'F', 1, 1, 1},
        .type = EXECUTABLE,
        .machine = I386,
        .version = 1,
        .entry = BASE + offsetof(struct image, code),
        .segments_offset = offsetof(struct image, text_segment),
        .header_size = offsetof(struct image, text_segment),
        .segment_size = sizeof(struct segment),
        .segment_count = 2,
        .text_segment = {LOAD, 0, BASE, 0, offsetof(struct image, data),
                         offsetof(struct image, data), READ_EXECUTE, PAGE_SIZE},
        .data_segment = {LOAD, offsetof(struct image, data), data, 0, 4, PAGES(2), READ_AND_WRITE,
                         PAGE_SIZE},
        /* mov $data, %ecx; add (%ecx), %ebx; add 4(%ecx), %ebx; inc %eax; int $0x80 */
        .code = {0xb9, 0, 0, 0, 0, 0x03, 0x19, 0x03, 0x59, 0x04, 0x40, 0xcd, 0x80},
        .data = 42,
        .beyond_data = 1,
    };

    memcpy(&image.code[1], &data, sizeof data);
    return image;
}

static void write_program(const struct image *image, size_t size)
{
    int fd = OK(open(scratch_name(), O_WRONLY | O_CREAT | O_TRUNC, 0700));

    CHECK_EQUAL(write(fd, image, size), size);
    OK(close(fd));
}

static void execute_program(void)
{
    CHECK_ERROR(execv(scratch_name(), check_argv), ENOEXEC);
    exit(EXIT_REFUSED);
}

static int outcome_of_image(const struct image *image, size_t size)
{
    write_program(image, size);
    int outcome = outcome_of(CHILD(execute_program()));
    OK(unlink(scratch_name()));
    return outcome;
}

#define CHECK_CHANGED(change, expected)                                                            \
    do {                                                                                           \
        struct image image = good_image(DATA);                                                     \
        change;                                                                                    \
        check_equal(HERE, "the outcome with " #change, outcome_of_image(&image, sizeof image),     \
                    expected);                                                                     \
    } while (0)

/* This also shows that EAX and EBX start as zero. */
TEST(bss_may_start_within_a_page_of_the_file)
{
    CHECK_CHANGED((void)0, 42);
}

TEST(broken_section_headers_do_not_matter)
{
    CHECK_CHANGED((image.sections_offset = 0xfffffff0, image.section_count = 0xffff), 42);
    /* A crash makes the kernel look for symbols. */
    CHECK_CHANGED((image.sections_offset = 4, image.section_count = 0xffff, image.section_size = 40,
                   image.code[0] = 0xf4),
                  -SIGSEGV);
}

TEST(a_wrong_header_is_refused)
{
    CHECK_CHANGED(image.identity[1] = 'X', EXIT_REFUSED);
    CHECK_CHANGED(image.type = 1, EXIT_REFUSED);
    CHECK_CHANGED(image.machine = 0x7777, EXIT_REFUSED);
    CHECK_CHANGED(image.segment_size = 31, EXIT_REFUSED);
    CHECK_CHANGED(image.segment_count = 0, EXIT_REFUSED);
    CHECK_CHANGED(image.segment_count = 0xffff, EXIT_REFUSED);
    CHECK_CHANGED(image.segments_offset = 0xffffffe0, EXIT_REFUSED);
}

TEST(truncated_headers_are_refused)
{
    struct image image = good_image(DATA);

    for (size_t size = 0; size < offsetof(struct image, code); size += 23)
        CHECK_EQUAL(outcome_of_image(&image, size), EXIT_REFUSED);
}

/* Linux finds these too late to return, and kills the process. */
NAMED_TEST(wrong_segments_are_refused)
{
    const uint32_t within_page = offsetof(struct image, data);

    CHECK_CHANGED(image.data_segment.address = within_page, EXIT_REFUSED);
    CHECK_CHANGED(image.data_segment.address = KERNEL_START + within_page, EXIT_REFUSED);
    CHECK_CHANGED(image.data_segment.address = KERNEL_START - PAGE_SIZE + within_page,
                  EXIT_REFUSED);
    CHECK_CHANGED(image.data_segment.address++, EXIT_REFUSED);
    CHECK_CHANGED(image.data_segment.memory_size = -BASE, EXIT_REFUSED);
    CHECK_CHANGED(image.data_segment.memory_size = 1, EXIT_REFUSED);
    CHECK_CHANGED(image.data_segment.file_size = PAGE_SIZE, EXIT_REFUSED);
    CHECK_CHANGED(image.data_segment.offset -= PAGE_SIZE, EXIT_REFUSED);
    CHECK_CHANGED(image.data_segment.type = INTERPRETER, EXIT_REFUSED);
    CHECK_CHANGED(image.text_segment.memory_size = PAGES(2), EXIT_REFUSED);
    CHECK_CHANGED(image.entry = KERNEL_START, EXIT_REFUSED);
}

NAMED_TEST(segments_may_share_a_page)
{
    CHECK_CHANGED(image = good_image(DATA - PAGE_SIZE), 42);
}

/*
 * Linux refuses to run a file that is open for writing. Here the program may cut its own file short
 * and then read where a read-only segment has lost its bytes.
 */
NAMED_TEST(a_running_program_may_lose_its_file)
{
    const uint32_t pages = 2000, start = BASE + PAGE_SIZE, last = start + PAGES(pages - 1);
    struct image image = good_image(DATA);
    int fd = OK(open(scratch_name(), O_RDWR | O_CREAT, 0700));
    /* mov $93, %al; mov $fd, %bl; mov $0x10, %ch; int $0x80; mov last, %ebx; inc %eax; int $0x80 */
    const uint8_t code[] = {0xb0, 93, 0xb3, (uint8_t)fd, 0xb5, 0x10, 0xcd, 0x80, 0x8b,
                            0x1d, 0,  0,    0,           0,    0x40, 0xcd, 0x80};

    memcpy(image.code, code, sizeof code);
    memcpy(&image.code[10], &last, sizeof last);
    image.data_segment = (struct segment){LOAD,         PAGE_SIZE,        start,        0,
                                          PAGES(pages), PAGES(pages + 1), READ_EXECUTE, PAGE_SIZE};
    CHECK_EQUAL(write(fd, &image, sizeof image), sizeof image);
    /* The kernel sizes its table of the file's pages now, while there is only one. */
    CHECK_EQUAL(BYTE_AT(map_file(fd, 0, 1, MAP_PRIVATE)), 0x7f);
    OK(ftruncate(fd, PAGES(pages + 1)));
    IN_CHILD(execute_program());
    CHECK_EQUAL(lseek(fd, 0, SEEK_END), PAGE_SIZE);
    OK(unlink(scratch_name()));
}

/* Whatever becomes of each child, the kernel must live and leak nothing. */
NAMED_TEST(damaged_headers_harm_only_the_program)
{
    struct random random;
    int refused = 0, ran = 0, status;

    random_seed(&random, 1);
    for (int i = 0; i < 150; i++) {
        struct image image = good_image(DATA);
        for (int changes = 0; changes < 2; changes++)
            ((uint8_t *)&image)[random_below(&random, offsetof(struct image, code))] =
                (uint8_t)random_next(&random);
        write_program(&image, sizeof image);
        pid_t child = CHILD(execv(scratch_name(), check_argv); exit(EXIT_REFUSED));
        for (int waits = 0; OK(waitpid(child, &status, WNOHANG)) == 0; waits++) {
            usleep(1000);
            OK(kill(child, waits < 100 ? 0 : SIGKILL));
        }
        refused += WEXITSTATUS(status) == EXIT_REFUSED;
        ran += WEXITSTATUS(status) == 42;
        OK(unlink(scratch_name()));
    }
    CHECK_RANGE(refused, 20, 130);
    CHECK_RANGE(ran, 20, 130);
}
