/* The file store, through descriptors. */
#include "tests/guest/common/pages.h"

static int open_scratch(int flags)
{
    return open(scratch_name(), flags, 0600);
}

static off_t size_of(int fd)
{
    return lseek(fd, 0, SEEK_END);
}

TEST(what_is_written_is_read_back)
{
    char *pages = map_anonymous(5, MAP_PRIVATE), *copy = map_anonymous(6, MAP_PRIVATE);
    int fd = OK(open_scratch(O_WRONLY | O_CREAT));

    fill_pages(pages, 5, 1);
    for (size_t done = 0, piece = 1; done < PAGES(5); done += piece, piece = piece * 3 + 1) {
        piece = MIN(piece, PAGES(5) - done);
        CHECK_EQUAL(write(fd, pages + done, piece), piece);
    }
    OK(close(fd));
    fd = OK(open_scratch(O_RDONLY));
    CHECK_EQUAL(read(fd, copy, 7), 7);
    CHECK_EQUAL(read(fd, copy + 7, PAGES(6) - 7), PAGES(5) - 7);
    CHECK_EQUAL(read(fd, copy, 1), 0);
    CHECK_PAGES(copy, 5, 1);
    OK(unlink(scratch_name()));
}

TEST(open_honours_its_flags)
{
    char text[8] = "";

    CHECK_ERROR(open_scratch(O_RDONLY), ENOENT);
    int writer = OK(open_scratch(O_WRONLY | O_CREAT | O_EXCL));
    CHECK_ERROR(open_scratch(O_WRONLY | O_CREAT | O_EXCL), EEXIST);
    int reader = OK(open_scratch(O_RDONLY)), appender = OK(open_scratch(O_WRONLY | O_APPEND));
    CHECK_EQUAL(write(writer, "abc", 3), 3);
    CHECK_EQUAL(write(appender, "de", 2), 2);
    CHECK_EQUAL(write(writer, "X", 1), 1);
    CHECK_EQUAL(read(reader, text, 7), 5);
    CHECK_TEXT(text, "abcXe");
    CHECK_ERROR(read(writer, text, 1), EBADF);
    CHECK_ERROR(write(reader, text, 1), EBADF);
    CHECK_ERROR(ftruncate(reader, 0), EINVAL);
    CHECK_EQUAL(size_of(OK(open_scratch(O_RDWR | O_TRUNC))), 0);
    OK(unlink(scratch_name()));
    CHECK_ERROR(unlink(scratch_name()), ENOENT);
}

TEST(names_are_checked)
{
    char name[300] = "./";

    OK(open_scratch(O_RDWR | O_CREAT));
    OK(unlink(strcat(name, scratch_name())));
    CHECK_ERROR(open("", O_RDWR | O_CREAT, 0600), ENOENT);
    memset(name, 'n', sizeof name - 1);
    CHECK_ERROR(open(name, O_RDWR | O_CREAT, 0600), ENAMETOOLONG);
    name[100] = '\0';
    OK(open(name, O_RDWR | O_CREAT, 0600));
    OK(unlink(name));
}

TEST(lseek_moves_and_leaves_holes)
{
    char *copy = map_anonymous(3, MAP_PRIVATE);
    int fd = create_file(1, 1);

    CHECK_EQUAL(lseek(fd, 10, SEEK_SET), 10);
    CHECK_EQUAL(lseek(fd, -4, SEEK_CUR), 6);
    CHECK_ERROR(lseek(fd, -7, SEEK_CUR), EINVAL);
    CHECK_ERROR(lseek(fd, 0, 99), EINVAL);
    CHECK_EQUAL(lseek(fd, PAGE_SIZE + 5, SEEK_END), PAGES(2) + 5);
    CHECK_EQUAL(read(fd, copy, 1), 0);
    CHECK_EQUAL(write(fd, "x", 1), 1);
    memset(copy, 1, PAGES(3));
    OK(lseek(fd, 0, SEEK_SET));
    CHECK_EQUAL(read(fd, copy, PAGES(3)), PAGES(2) + 6);
    CHECK_PAGES(copy, 1, 1);
    CHECK_ZEROS(copy + PAGE_SIZE, PAGE_SIZE + 5);
}

TEST(ftruncate_brings_no_old_bytes_back)
{
    char *copy = map_anonymous(3, MAP_PRIVATE);
    int fd = create_file(3, 1);

    OK(ftruncate(fd, PAGE_SIZE + 8));
    CHECK_EQUAL(size_of(fd), PAGE_SIZE + 8);
    OK(ftruncate(fd, PAGES(3)));
    OK(lseek(fd, 0, SEEK_SET));
    CHECK_EQUAL(read(fd, copy, PAGES(3)), PAGES(3));
    CHECK_PAGES(copy, 1, 1);
    CHECK_ZEROS(copy + PAGE_SIZE + 8, PAGES(2) - 8);
    CHECK_ERROR(ftruncate(fd, -1), EINVAL);
}

TEST(a_write_at_the_largest_offset_does_not_wrap_around)
{
    int fd = create_file(1, 1);

    lseek(fd, INT32_MAX, SEEK_SET);
    write(fd, "abcdefgh", 8); /* how far a file may reach depends on the file system */
    CHECK_FILE(fd, 0, 1, 1);
}

TEST(an_unlinked_file_lives_while_it_is_open)
{
    int old = create_file(2, 1), new = create_file(2, 50);

    CHECK_ERROR(open_scratch(O_RDONLY), ENOENT);
    CHECK_FILE(old, 0, 2, 1);
    CHECK_FILE(new, 0, 2, 50);
}

TEST(fork_shares_the_offset_but_not_the_table)
{
    int fd = create_file(2, 1);

    IN_CHILD(CHECK_FILE(fd, 0, 1, 1); OK(close(fd)));
    CHECK_EQUAL(lseek(fd, 0, SEEK_CUR), PAGE_SIZE);
    CHECK_FILE(fd, 1, 1, 2);
}

TEST(descriptors_are_checked_and_the_lowest_is_used)
{
    int first = create_file(0, 0), second = create_file(0, 0);
    const int closed[] = {first, -1, 31, 32, 100000, INT32_MIN};
    char byte;

    CHECK_EQUAL(second, first + 1);
    OK(close(first));
    for (size_t i = 0; i < COUNT_OF(closed); i++) {
        CHECK_ERROR(read(closed[i], &byte, 1), EBADF);
        CHECK_ERROR(write(closed[i], &byte, 1), EBADF);
        CHECK_ERROR(lseek(closed[i], 0, SEEK_SET), EBADF);
        CHECK_ERROR(ftruncate(closed[i], 0), EBADF);
        CHECK_ERROR(close(closed[i]), EBADF);
    }
    CHECK_EQUAL(create_file(0, 0), first);
}

TEST(the_console_is_not_a_file)
{
    char byte;

    CHECK_EQUAL(read(STDIN_FILENO, &byte, 1), 0);
    CHECK_ERROR(lseek(STDOUT_FILENO, 0, SEEK_SET), ESPIPE);
    CHECK_ERROR(ftruncate(STDOUT_FILENO, 0), EINVAL);
    CHECK_EQUAL(mmap(NULL, PAGE_SIZE, PROT_READ, MAP_PRIVATE, STDOUT_FILENO, 0), MAP_FAILED);
}
