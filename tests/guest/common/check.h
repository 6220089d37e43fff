/*
 * The frame of a guest test program. `PROGRAM` runs each TEST in a freshly loaded process and exits
 * with 0 if all passed; `PROGRAM NAME...` runs just those, in its own process.
 */
#pragma once

#include <errno.h>
#include <fcntl.h>
#include <pagelab.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

struct test {
    const char *name;
    void (*run)(void);
    bool only_by_name;
    struct test *next;
};

void check_register(struct test *test);

#define DEFINE_TEST(name, only_by_name)                                                            \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        static struct test test = {#name, name, only_by_name, NULL};                               \
        check_register(&test);                                                                     \
    }                                                                                              \
    static void name(void)

#define TEST(name) DEFINE_TEST(name, false)

/* Runs only when named: by a test that executes it, or by a line of the manifest. */
#define NAMED_TEST(name) DEFINE_TEST(name, true)

extern char **check_argv;

/* Replaces this process with a new copy of the program that runs one test. */
_Noreturn void check_execute(const char *name);

bool on_pagelab(void);

#define QUOTE(text)    #text
#define EXPANDED(text) QUOTE(text)
#define HERE           __FILE__ ":" EXPANDED(__LINE__)

_Noreturn void check_fail(const char *where, const char *pattern, ...) PRINTF_LIKE(2, 3);
void check_range(const char *where, const char *text, long value, long lowest, long highest);
void check_error(const char *where, const char *text, long result, int expected);
long check_success(const char *where, const char *text, long result);
void check_text(const char *where, const char *found, const char *expected);

#define CHECK(condition) ((condition) ? (void)0 : check_fail(HERE, "%s is false", #condition))

#define CHECK_RANGE(value, lowest, highest)                                                        \
    check_range(HERE, #value, (long)(value), (long)(lowest), (long)(highest))

void check_equal(const char *where, const char *text, long value, long expected);
#define CHECK_EQUAL(value, expected) check_equal(HERE, #value, (long)(value), (long)(expected))
#define CHECK_TEXT(found, expected)  check_text(HERE, found, expected)
#define CHECK_ERROR(call, expected)  check_error(HERE, #call, (long)(call), expected)

/* The result of a call that must not fail. */
#define OK(call) check_success(HERE, #call, (long)(call))

/* Starts a child that runs the statements and exits with 0. Yields its pid. */
#define CHILD(...)                                                                                 \
    ((pid_t)OK(fork()) ?: ({                                                                       \
        __VA_ARGS__;                                                                               \
        _exit(0);                                                                                  \
        0;                                                                                         \
    }))

/* Waits for a child. Yields its exit status, or minus the signal that killed it. */
int outcome_of(pid_t pid);

#define CHECK_PASSES(pid) CHECK_EQUAL(outcome_of(pid), 0)
#define IN_CHILD(...)     check_equal(HERE, "the child's outcome", outcome_of(CHILD(__VA_ARGS__)), 0)
#define CHECK_KILLS(signal, ...)                                                                   \
    check_equal(HERE, "the outcome of " #__VA_ARGS__, outcome_of(CHILD(__VA_ARGS__)), -(signal))
