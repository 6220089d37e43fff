#include "tests/guest/common/check.h"

char **check_argv;

static struct test *first_test, **last_link = &first_test;

void check_register(struct test *test)
{
    *last_link = test;
    last_link = &test->next;
}

void check_execute(const char *name)
{
    OK(execl(check_argv[0], check_argv[0], name, NULL));
    abort();
}

bool on_pagelab(void)
{
    struct pagelab_stats stats;

    return pagelab_stats(&stats) == 0 || errno != ENOSYS;
}

void check_fail(const char *where, const char *pattern, ...)
{
    char text[300];
    va_list arguments;

    va_start(arguments, pattern);
    vsnprintf(text, sizeof text, pattern, arguments);
    va_end(arguments);
    fprintf(stderr, "%s: %s\n", where, text);
    _exit(EXIT_FAILURE);
}

void check_range(const char *where, const char *text, long value, long lowest, long highest)
{
    if (value < lowest || value > highest)
        check_fail(where, "%s is %ld, expected %ld to %ld", text, value, lowest, highest);
}

void check_equal(const char *where, const char *text, long value, long expected)
{
    if (value != expected)
        check_fail(where, "%s is %ld (%#lx), expected %ld (%#lx)", text, value, value, expected,
                   expected);
}

void check_text(const char *where, const char *found, const char *expected)
{
    if (!found || strcmp(found, expected) != 0)
        check_fail(where, "found \"%s\", expected \"%s\"", found ? found : "(null)", expected);
}

void check_error(const char *where, const char *text, long result, int expected)
{
    if (result != -1)
        check_fail(where, "%s gave %ld, expected \"%s\"", text, result, strerror(expected));
    if (errno != expected)
        check_fail(where, "%s failed with \"%s\", expected \"%s\"", text, strerror(errno),
                   strerror(expected));
}

long check_success(const char *where, const char *text, long result)
{
    if (result == -1)
        check_fail(where, "%s failed with \"%s\"", text, strerror(errno));
    return result;
}

int outcome_of(pid_t pid)
{
    int status;

    CHECK_EQUAL(waitpid(pid, &status, 0), pid);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

static void run_named(const char *name)
{
    struct test *test = first_test;

    while (test && strcmp(test->name, name) != 0)
        test = test->next;
    if (!test)
        check_fail(check_argv[0], "no test is named '%s'", name);
    test->run();
}

static int run_all(void)
{
    int passed = 0, failed = 0;

    for (struct test *test = first_test; test; test = test->next) {
        if (test->only_by_name)
            continue;
        int outcome = outcome_of(CHILD(check_execute(test->name)));
        if (outcome)
            printf("FAILED %s %s: %s\n", check_argv[0], test->name,
                   outcome < 0 ? strsignal(-outcome) : "see above");
        ++*(outcome ? &failed : &passed);
    }
    printf("%s: %d passed, %d failed\n", check_argv[0], passed, failed);
    return failed || !passed;
}

int main(int argc, char **argv)
{
    check_argv = argv;
    if (argc < 2)
        return run_all();
    for (int i = 1; i < argc; i++)
        run_named(argv[i]);
    return EXIT_SUCCESS;
}
