/*
 * Scenes for fail_alloc and fail_disk. Any one call may fail for lack of memory and any process
 * may be killed, but a call that failed must have changed nothing, and no byte may be wrong.
 */
#include <sys/resource.h>

#include "tests/guest/common/calls.h"

/* Makes the call again if it ran out of memory. Only one allocation fails, so that must do. */
#define RETRY(call)                                                                                \
    ({                                                                                             \
        long result = (long)(call);                                                                \
        if (result == -1 &&                                                                        \
            (errno == ENOMEM || errno == EAGAIN || errno == ENOSPC || errno == ENOLCK)) {          \
            printf("retried %s\n", #call);                                                         \
            result = (long)(call);                                                                 \
        }                                                                                          \
        check_success(HERE, #call, result);                                                        \
    })

static char *map_pages(size_t count, int flags, int fd)
{
    return (char *)RETRY(mmap(NULL, PAGES(count), READ_WRITE, flags, fd, 0));
}

/* A child's death by the failure is reported as this process's own. */
static void wait_for(pid_t child)
{
    int outcome = outcome_of(child);

    if (outcome < 0)
        exit(128 - outcome);
    CHECK_EQUAL(outcome, 0);
}

NAMED_TEST(after_exec)
{
    CHECK_TEXT(getenv("KEPT"), "yes");
}

NAMED_TEST(fork_and_exec)
{
    char *private = map_pages(2, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    char *shared = map_pages(1, MAP_SHARED | MAP_ANONYMOUS, -1);
    char *argv[] = {check_argv[0], "after_exec", NULL}, *environment[] = {"KEPT=yes", NULL};

    fill_pages(private, 2, 1);
    pid_t child = RETRY(fork());
    if (child == 0) {
        CHECK_PAGES(private, 2, 1);
        fill_pages(private, 1, 50);
        fill_pages(shared, 1, 60);
        RETRY(execve(argv[0], argv, environment));
    }
    wait_for(child);
    CHECK_PAGES(private, 2, 1);
    CHECK_PAGES(shared, 1, 60);
}

NAMED_TEST(mappings)
{
    int fd = RETRY(open("scratch", O_RDWR | O_CREAT, 0600));

    OK(unlink("scratch"));
    RETRY(ftruncate(fd, PAGES(5)));
    char *shared = map_pages(5, MAP_SHARED, fd), *private = map_pages(5, MAP_PRIVATE, fd);
    fill_pages(shared, 5, 0);
    fill_pages(private + PAGES(4), 1, 50);
    RETRY(mprotect(shared + PAGES(1), PAGES(1), PROT_READ));
    RETRY(munmap(shared + PAGES(3), PAGES(1)));
    RETRY(mmap(private + PAGES(1), 1, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
    RETRY(mlock(private + PAGES(3), 1));
    fill_pages((char *)RETRY(sbrk(PAGE_SIZE)), 1, 70);

    CHECK_PAGES(shared, 3, 0);
    CHECK_PAGES(shared + PAGES(4), 1, 4);
    CHECK_ZEROS(private + PAGES(1), PAGE_SIZE);
    CHECK_PAGES(private + PAGES(2), 2, 2);
    CHECK_PAGES(private + PAGES(4), 1, 50);
}

static void allow(int number UNUSED, siginfo_t *info, void *context UNUSED)
{
    RETRY(mprotect(info->si_addr, 1, READ_WRITE));
}

NAMED_TEST(signals_and_moves)
{
    char *pages = map_pages(4, MAP_PRIVATE | MAP_ANONYMOUS, -1);

    fill_pages(pages, 4, 1);
    RETRY(sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = allow, .sa_flags = SA_SIGINFO},
                    NULL));
    RETRY(setrlimit(RLIMIT_AS, &(struct rlimit){64 * MIB, RLIM_INFINITY}));
    char *moved = (char *)RETRY(mremap(pages + PAGES(1), PAGES(2), 8 * MIB, MREMAP_MAYMOVE));
    RETRY(madvise(moved + PAGES(5), 1, MADV_DONTFORK));
    RETRY(mprotect(moved, 1, PROT_NONE));
    int maps = RETRY(open("/proc/self/maps", O_RDONLY));
    memset(pages, 0, PAGE_SIZE);
    RETRY(read(maps, pages, PAGE_SIZE - 1));
    CHECK(strstr(pages, "[stack]\n"));

    pid_t child = RETRY(fork());
    CHECK_PAGES(moved, 2, 2);
    CHECK_PAGES(pages + PAGES(3), 1, 4);
    if (child)
        wait_for(child);
}

NAMED_TEST(pipes_and_folders)
{
    struct stat64 status;
    int ends[2];

    RETRY(CALL(mkdir, "folder", 0700));
    RETRY(CALL(chdir, "folder"));
    int fd = RETRY(open("file", O_RDWR | O_CREAT | O_EXCL, 0600));
    CHECK_EQUAL(RETRY(CALL(pwrite64, fd, "text", 4, 0, 0)), 4);
    RETRY(CALL(fcntl, fd, F_SETLK, &(struct flock){F_WRLCK, SEEK_SET, 0, 9, 0}));
    RETRY(CALL(fcntl, fd, F_SETLK, &(struct flock){F_UNLCK, SEEK_SET, 2, 2, 0}));
    RETRY(pipe(ends));
    CHECK_EQUAL(ends[0], fd + 1);
    CHECK_EQUAL(CALL(sendfile64, ends[1], fd, NULL, 9), 4);
    CHECK_READS(ends[0], "text");
    RETRY(CALL(memfd_create, "", 0));
    RETRY(open("/dev", O_RDONLY));
    RETRY(CALL(stat64, "file", &status));
    OK(unlink("file"));
    OK(CALL(rmdir, "../folder"));
}

/* With fail_disk, in 8 frames. */
NAMED_TEST(swapping)
{
    char *pages = map_anonymous(10, MAP_PRIVATE);

    fill_pages(pages, 10, 1);
    wait_for(CHILD(CHECK_PAGES(pages, 10, 1); fill_pages(pages, 2, 50)));
    CHECK_PAGES(pages, 10, 1);
}
