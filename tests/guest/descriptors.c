/* Copies of descriptors, the less usual ways to read and write, devices, and locks on files. */
#include "tests/guest/common/calls.h"

static int create_text(const char *text)
{
    int fd = create_file(0, 0);

    CHECK_EQUAL(CALL(pwrite64, fd, text, strlen(text), 0, 0), strlen(text));
    return fd;
}

TEST(copies_share_a_position)
{
    int fd = create_text("abcdef"), other = create_text("other");
    char byte;

    CHECK_EQUAL(dup(fd), other + 1);
    CHECK_EQUAL(dup2(fd, other), other);
    CHECK_EQUAL(dup2(fd, fd), fd);
    CHECK_EQUAL(CALL(fcntl64, fd, F_DUPFD, 20), 20);
    CHECK_EQUAL(read(other, &byte, 1), 1);
    CHECK_EQUAL(read(other + 1, &byte, 1), 1);
    OK(close(fd));
    CHECK_READS(20, "cdef");

    CHECK_ERROR(dup(fd), EBADF);
    CHECK_ERROR(dup2(fd, other), EBADF);
    CHECK_ERROR(dup2(fd, fd), EBADF);
    CHECK_ERROR(dup2(other, -1), EBADF);
    CHECK_ERROR(CALL(dup3, other, other, 0), EINVAL);
    CHECK_ERROR(CALL(fcntl64, other, F_DUPFD, -1), EINVAL);
    CHECK_ERROR(CALL(fcntl64, other, 9999, 0), EINVAL);
    CHECK_EQUAL(lseek(other, 0, SEEK_CUR), 6);
}

NAMED_TEST(after_exec)
{
    for (int fd = 20; fd < 23; fd++)
        CHECK_ERROR(close(fd), EBADF);
    CHECK_READS(23, "kept");
    OK(close(24));
}

TEST(exec_closes_those_that_are_marked)
{
    int fd = create_text("kept");

    OK(CALL(dup3, fd, 20, O_CLOEXEC));
    OK(CALL(fcntl64, fd, F_DUPFD_CLOEXEC, 21));
    OK(dup2(fd, 22));
    OK(CALL(fcntl64, 22, F_SETFD, FD_CLOEXEC));
    OK(dup2(20, 23));
    OK(CALL(dup3, fd, 24, O_CLOEXEC));
    OK(CALL(fcntl64, 24, F_SETFD, 0));
    CHECK_EQUAL(CALL(fcntl64, OK(open("/dev/null", O_CLOEXEC)), F_GETFD), FD_CLOEXEC);
    CHECK_EQUAL(CALL(fcntl64, 23, F_GETFD), 0);
    IN_CHILD(check_execute("after_exec"));
}

TEST(flags_can_be_read_and_changed)
{
    int fd = create_text("ab");

    OK(CALL(fcntl64, fd, F_SETFL, O_APPEND | O_WRONLY));
    CHECK_EQUAL(CALL(fcntl64, fd, F_GETFL) & (O_ACCMODE | O_APPEND), O_RDWR | O_APPEND);
    CHECK_EQUAL(write(fd, "c", 1), 1);
    OK(lseek(fd, 0, SEEK_SET));
    CHECK_READS(fd, "abc");
    CHECK_ERROR(CALL(ioctl, fd, TCGETS, &(struct termios){0}), ENOTTY);
}

TEST(with_no_descriptor_left_nothing_is_created_or_emptied)
{
    int fd = OK(open(scratch_name(), O_RDWR | O_CREAT, 0600)), last = fd, ends[2];

    CHECK_EQUAL(write(fd, "x", 1), 1);
    for (int next; (next = dup(fd)) >= 0;)
        last = next;
    CHECK_EQUAL(errno, EMFILE);
    CHECK_ERROR(open(scratch_name(), O_RDWR | O_TRUNC), EMFILE);
    CHECK_EQUAL(status_of(fd).size, 1);
    OK(unlink(scratch_name()));
    CHECK_ERROR(open(scratch_name(), O_RDWR | O_CREAT, 0600), EMFILE);
    OK(close(last));
    CHECK_ERROR(pipe(ends), EMFILE);
    CHECK_ERROR(open(scratch_name(), O_RDONLY), ENOENT);
    CHECK_EQUAL(dup(fd), last);
}

TEST(reading_and_writing_at_an_offset_leave_the_position)
{
    int fd = create_text("abcdef");
    char text[8] = "";
    int64_t position;

    CHECK_EQUAL(CALL(pwrite64, fd, "XY", 2, 5, 0), 2);
    CHECK_EQUAL(CALL(pread64, fd, text, 7, 3, 0), 4);
    CHECK_TEXT(text, "deXY");
    CHECK_EQUAL(CALL(pread64, fd, text, 7, 0, 1), 0); /* at 4 GiB, not at 0 */
    CHECK_ERROR(CALL(pread64, fd, text, 7, -1, -1), EINVAL);
    CHECK_EQUAL(lseek(fd, 0, SEEK_CUR), 0);
    OK(CALL(_llseek, fd, -1, -2, &position, SEEK_END));
    CHECK(position == 5);
    CHECK_ERROR(CALL(_llseek, fd, -1, -6, &position, SEEK_CUR), EINVAL);
    CHECK_READS(fd, "XY");
}

TEST(vectors_gather_and_scatter)
{
    int fd = create_text("");
    char first[3] = "", second[8] = "";
    struct iovec out[] = {{(uint32_t)("abc"), 3}, {0, 0}, {(uint32_t)("de"), 2}};
    struct iovec in[] = {{(uint32_t)first, 2}, {(uint32_t)second, 7}};

    CHECK_EQUAL(CALL(writev, fd, out, 3), 5);
    OK(lseek(fd, 0, SEEK_SET));
    CHECK_EQUAL(CALL(readv, fd, in, 2), 5);
    CHECK_TEXT(first, "ab");
    CHECK_TEXT(second, "cde");
    CHECK_ERROR(CALL(writev, fd, find_hole(1), 1), EFAULT);
    CHECK_ERROR(CALL(writev, fd, out, IOV_MAX + 1), EINVAL);
}

TEST(sendfile_sees_what_a_mapping_wrote)
{
    int from = create_file(3, 1), to = create_file(0, 0);
    int64_t offset = PAGE_SIZE;

    fill_pages(map_file(from, 2, 1, MAP_SHARED), 1, 50);
    CHECK_EQUAL(CALL(sendfile64, to, from, &offset, PAGES(9)), PAGES(2));
    CHECK(offset == PAGES(3));
    CHECK_EQUAL(CALL(sendfile64, to, from, NULL, PAGE_SIZE), PAGE_SIZE);
    CHECK_EQUAL(lseek(from, 0, SEEK_CUR), PAGE_SIZE);
    CHECK_FILE(to, 0, 1, 2);
    CHECK_FILE(to, 1, 1, 50);
    CHECK_FILE(to, 2, 1, 1);
}

TEST(a_file_in_no_folder_can_be_sized_and_shared)
{
    int fd = OK(CALL(memfd_create, "pages", 0));

    OK(CALL(ftruncate64, fd, PAGES(3), 0));
    CHECK_ERROR(CALL(ftruncate64, fd, 0, -1), EINVAL);
    char *pages = map_file(fd, 0, 3, MAP_SHARED);
    IN_CHILD(fill_pages(pages, 3, 1));
    OK(CALL(fdatasync, fd));
    CHECK_FILE(fd, 0, 3, 1);
    CHECK_EQUAL(status_of(fd).links, 0);
}

TEST(null_swallows_and_zero_gives)
{
    int null = OK(open("/dev/null", O_RDWR | O_CREAT | O_TRUNC, 0600));
    int zero = OK(open("/dev/zero", O_RDWR));
    char *pages = map_anonymous(3, MAP_PRIVATE);

    fill_pages(pages, 3, 1);
    CHECK_EQUAL(read(null, pages, 9), 0);
    CHECK_EQUAL(write(null, pages, PAGES(3)), PAGES(3));
    CHECK_EQUAL(write(zero, pages, 9), 9);
    CHECK_EQUAL(read(zero, pages + PAGE_SIZE, PAGES(2)), PAGES(2));
    CHECK_PAGES(pages, 1, 1);
    CHECK_ZEROS(pages + PAGE_SIZE, PAGES(2));
    CHECK_ERROR(read(zero, find_hole(1), 1), EFAULT);
    CHECK_EQUAL(status_of(null).mode, S_IFCHR | 0666);
    CHECK(status_of(null).inode != status_of(zero).inode);
    CHECK_ERROR(mmap(NULL, PAGE_SIZE, PROT_READ, MAP_PRIVATE, null, 0), ENODEV);
    CHECK_ERROR(open("/dev/nothing", O_RDONLY), ENOENT);
}

TEST(a_mapping_of_zero_is_anonymous_memory)
{
    int zero = OK(open("/dev/zero", O_RDWR)), read_only = OK(open("/dev/zero", O_RDONLY));
    char *shared = map_file(zero, 0, 10, MAP_SHARED), *own = map_file(read_only, 0, 2, MAP_PRIVATE);

    IN_CHILD(fill_pages(shared, 10, 1); fill_pages(own, 2, 50));
    CHECK_PAGES(shared, 10, 1);
    CHECK_ZEROS(own, PAGES(2));
    CHECK_ZEROS(map_file(zero, 0, 1, MAP_SHARED), PAGE_SIZE);
    CHECK_ERROR(mmap(NULL, PAGE_SIZE, READ_WRITE, MAP_SHARED, read_only, 0), EACCES);
}

static long lock(int fd, int command, int type, int64_t start, int64_t length)
{
    return CALL(fcntl64, fd, command, &(struct flock64){(int16_t)type, SEEK_SET, start, length, 0});
}

static bool others_may(int fd, int type, int64_t start, int64_t length)
{
    return outcome_of(CHILD(_exit(lock(fd, F_SETLK64, type, start, length) ? errno : 0))) != EAGAIN;
}

TEST(locks_exclude_others_byte_by_byte)
{
    int fd = create_text("");

    OK(lock(fd, F_SETLK64, F_WRLCK, 10, 30));
    OK(lock(fd, F_SETLK64, F_RDLCK, 20, 5));
    OK(lock(fd, F_SETLK64, F_UNLCK, 32, -2));
    OK(lock(fd, F_SETLK64, F_RDLCK, 1ll << 33, 0));
    for (int byte = 9; byte <= 40; byte++) {
        bool free = byte < 10 || byte == 30 || byte == 31 || byte == 40;
        CHECK_EQUAL(others_may(fd, F_WRLCK, byte, 1), free);
        CHECK_EQUAL(others_may(fd, F_RDLCK, byte, 1), free || (byte >= 20 && byte < 25));
    }
    CHECK(!others_may(fd, F_WRLCK, 1ll << 40, 1));
    CHECK_ERROR(lock(fd, F_SETLK64, F_WRLCK, -1, 1), EINVAL);
    CHECK_ERROR(lock(fd, F_SETLK64, 7, 0, 1), EINVAL);

    struct flock asked = {F_RDLCK, SEEK_SET, 22, 5, 0};
    IN_CHILD(OK(CALL(fcntl, fd, F_GETLK, &asked));
             CHECK(asked.type == F_WRLCK && asked.start == 25 && asked.length == 5);
             CHECK_EQUAL(asked.pid, getppid()));
    OK(close(OK(dup(fd))));
    CHECK(others_may(fd, F_WRLCK, 0, 0));
}

TEST(a_lock_can_be_waited_for)
{
    int fd = create_text("");

    OK(lock(fd, F_SETLK64, F_WRLCK, 0, 0));
    pid_t child = CHILD(OK(lock(fd, F_SETLKW64, F_RDLCK, 0, 0)); CHECK_READS(fd, "done"));
    usleep(20000);
    CHECK_EQUAL(CALL(pwrite64, fd, "done", 4, 0, 0), 4);
    OK(lock(fd, F_SETLK64, F_UNLCK, 0, 0));
    CHECK_PASSES(child);
}
