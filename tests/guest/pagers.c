/* External pagers, well behaved and not. Here the test is the pager, and its children the clients.
 */
#include "tests/guest/common/pages.h"

#define COUNT 8

static char buffer[PAGE_SIZE];

/* Children inherit the mapping. */
static char *create_and_map(void)
{
    OK(pager_create(COUNT));
    return (char *)OK(pager_map(getpid()));
}

static void supply(uint32_t page)
{
    fill_pages(buffer, 1, page);
    OK(pager_supply(page, buffer));
}

static struct pager_request next_request(void)
{
    struct pager_request request;

    OK(pager_wait(&request));
    return request;
}

/* Page i starts with pattern i. Only one page is ever resident. Returns the faults served. */
static int serve_in_one_frame(void)
{
    char *store = map_anonymous(COUNT, MAP_PRIVATE);
    struct pager_request request;
    uint32_t resident = COUNT;
    int faults = 0;

    fill_pages(store, COUNT, 0);
    for (; pager_wait(&request) == 0; faults++) {
        if (resident != COUNT)
            OK(pager_reclaim(resident, store + PAGES(resident)));
        resident = request.page;
        OK(pager_supply(resident, store + PAGES(resident)));
    }
    CHECK_EQUAL(errno, ESRCH);
    return faults;
}

TEST(a_request_says_who_wants_what_until_it_is_met)
{
    char *pages = create_and_map();
    pid_t client = CHILD(BYTE_AT(pages + PAGES(5) + 9) = 1; CHECK_PAGES(pages + PAGES(2), 1, 2));

    for (int again = 0; again < 2; again++) {
        struct pager_request request = next_request();
        CHECK(request.pid == client && request.page == 5 && request.write);
    }
    supply(5);
    CHECK(next_request().page == 2 && !next_request().write);
    supply(2);
    CHECK_PASSES(client);
    CHECK_EQUAL(count_resident(pages, COUNT), 2);

    /* The client has gone, and its PTEs with it, but the write is remembered. */
    CHECK_EQUAL(pager_reclaim(2, buffer), 0);
    CHECK_EQUAL(pager_reclaim(5, buffer), 1);
    CHECK_EQUAL(buffer[9], 1);
    CHECK_EQUAL(count_resident(pages, COUNT), 0);
}

TEST(bad_calls_are_refused_and_lose_nothing)
{
    CHECK_ERROR(pager_wait(NULL), EPERM);
    CHECK_ERROR(pager_supply(0, buffer), EPERM);
    CHECK_ERROR(pager_reclaim(0, buffer), EPERM);
    CHECK_ERROR(pager_map(getpid()), ESRCH);
    CHECK_ERROR(pager_map(-1), ESRCH);
    CHECK_ERROR(pager_create(0), EINVAL);
    CHECK_ERROR(pager_create(PAGER_MAX_PAGES + 1), EINVAL);

    char *pages = create_and_map();
    CHECK_ERROR(pager_create(1), EBUSY);
    IN_CHILD(CHECK_ERROR(pager_supply(0, buffer), EPERM));
    CHECK_ERROR(pager_supply(COUNT, buffer), EINVAL);
    CHECK_ERROR(pager_reclaim(UINT32_MAX, buffer), EINVAL);
    CHECK_ERROR(pager_reclaim(0, buffer), ENOENT);
    CHECK_ERROR(pager_supply(0, (void *)KERNEL_START), EFAULT);
    CHECK_ERROR(pager_supply(0, pages), EFAULT);
    supply(0);
    CHECK_ERROR(pager_supply(0, buffer), EEXIST);
    fill_pages(pages, 1, 40);
    CHECK_ERROR(pager_reclaim(0, NULL), EFAULT);
    CHECK_ERROR(pager_reclaim(0, pages), EFAULT);
    CHECK_EQUAL(pager_reclaim(0, buffer), 1);
    CHECK_PAGES(buffer, 1, 40);

    pid_t client = CHILD(CHECK_PAGES(pages, 1, 0));
    CHECK_ERROR(pager_wait(NULL), EFAULT);
    supply(next_request().page);
    CHECK_PASSES(client);
}

static void count_in_every_page(char *pages, size_t first)
{
    for (size_t step = first; step < first + 5 * COUNT; step++)
        __atomic_add_fetch(pages + PAGES(step % COUNT), 1, __ATOMIC_RELAXED);
}

static void count_together(char *pages)
{
    for (size_t i = 0; i < 3; i++)
        (void)CHILD(count_in_every_page(pages, i));
    for (size_t i = 0; i < 3; i++)
        CHECK(wait(NULL) > 0);
    for (size_t page = 0; page < COUNT; page++)
        CHECK_EQUAL(BYTE_AT(pages + PAGES(page)), 3 * 5); /* a pattern's first byte is 0 */
}

TEST(clients_share_the_pages_and_lose_no_write)
{
    char *pages = create_and_map();
    pid_t client = CHILD(count_together(pages));

    CHECK(serve_in_one_frame() >= 5 * COUNT);
    CHECK_PASSES(client);
}

static void use_every_call(char *pages)
{
    int fd = create_file(2, 30);

    CHECK_EQUAL(read(fd, pages + PAGES(3), PAGES(2)), PAGES(2));
    OK(munmap(pages + PAGES(1), PAGES(1)));
    OK(mprotect(pages + PAGES(4), PAGES(1), PROT_READ));
    CHECK_KILLS(SIGSEGV, BYTE_AT(pages + PAGES(1)));
    CHECK_KILLS(SIGSEGV, BYTE_AT(pages + PAGES(4)); BYTE_AT(pages + PAGES(4)) = 1);
    CHECK_KILLS(SIGSEGV, BYTE_AT(pages) = 1; mprotect(pages, 1, PROT_NONE); BYTE_AT(pages));
    IN_CHILD(fill_pages(pages + PAGES(5), 1, 32));
    OK(mlock(pages + PAGES(2), PAGES(4)));
    OK(munlockall());
    OK(madvise(pages + PAGES(2), PAGES(6), MADV_DONTNEED));
    push_out(pages + PAGES(2), 6);
    OK(msync(pages + PAGES(2), PAGES(6), MS_SYNC));
    OK(mmap(pages + PAGES(6), 1, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
    CHECK_EQUAL(BYTE_AT(pages + PAGES(6) + 3), 0);
    CHECK_EQUAL(write(fd, pages + PAGES(3), PAGES(3)), PAGES(3));
    CHECK_FILE(fd, 2, 3, 30);
    CHECK_PAGES(pages + PAGES(7), 1, 7);
    CHECK_EQUAL(count_resident(pages + PAGES(7), 1), 1);
    CHECK_PAGES((char *)OK(pager_map(getppid())) + PAGES(3), 3, 30);
}

TEST(the_region_obeys_every_call)
{
    char *pages = create_and_map();
    pid_t client = CHILD(use_every_call(pages));

    serve_in_one_frame();
    CHECK_PASSES(client);
}

TEST(a_pager_that_faults_on_itself_gets_sigbus)
{
    CHECK_KILLS(SIGBUS, BYTE_AT(create_and_map()));
    CHECK_KILLS(SIGBUS, char *pages = create_and_map(); supply(0); BYTE_AT(pages);
                pager_reclaim(0, buffer); BYTE_AT(pages));
}

/* Starts a pager that supplies page 0, and runs `then` when any other is asked for. */
static char *start_pager(pid_t *pager, void (*then)(void))
{
    volatile char *ready = map_anonymous(1, MAP_SHARED);

    *pager = CHILD(OK(pager_create(COUNT)); supply(0); *ready = 1; next_request(); then());
    wait_until_set(ready);
    return (char *)OK(pager_map(*pager));
}

static void exit_now(void)
{
    _exit(0);
}

static void crash(void)
{
    abort();
}

static void execute(void)
{
    check_execute("be_a_new_pager");
}

static void stop(void)
{
    kill(getpid(), SIGSTOP);
}

NAMED_TEST(be_a_new_pager)
{
    OK(pager_create(COUNT));
    supply(0);
    supply(1);
    usleep(200000);
}

TEST(the_clients_of_a_dead_pager_get_sigbus)
{
    void (*const endings[])(void) = {exit_now, crash, execute};
    pid_t pager;

    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        char *pages = start_pager(&pager, endings[i]);
        CHECK_PAGES(pages, 1, 0);
        CHECK_KILLS(SIGBUS, BYTE_AT(pages + PAGES(1)));
        CHECK_ERROR(write(1, pages, 1), EFAULT);
        CHECK_EQUAL(count_resident(pages, COUNT), 0);
        OK(mlock(pages, PAGES(2)));
        OK(munmap(pages + PAGES(1), PAGES(1)));
        CHECK_EQUAL(outcome_of(pager), endings[i] == crash ? -SIGABRT : 0);
    }
}

TEST(a_waiting_client_or_pager_can_be_killed)
{
    pid_t pager;
    char *pages = start_pager(&pager, stop);
    pid_t first = CHILD(BYTE_AT(pages + PAGES(1))), second = CHILD(BYTE_AT(pages + PAGES(2)));

    CHECK_EQUAL(waitpid(pager, NULL, WUNTRACED), pager);
    OK(kill(first, SIGTERM));
    CHECK_EQUAL(outcome_of(first), -SIGTERM);
    OK(kill(pager, SIGKILL));
    CHECK_EQUAL(outcome_of(second), -SIGBUS);
    CHECK_EQUAL(outcome_of(pager), -SIGKILL);

    start_pager(&pager, stop);
    OK(kill(pager, SIGTERM));
    CHECK_EQUAL(outcome_of(pager), -SIGTERM);
}

static void compete_for_frames(char *pages)
{
    char *own = map_anonymous(12, MAP_PRIVATE);

    for (uint32_t round = 0; round < 12; round++) {
        for (size_t page = 0; page < 12; page++) {
            CHECK_EQUAL(BYTE_AT(pages + PAGES(page % COUNT)), 0);
            CHECK_EQUAL(BYTE_AT(own + PAGES(page))++, round);
        }
        usleep(1000);
    }
}

/*
 * With load_control=on, processes that borrow a pager's frames are swapped out and brought back.
 * Those frames held locked pages before, and the kernel must not take them for those pages.
 */
TEST(clients_compete_for_the_pool)
{
    char *locked = map_anonymous(4 * COUNT, MAP_PRIVATE | MAP_LOCKED);
    char *pages = create_and_map();
    pid_t clients[3];

    OK(munmap(locked, PAGES(4 * COUNT)));
    for (uint32_t page = 0; page < COUNT; page++)
        supply(page);
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        clients[i] = CHILD(compete_for_frames(pages));
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        CHECK_PASSES(clients[i]);
}

#define PATIENCE_US 10000000 /* the default of pager_ms */

NAMED_TEST(silence_ends_in_sigbus)
{
    char *pages = create_and_map();
    uint64_t before = read_stats().now_us;

    CHECK_KILLS(SIGBUS, BYTE_AT(pages));
    CHECK_RANGE(read_stats().now_us - before, PATIENCE_US, PATIENCE_US * 3 / 2);
    IN_CHILD(CHECK_ERROR(write(1, pages, 1), EFAULT));

    /* A call that asks for many pages gives up at the first. */
    before = read_stats().now_us;
    IN_CHILD(OK(mlock(pages, PAGES(COUNT))));
    CHECK_RANGE(read_stats().now_us - before, PATIENCE_US, PATIENCE_US * 3 / 2);
}

/* The client finds the page gone each time that it wakes, for longer than pager_ms=300. */
TEST(a_pager_that_answers_is_not_silent)
{
    char *pages = create_and_map();
    pid_t client = CHILD(CHECK_PAGES(pages, 1, 0));

    fill_pages(buffer, 1, 0);
    for (int round = 0; round < 4; round++) {
        usleep(100000);
        OK(pager_supply(0, buffer));
        OK(pager_reclaim(0, buffer));
    }
    OK(pager_supply(0, buffer));
    CHECK_PASSES(client);
}

TEST(a_client_that_can_never_have_all_its_pages_can_be_killed)
{
    char *pages = create_and_map();
    pid_t client = CHILD(*(volatile uint32_t *)(pages + PAGE_SIZE - 2) = 1);

    for (int round = 0; round < 20; round++) {
        uint32_t page = next_request().page;
        pager_reclaim(1 - page, buffer);
        OK(pager_supply(page, buffer));
    }
    OK(kill(client, SIGKILL));
    CHECK_EQUAL(outcome_of(client), -SIGKILL);
}

/* Each is the other's client, and neither is listening. */
NAMED_TEST(two_pagers_cannot_deadlock)
{
    volatile char *ready = map_anonymous(1, MAP_SHARED);

    IN_CHILD(char *mine = create_and_map();
             pid_t other = CHILD(OK(pager_create(1)); *ready = 1; BYTE_AT(mine));
             wait_until_set(ready); char *its = (char *)OK(pager_map(other));
             CHECK_ERROR(write(1, its, 1), EFAULT); CHECK_EQUAL(outcome_of(other), -SIGBUS));
}

/* With lock_limit=16. */
NAMED_TEST(a_pager_has_only_so_many_frames)
{
    OK(pager_create(PAGER_MAX_PAGES));
    for (uint32_t page = 0; page < 4; page++)
        supply(page);
    CHECK_ERROR(pager_supply(PAGER_MAX_PAGES - 1, buffer), ENOMEM);
    OK(pager_reclaim(0, buffer));
    supply(PAGER_MAX_PAGES - 1);
    CHECK_PAGES((char *)OK(pager_map(getpid())) + PAGES(PAGER_MAX_PAGES - 1), 1,
                PAGER_MAX_PAGES - 1);
}

/* For fail_alloc: any call may fail, but no byte may be wrong. */
NAMED_TEST(any_call_may_fail)
{
    char *pages = pager_create(COUNT) == 0 ? pager_map(getpid()) : MAP_FAILED;
    struct pager_request request;

    if (pages != MAP_FAILED && fork() == 0) {
        munmap(pages + PAGES(1), PAGES(1));
        CHECK_PAGES(pages + PAGES(2), 2, 2);
        return;
    }
    while (pages != MAP_FAILED && pager_wait(&request) == 0) {
        fill_pages(buffer, 1, request.page);
        pager_supply(request.page, buffer);
    }
}
