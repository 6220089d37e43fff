/* mremap. */
#include "tests/guest/common/pages.h"

#define MOVE_TO (MREMAP_MAYMOVE | MREMAP_FIXED)

static char *remap(char *start, size_t count, size_t new_count, int flags, char *to)
{
    return mremap(start, PAGES(count), PAGES(new_count), flags, to);
}

static bool is_mapped(char *page)
{
    return msync(page, PAGE_SIZE, MS_ASYNC) == 0;
}

TEST(shrinking_and_growing_in_place)
{
    char *pages = map_anonymous(6, MAP_PRIVATE);

    fill_pages(pages, 6, 1);
    CHECK_EQUAL(remap(pages, 6, 2, 0, NULL), pages);
    CHECK(!is_mapped(pages + PAGES(2)) && !is_mapped(pages + PAGES(5)));
    CHECK_EQUAL(remap(pages + PAGES(1), 1, 4, MREMAP_MAYMOVE, NULL), pages + PAGES(1));
    CHECK_PAGES(pages, 2, 1);
    CHECK_ZEROS(pages + PAGES(2), PAGES(3));
    CHECK_EQUAL(mremap(pages, 1, 2, 0), pages);
}

TEST(pages_move_in_whatever_state_they_are)
{
    char *pages = map_anonymous(14, MAP_PRIVATE);

    fill_pages(pages, 12, 1);
    push_out(pages, 3);
    CHECK_ERROR(remap(pages + PAGES(1), 12, 2000, 0, NULL), ENOMEM);
    pid_t child = CHILD(usleep(5000); CHECK_PAGES(pages, 12, 1));

    char *moved = (char *)OK(remap(pages + PAGES(1), 12, 2000, MREMAP_MAYMOVE, NULL));
    CHECK_PAGES(moved, 11, 2);
    CHECK_ZEROS(moved + PAGES(11), PAGES(2));
    CHECK_ZEROS(moved + PAGES(1999), PAGE_SIZE);
    fill_pages(moved, 11, 50);
    CHECK_PASSES(child);
    CHECK_PAGES(pages, 1, 1);
    CHECK(is_mapped(pages + PAGES(13)) && !is_mapped(pages + PAGES(12)));
}

TEST(the_old_address_faults_at_once)
{
    char *page = map_anonymous(1, MAP_PRIVATE), *to = find_hole(1);

    CHECK_KILLS(SIGSEGV, BYTE_AT(page) = 1; remap(page, 1, 1, MOVE_TO, to); BYTE_AT(page) = 2);
}

TEST(moving_onto_another_mapping)
{
    char *pages = map_anonymous(3, MAP_PRIVATE), *target = map_anonymous(4, MAP_SHARED);

    fill_pages(pages, 3, 1);
    fill_pages(target, 4, 20);
    OK(mprotect(pages, PAGES(3), PROT_READ));
    CHECK_EQUAL(remap(pages, 3, 2, MOVE_TO, target + PAGES(1)), target + PAGES(1));
    CHECK_PAGES(target, 1, 20);
    CHECK_PAGES(target + PAGES(1), 2, 1);
    CHECK_PAGES(target + PAGES(3), 1, 23);
    CHECK(!is_mapped(pages) && !is_mapped(pages + PAGES(2)));
    CHECK_KILLS(SIGSEGV, BYTE_AT(target + PAGES(1)) = 0);
}

TEST(a_file_keeps_its_offsets)
{
    int fd = create_file(6, 1);
    char *shared = map_file(fd, 1, 2, MAP_SHARED), *private = map_file(fd, 0, 3, MAP_PRIVATE);

    fill_pages(private + PAGES(1), 1, 40);
    private = (char *)OK(remap(private + PAGES(1), 2, 4, MOVE_TO, find_hole(4)));
    shared = (char *)OK(remap(shared, 2, 6, MOVE_TO, find_hole(6)));
    push_out(private, 4);
    CHECK_PAGES(private, 1, 40);
    CHECK_PAGES(private + PAGES(1), 3, 3);
    fill_pages(shared + PAGES(4), 1, 60);
    CHECK_FILE(fd, 5, 1, 60);
    CHECK_KILLS(SIGBUS, BYTE_AT(shared + PAGES(5)));
}

TEST(a_size_of_zero_maps_shared_pages_again)
{
    char *pages = map_anonymous(3, MAP_SHARED);
    char *again = (char *)OK(remap(pages + PAGES(1), 0, 2, MREMAP_MAYMOVE, NULL));

    fill_pages(pages, 3, 1);
    CHECK_PAGES(again, 2, 2);
    CHECK_ERROR(remap(map_anonymous(1, MAP_PRIVATE), 0, 1, MREMAP_MAYMOVE, NULL), EINVAL);
}

TEST(dontunmap_leaves_zeros_behind)
{
    char *pages = map_anonymous(2, MAP_PRIVATE);

    fill_pages(pages, 2, 1);
    CHECK_PAGES((char *)OK(remap(pages, 2, 2, MREMAP_MAYMOVE | MREMAP_DONTUNMAP, NULL)), 2, 1);
    CHECK_ZEROS(pages, PAGES(2));
}

TEST(a_lock_goes_along)
{
    char *pages = map_anonymous(2, MAP_PRIVATE | MAP_LOCKED);

    pages = (char *)OK(remap(pages, 2, 12, MOVE_TO, find_hole(12)));
    CHECK_EQUAL(count_resident(pages, 12), 12);
    CHECK_ERROR(madvise(pages + PAGES(11), PAGE_SIZE, MADV_DONTNEED), EINVAL);
}

/* Only a range within one region can move. */
TEST(regions_that_become_alike_are_one_again)
{
    char *pages = map_anonymous(4, MAP_PRIVATE);

    fill_pages(pages, 4, 1);
    OK(mprotect(pages + PAGES(1), PAGE_SIZE, PROT_READ));
    CHECK_ERROR(remap(pages, 4, 5, MREMAP_MAYMOVE, NULL), EFAULT);
    OK(mprotect(pages + PAGES(1), PAGE_SIZE, READ_WRITE));
    OK(mlock(pages + PAGES(2), 1));
    OK(munlock(pages + PAGES(2), 1));
    OK(madvise(pages, 1, MADV_DONTFORK));
    OK(madvise(pages, 1, MADV_DOFORK));
    CHECK_PAGES((char *)OK(remap(pages, 4, 5, MREMAP_MAYMOVE, NULL)), 4, 1);
}

TEST(bad_arguments)
{
    char *pages = map_anonymous(4, MAP_PRIVATE), *hole = find_hole(4);

    CHECK_ERROR(remap(pages + 1, 1, 1, 0, NULL), EINVAL);
    CHECK_ERROR(remap(pages, 1, 0, 0, NULL), EINVAL);
    CHECK_ERROR(remap(pages, 1, 1, 8, NULL), EINVAL);
    CHECK_ERROR(remap(pages, 1, 1, MREMAP_FIXED, hole), EINVAL);
    CHECK_ERROR(remap(pages, 1, 1, MOVE_TO, hole + 1), EINVAL);
    CHECK_ERROR(remap(pages, 2, 2, MOVE_TO, pages + PAGES(1)), EINVAL);
    CHECK_ERROR(remap(pages, 1, 2, MREMAP_MAYMOVE | MREMAP_DONTUNMAP, NULL), EINVAL);
    CHECK_ERROR(remap(hole, 1, 2, MREMAP_MAYMOVE, NULL), EFAULT);
    CHECK_EQUAL(mremap(pages, PAGE_SIZE, -PAGES(2), MREMAP_MAYMOVE), MAP_FAILED);
    CHECK(is_mapped(pages) && is_mapped(pages + PAGES(3)));
}
