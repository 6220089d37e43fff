/* Folders, paths, and what stat tells. Each test works in a folder of its own. */
#include "tests/guest/common/calls.h"

static void enter(void)
{
    OK(CALL(mkdir, scratch_name(), 0777));
    OK(CALL(chdir, scratch_name()));
}

static void make_file(const char *name, const char *text)
{
    int fd = OK(CALL(creat, name, 0666));

    CHECK_EQUAL(write(fd, text, strlen(text)), strlen(text));
    OK(close(fd));
}

static void make_folder(const char *name)
{
    OK(CALL(mkdir, name, 0777));
}

static int mode_of(const char *name)
{
    struct stat64 status;

    return CALL(stat64, name, &status) ? -1 : (int)status.mode;
}

TEST(a_path_is_followed_step_by_step)
{
    enter();
    make_folder("a");
    make_folder("a/b/");
    make_file("a/b/file", "found");
    CHECK_READS(OK(open("./a//b/../b/./file", O_RDONLY)), "found");
    CHECK_ERROR(open("none/../a", O_RDONLY), ENOENT);
    CHECK_ERROR(open("none/file", O_RDWR | O_CREAT, 0600), ENOENT);
    CHECK_ERROR(open("a/b/file/..", O_RDONLY), ENOTDIR);
    CHECK_ERROR(open("a/b/file/", O_RDONLY), ENOTDIR);
    CHECK_ERROR(open("a/b/file", O_DIRECTORY), ENOTDIR);
    CHECK_ERROR(open("new/", O_RDWR | O_CREAT, 0600), EISDIR);
    CHECK_ERROR(open("a", O_RDWR), EISDIR);
    CHECK_ERROR(read(OK(open("a", O_RDONLY)), &(char){0}, 1), EISDIR);
    CHECK_ERROR(execv("a", check_argv), EACCES);
    CHECK_EQUAL(mode_of("/../../dev/./null"), S_IFCHR | 0666);
}

TEST(a_path_may_start_at_a_descriptor)
{
    enter();
    make_folder("a");
    int folder = OK(open("a", O_DIRECTORY));
    int file = OK(CALL(openat, folder, "file", O_RDWR | O_CREAT, 0600));

    OK(CALL(mkdirat, folder, "b", 0700));
    OK(CALL(renameat, folder, "file", AT_FDCWD, "a/b/moved"));
    OK(CALL(faccessat, folder, "b/moved", R_OK | W_OK));
    CHECK_ERROR(CALL(openat, file, "x", O_RDONLY), ENOTDIR);
    CHECK_ERROR(CALL(openat, 30, "x", O_RDONLY), EBADF);
    OK(CALL(openat, 30, "/dev/null", O_RDONLY));
    OK(CALL(openat, OK(open("/dev", O_RDONLY)), "zero", O_RDONLY));
    OK(CALL(unlinkat, folder, "b/moved", 0));
    OK(CALL(unlinkat, folder, "b", AT_REMOVEDIR));
    CHECK_ERROR(mode_of("a/b"), ENOENT);
}

TEST(the_current_folder_is_inherited_and_follows_a_rename)
{
    char start[200], now[200];

    enter();
    long length = OK(CALL(getcwd, start, sizeof start));
    CHECK_EQUAL(length, strlen(start) + 1);
    CHECK_ERROR(CALL(getcwd, now, length - 1), ERANGE);
    int home = OK(open(".", O_RDONLY));
    make_folder("a");
    make_file("a/file", "here");
    CHECK_ERROR(CALL(chdir, "a/file"), ENOTDIR);
    OK(CALL(chdir, "a"));
    IN_CHILD(CHECK_READS(OK(open("file", O_RDONLY)), "here"); OK(CALL(chdir, "/")));
    OK(CALL(rename, "../a", "../b"));
    OK(CALL(getcwd, now, sizeof now));
    CHECK_TEXT(now, strcat(start, "/b"));
    OK(unlink("file"));
    OK(CALL(rmdir, "../b"));
    CHECK_ERROR(CALL(getcwd, now, sizeof now), ENOENT);
    CHECK_ERROR(open("new", O_RDWR | O_CREAT, 0600), ENOENT);
    OK(CALL(fchdir, home));
    make_file("new", "");
}

TEST(only_what_is_empty_and_of_the_right_type_is_removed)
{
    enter();
    make_folder("a");
    make_file("a/file", "");
    make_file("ab", "");
    CHECK_ERROR(CALL(mkdir, "a", 0777), EEXIST);
    CHECK_ERROR(CALL(mkdir, "ab", 0777), EEXIST);
    CHECK_ERROR(CALL(mkdir, "/dev", 0777), EEXIST);
    CHECK_ERROR(CALL(rmdir, "a"), ENOTEMPTY);
    CHECK_ERROR(CALL(rmdir, "ab"), ENOTDIR);
    CHECK_ERROR(unlink("a"), EISDIR);
    OK(unlink("a/file"));
    CHECK_ERROR(CALL(rmdir, "a/."), EINVAL);
    OK(CALL(rmdir, "a"));
    CHECK_ERROR(CALL(rmdir, "a"), ENOENT);
}

TEST(rename_replaces_and_moves_whole_folders)
{
    enter();
    make_folder("a");
    make_folder("empty");
    make_file("one", "1");
    make_file("a/two", "2");
    int replaced = OK(open("a/two", O_RDONLY));
    CHECK_ERROR(CALL(renameat2, AT_FDCWD, "one", AT_FDCWD, "a/two", RENAME_NOREPLACE), EEXIST);
    CHECK_ERROR(CALL(rename, "one", "empty"), EISDIR);
    CHECK_ERROR(CALL(rename, "a", "one"), ENOTDIR);
    CHECK_ERROR(CALL(rename, "empty", "a"), ENOTEMPTY);
    CHECK_ERROR(CALL(rename, "a", "a/b"), EINVAL);
    CHECK_ERROR(CALL(rename, "none", "b"), ENOENT);
    OK(CALL(rename, "one", "./one"));
    OK(CALL(rename, "one", "a/two"));
    OK(CALL(rename, "a", "empty"));
    CHECK_READS(OK(open("empty/two", O_RDONLY)), "1");
    CHECK_READS(replaced, "2");
    CHECK_ERROR(mode_of("one"), ENOENT);
    CHECK_ERROR(mode_of("a/two"), ENOENT);
}

TEST(a_listing_gives_each_name_once_while_they_are_removed)
{
    uint64_t buffer[10];
    unsigned seen = 0, dots = 0;

    enter();
    make_folder("z");
    make_file("z/deeper", "");
    for (char name[] = "a"; name[0] < 'u'; name[0]++)
        make_file(name, "");
    int folder = OK(open(".", O_DIRECTORY));
    CHECK_ERROR(CALL(getdents64, folder, buffer, 8), EINVAL);
    for (long size; (size = OK(CALL(getdents64, folder, buffer, sizeof buffer)));) {
        for (char *at = (char *)buffer; at < (char *)buffer + size;) {
            struct dirent64 *entry = (struct dirent64 *)at;
            unsigned bit = entry->name[0] == '.' ? 0 : 1u << (entry->name[0] - 'a');
            CHECK(entry->inode && !(seen & bit));
            CHECK_EQUAL(entry->type << 12, mode_of(entry->name) & S_IFMT);
            if (entry->type << 12 == S_IFREG)
                OK(unlink(entry->name));
            seen |= bit;
            dots += !bit;
            at += entry->length;
        }
    }
    CHECK_EQUAL(seen, 1 << ('z' - 'a') | ((1 << 20) - 1));
    CHECK_EQUAL(dots, 2);
    OK(lseek(folder, 0, SEEK_SET));
    CHECK_EQUAL(CALL(getdents64, folder, buffer, sizeof buffer), 3 * 24);
    CHECK_ERROR(CALL(getdents64, OK(open("z/deeper", O_RDONLY)), buffer, sizeof buffer), ENOTDIR);
}

TEST(stat_tells_size_mode_and_identity)
{
    struct statx status;

    enter();
    OK(CALL(umask, 027));
    CHECK_EQUAL(CALL(umask, 027), 027);
    make_file("one", "12345");
    make_file("two", "");
    make_folder("a");
    CHECK_EQUAL(mode_of("one"), S_IFREG | 0640);
    CHECK_EQUAL(mode_of("a"), S_IFDIR | 0750);
    CHECK_ERROR(CALL(access, "one", X_OK), EACCES);
    OK(CALL(chmod, "one", 0700));
    OK(CALL(access, "one", X_OK));

    int one = OK(open("one", O_RDWR)), two = OK(open("two", O_RDWR));
    OK(CALL(statx, AT_FDCWD, "one", 0, STATX_BASIC_STATS, &status));
    CHECK(status.size == 5 && status.mode == (S_IFREG | 0700) && status.links == 1);
    CHECK(status.inode == status_of(one).inode && status.inode != status_of(two).inode);
    OK(CALL(truncate64, "two", 9, 0));
    OK(CALL(fchmod, two, 0600));
    OK(CALL(statx, two, "", AT_EMPTY_PATH, STATX_BASIC_STATS, &status));
    CHECK(status.size == 9 && status.mode == (S_IFREG | 0600));
    CHECK_ERROR(CALL(statx, two, "", 0, STATX_BASIC_STATS, &status), ENOENT);
    CHECK_ERROR(CALL(stat64, "one", find_hole(1)), EFAULT);
    CHECK_ERROR(CALL(truncate, "a", 0), EISDIR);
    CHECK_ERROR(CALL(readlink, "one", &status, 9), EINVAL);
    OK(unlink("one"));
    CHECK_EQUAL(status_of(one).links, 0);
}

NAMED_TEST(started_again)
{
    char own[200] = "";

    OK(CALL(readlink, "/proc/self/exe", own, sizeof own - 1));
    CHECK(own[0] == '/' && strstr(own, "folders"));
}

TEST(a_program_can_find_and_run_itself)
{
    enter();
    IN_CHILD(OK(execv("/proc/self/exe", (char *[]){"other", "started_again", NULL})));
}

/* Programs start in the root, where these names used to be free. */
NAMED_TEST(a_file_may_be_called_as_a_folder_of_the_root)
{
    const char *names[] = {"tmp", "dev", "proc"};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        make_file(names[i], "mine");
        CHECK_READS(OK(open(names[i], O_RDONLY)), "mine");
    }
    make_file("/tmp/file", "");
    make_file("/dev/shm/file", "");
    OK(open("/dev/null", O_RDONLY));
    CHECK_ERROR(open("/dev/new", O_RDWR | O_CREAT, 0600), ENOENT);
    OK(unlink("tmp"));
    CHECK_ERROR(CALL(rmdir, "/tmp"), EBUSY);
    CHECK_ERROR(unlink("/dev/null"), EPERM);
}

NAMED_TEST(a_rename_that_would_make_a_path_too_long_changes_nothing)
{
    char name[96] = "";

    make_folder("a");
    make_file("a/0123456789", "kept");
    CHECK_ERROR(CALL(rename, "a", memset(name, 'n', sizeof name - 1)), ENAMETOOLONG);
    CHECK_READS(OK(open("a/0123456789", O_RDONLY)), "kept");
}
