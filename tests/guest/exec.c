/* execve: what the new program gets, what it keeps, and what it must not. */
#include "tests/guest/common/pages.h"

#define KEPT_FD      3
#define MAPPED       ((char *)0x30000000)
#define LONG_WORD    10000
#define TOO_LONG_MIB 3

static int initialised = 7;

static int run_with_environment(const char *name, char *const environment[])
{
    return execve(check_argv[0], (char *[]){check_argv[0], (char *)name, NULL}, environment);
}

NAMED_TEST(after_exec_entry_stack)
{
    extern char _start[];
    uint32_t page_size = 0, entry = 0;

    CHECK_EQUAL(((long *)check_argv)[-1], 2);
    CHECK_EQUAL((uintptr_t)(check_argv - 1) % 16, 0);
    CHECK_EQUAL(check_argv[2], NULL);
    CHECK_TEXT(getenv("FIRST"), "a b");
    CHECK_TEXT(environ[1], "");
    CHECK_EQUAL(strlen(environ[2]), LONG_WORD);
    CHECK_BYTES(environ[2], LONG_WORD, 'x');
    CHECK_EQUAL(environ[3], NULL);
    for (uint32_t *pair = (uint32_t *)&environ[4]; pair[0] != AT_NULL; pair += 2) {
        page_size = pair[0] == AT_PAGESZ ? pair[1] : page_size;
        entry = pair[0] == AT_ENTRY ? pair[1] : entry;
    }
    CHECK_EQUAL(page_size, PAGE_SIZE);
    CHECK_EQUAL(entry, _start);
}

TEST(arguments_may_come_from_swap)
{
    char *word = map_anonymous(3, MAP_PRIVATE);

    memset(word, 'x', LONG_WORD);
    push_out(word, 3);
    OK(run_with_environment("after_exec_entry_stack", (char *[]){"FIRST=a b", "", word, NULL}));
}

NAMED_TEST(after_exec_no_environment)
{
    CHECK_EQUAL(environ[0], NULL);
}

TEST(the_environment_may_be_null)
{
    OK(run_with_environment("after_exec_no_environment", NULL));
}

NAMED_TEST(after_exec_fresh_memory)
{
    pid_t pid = 0;

    CHECK_EQUAL(initialised, 7);
    CHECK_KILLS(SIGSEGV, BYTE_AT(MAPPED));
    CHECK_EQUAL(read(KEPT_FD, &pid, sizeof pid), sizeof pid);
    CHECK_EQUAL(pid, getpid());
    CHECK_FILE(KEPT_FD, 1, 1, 50);
}

TEST(memory_is_replaced_but_files_and_pid_stay)
{
    pid_t pid = getpid();

    close(KEPT_FD);
    CHECK_EQUAL(create_file(2, 1), KEPT_FD);
    OK(mmap(MAPPED, PAGES(2), READ_WRITE, MAP_SHARED | MAP_FIXED, KEPT_FD, 0));
    memcpy(MAPPED + 100, &pid, sizeof pid);
    fill_pages(MAPPED + PAGES(1), 1, 50);
    OK(lseek(KEPT_FD, 100, SEEK_SET));
    *(volatile int *)&initialised = 8;
    check_execute("after_exec_fresh_memory");
}

TEST(a_failed_exec_changes_nothing)
{
    char *pages = map_anonymous(3, MAP_PRIVATE), *word = map_anonymous(3, MAP_PRIVATE);
    static char *many[TOO_LONG_MIB * MIB / LONG_WORD + 1];

    fill_pages(pages, 3, 1);
    CHECK_ERROR(execv("no-such-program", check_argv), ENOENT);
    CHECK_ERROR(execv("", check_argv), ENOENT);
    memset(word, 'x', LONG_WORD);
    CHECK_ERROR(execv(word, check_argv), ENAMETOOLONG);
    for (size_t i = 0; i + 1 < COUNT_OF(many); i++)
        many[i] = word;
    CHECK_ERROR(execv(check_argv[0], many), E2BIG);
    CHECK_PAGES(pages, 3, 1);
}

TEST(a_running_program_cannot_be_written)
{
    CHECK_ERROR(open(check_argv[0], O_RDWR), ETXTBSY);
    CHECK_ERROR(open(check_argv[0], O_WRONLY | O_TRUNC), ETXTBSY);
    OK(open(check_argv[0], O_RDONLY));
}
