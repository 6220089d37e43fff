/* mlock and its relatives. */
#include "tests/guest/common/pages.h"

#define LIMIT 256 /* pages: the default of lock_limit */

static void compete_for_frames(void)
{
    push_out(map_anonymous(1, MAP_PRIVATE), 1);
}

TEST(locked_pages_come_in_and_stay)
{
    char *kinds[] = {map_anonymous(24, MAP_PRIVATE), map_anonymous(24, MAP_SHARED),
                     map_file(create_file(24, 0), 0, 24, MAP_PRIVATE),
                     map_file(create_file(24, 0), 0, 24, MAP_SHARED)};

    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        char *pages = kinds[i];
        fill_pages(pages, 12, 100);
        push_out(pages, 6);
        OK(mlock(pages + PAGES(2) + 1, PAGES(19))); /* more than the pool holds */
        compete_for_frames();
        CHECK_EQUAL(count_resident(pages + PAGES(2), 20), 20);
        CHECK_PAGES(pages, 12, 100);
        fill_pages(pages, 24, 200);
        OK(munlock(pages, PAGES(24)));
        push_out(pages, 24);
        CHECK_PAGES(pages, 24, 200);
    }
}

TEST(locked_pages_refuse_to_be_dropped)
{
    char *page = map_anonymous(1, MAP_PRIVATE | MAP_LOCKED);

    CHECK_EQUAL(count_resident(page, 1), 1);
    fill_pages(page, 1, 1);
    OK(mlock(page, 1));
    CHECK_ERROR(madvise(page, PAGE_SIZE, MADV_DONTNEED), EINVAL);
    CHECK_ERROR(madvise(page, PAGE_SIZE, MADV_PAGEOUT), EINVAL);
    CHECK_PAGES(page, 1, 1);
    OK(munlock(page, 1)); /* locks do not nest */
    OK(madvise(page, PAGE_SIZE, MADV_DONTNEED));
}

TEST(a_child_inherits_the_bytes_but_not_the_lock)
{
    char *pages = map_anonymous(4, MAP_PRIVATE), *go = map_anonymous(1, MAP_SHARED);

    fill_pages(pages, 4, 1);
    OK(mlock(pages, PAGES(4)));
    pid_t child = CHILD(wait_until_set(go); push_out(pages, 4); CHECK_PAGES(pages, 4, 1);
                        fill_pages(pages, 4, 70));
    fill_pages(pages, 2, 50);
    *go = 1;
    CHECK_PASSES(child);
    compete_for_frames();
    CHECK_EQUAL(count_resident(pages, 4), 4);
    CHECK_PAGES(pages, 2, 50);
    CHECK_PAGES(pages + PAGES(2), 2, 3);
}

TEST(the_copy_of_a_locked_page_is_locked)
{
    char *file = map_file(create_file(1, 1), 0, 1, MAP_PRIVATE),
         *page = map_anonymous(1, MAP_PRIVATE);
    char *go = map_anonymous(1, MAP_SHARED);

    CHECK_PAGES(file, 1, 1);
    fill_pages(page, 1, 2);
    pid_t first = CHILD(wait_until_set(go)), second = CHILD(wait_until_set(go));
    OK(mlock(file, 1));
    OK(mlock(page, 1));
    *go = 1;
    CHECK_PASSES(first);
    CHECK_PASSES(second);
    compete_for_frames();
    CHECK(count_resident(file, 1) && count_resident(page, 1));
}

TEST(a_shared_page_is_locked_while_anyone_locks_it)
{
    char *pages = map_anonymous(3, MAP_SHARED);

    IN_CHILD(OK(mlock(pages, PAGES(3))); fill_pages(pages, 3, 1));
    push_out(pages, 3);
    OK(mlock(pages, PAGES(3)));
    IN_CHILD(OK(mlock(pages, PAGES(3))); OK(munlock(pages, PAGES(3))); push_out(pages, 3));
    CHECK_EQUAL(count_resident(pages, 3), 3);
    CHECK_PAGES(pages, 3, 1);
}

TEST(mlockall_covers_now_or_later)
{
    char *earlier = map_anonymous(10, MAP_PRIVATE);

    CHECK_ERROR(mlockall(0), EINVAL);
    CHECK_ERROR(mlockall(0x100), EINVAL);
    OK(mlockall(MCL_CURRENT));
    compete_for_frames();
    CHECK_EQUAL(count_resident(earlier, 10), 10);
    CHECK_EQUAL(count_resident(map_anonymous(10, MAP_PRIVATE), 10), 0);
    OK(mlockall(MCL_CURRENT | MCL_FUTURE));
    char *later = map_anonymous(10, MAP_PRIVATE);
    CHECK_EQUAL(count_resident(later, 10), 10);
    fill_pages(later, 10, 1);
    IN_CHILD(CHECK_EQUAL(count_resident(map_anonymous(10, MAP_PRIVATE), 10), 0));
    OK(munlockall());
    push_out(later, 10);
    CHECK_PAGES(later, 10, 1);
    CHECK_EQUAL(count_resident(map_anonymous(10, MAP_PRIVATE), 10), 0);
}

/* On Linux the limit depends on the user. */
NAMED_TEST(locking_has_a_limit)
{
    char *pages = map_anonymous(LIMIT + 1, MAP_PRIVATE);

    CHECK_ERROR(mlock(pages, PAGES(LIMIT + 1)), ENOMEM);
    CHECK_ERROR(mlockall(MCL_CURRENT), ENOMEM);
    OK(mlock(pages, PAGES(LIMIT)));
    OK(mlock(pages, PAGES(LIMIT))); /* counted once */
    CHECK_ERROR(mlock(pages + PAGES(LIMIT), 1), ENOMEM);
    CHECK_ERROR(mmap(NULL, 1, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0), EAGAIN);
    OK(munmap(pages, PAGE_SIZE));
    OK(mlock(pages + PAGES(LIMIT), 1));
    OK(munmap(pages, PAGES(LIMIT + 1)));

    OK(mlockall(MCL_FUTURE));
    CHECK_ERROR(mmap(NULL, PAGES(LIMIT + 1), READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0),
                EAGAIN);
    CHECK_ERROR(sbrk(PAGES(LIMIT + 1)), ENOMEM);
    OK(munlockall());
}
