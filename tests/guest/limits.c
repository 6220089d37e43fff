/* getrlimit and setrlimit. */
#include <sys/resource.h>

#include "tests/guest/common/pages.h"

static struct rlimit limit_of(int resource)
{
    struct rlimit limit;

    OK(getrlimit(resource, &limit));
    return limit;
}

static void set_soft(int resource, rlim_t bytes)
{
    OK(setrlimit(resource, &(struct rlimit){bytes, limit_of(resource).rlim_max}));
}

static __attribute__((noinline)) void use_stack(size_t bytes)
{
    char *block = __builtin_alloca(bytes);

    for (size_t left = bytes; left >= PAGES(8); left -= PAGES(8))
        BYTE_AT(block + left - PAGES(8)) = 1;
}

static void *try_map(size_t bytes)
{
    return mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

NAMED_TEST(after_exec)
{
    CHECK_EQUAL(limit_of(RLIMIT_STACK).rlim_cur, 512 * KIB);
    CHECK_KILLS(SIGSEGV, use_stack(600 * KIB));
}

TEST(the_stack)
{
    set_soft(RLIMIT_STACK, 512 * KIB);
    map_anonymous(1, MAP_PRIVATE);
    IN_CHILD(use_stack(400 * KIB));
    CHECK_KILLS(SIGSEGV, use_stack(600 * KIB));
    IN_CHILD(set_soft(RLIMIT_STACK, MIB); use_stack(600 * KIB));
    check_execute("after_exec");
}

NAMED_TEST(the_stack_may_outgrow_the_setting)
{
    CHECK_EQUAL(limit_of(RLIMIT_STACK).rlim_cur, 256 * KIB);
    set_soft(RLIMIT_STACK, RLIM_INFINITY);
    map_anonymous(1, MAP_PRIVATE);
    use_stack(10 * MIB);
}

TEST(the_address_space)
{
    set_soft(RLIMIT_AS, 6 * MIB);
    char *block = (char *)OK(try_map(4 * MIB));

    CHECK_ERROR(try_map(3 * MIB), ENOMEM);
    CHECK_ERROR(sbrk(3 * MIB), ENOMEM);
    CHECK_ERROR(mremap(block, 4 * MIB, 7 * MIB, MREMAP_MAYMOVE), ENOMEM);
    CHECK_KILLS(SIGSEGV, use_stack(3 * MIB));
    OK(mmap(block, 4 * MIB, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
    block = (char *)OK(mremap(block, 4 * MIB, 5 * MIB, MREMAP_MAYMOVE));
    OK(munmap(block, 5 * MIB));
    OK(try_map(3 * MIB));
}

TEST(the_three_calls_agree)
{
    uint64_t wide[2], lower[2] = {64 * MIB, 1ull << 40};
    struct rlimit narrow;

    OK(syscall(SYS_prlimit64, 0, RLIMIT_AS, NULL, wide));
    CHECK(wide[1] == UINT64_MAX && limit_of(RLIMIT_AS).rlim_max == RLIM_INFINITY);
    OK(syscall(SYS_prlimit64, getpid(), RLIMIT_AS, lower, NULL));
    OK(syscall(SYS_getrlimit, RLIMIT_AS, &narrow));
    CHECK(narrow.rlim_cur == 64 * MIB && narrow.rlim_max == INT32_MAX);
    OK(setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}));
    CHECK_ERROR(setrlimit(RLIMIT_AS, &(struct rlimit){2 * MIB, MIB}), EINVAL);
    CHECK_ERROR(getrlimit(RLIM_NLIMITS, &narrow), EINVAL);
    CHECK_ERROR(getrlimit(RLIMIT_AS, NULL), EFAULT);
}

NAMED_TEST(limits_that_are_fixed)
{
    struct rlimit files = limit_of(RLIMIT_NOFILE);

    OK(setrlimit(RLIMIT_NOFILE, &files));
    CHECK_ERROR(setrlimit(RLIMIT_NOFILE, &(struct rlimit){4, 4}), EINVAL);
    CHECK_EQUAL(limit_of(RLIMIT_MEMLOCK).rlim_cur, MIB);
    OK(setrlimit(RLIMIT_AS, &(struct rlimit){512 * MIB, 512 * MIB}));
    CHECK_ERROR(setrlimit(RLIMIT_AS, &(struct rlimit){512 * MIB, 513 * MIB}), EPERM);
}
