/* Placing, splitting and protecting regions, and the errors of those calls. */
#include "tests/guest/common/pages.h"

#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)

static char *map_at(void *address, size_t bytes, int flags)
{
    return mmap(address, bytes, READ_WRITE, ANONYMOUS | flags, -1, 0);
}

TEST(munmap_cuts_the_start_the_middle_and_the_end)
{
    char *pages = map_anonymous(7, MAP_PRIVATE);

    fill_pages(pages, 7, 0);
    push_out(pages + PAGES(2), 3);
    for (int page = 0; page < 7; page += 3) {
        OK(munmap(pages + PAGES(page), 1));
        CHECK_KILLS(SIGSEGV, BYTE_AT(pages + PAGES(page) + 100));
    }
    CHECK_PAGES(pages + PAGES(1), 2, 1);
    CHECK_PAGES(pages + PAGES(4), 2, 4);
    OK(munmap(pages, PAGES(7))); /* two regions and three holes */
    CHECK_KILLS(SIGSEGV, BYTE_AT(pages + PAGES(5)));
    OK(munmap(pages, PAGES(7)));
}

/* No other process runs between the accesses, so only invlpg can stop the second. */
TEST(changes_reach_the_tlb)
{
    char *page = map_anonymous(1, MAP_PRIVATE);

    CHECK_KILLS(SIGSEGV, BYTE_AT(page) = 1; munmap(page, 1); BYTE_AT(page));
    CHECK_KILLS(SIGSEGV, BYTE_AT(page) = 1; mprotect(page, 1, PROT_READ); BYTE_AT(page) = 2);
    CHECK_KILLS(SIGSEGV, BYTE_AT(page) = 1; mprotect(page, 1, PROT_NONE); BYTE_AT(page));
    BYTE_AT(page) = 1;
    OK(madvise(page, 1, MADV_DONTNEED));
    CHECK_EQUAL(BYTE_AT(page), 0);
}

TEST(a_fixed_mapping_replaces_what_was_there)
{
    char *pages = map_anonymous(6, MAP_PRIVATE);

    fill_pages(pages, 6, 0);
    push_out(pages, 3);
    OK(mprotect(pages + PAGES(3), PAGES(3), PROT_READ));
    CHECK_EQUAL(map_at(pages + PAGES(2), PAGES(2), MAP_FIXED), pages + PAGES(2));
    CHECK_ZEROS(pages + PAGES(2), PAGES(2));
    fill_pages(pages + PAGES(2), 2, 2);
    CHECK_PAGES(pages, 6, 0);
    CHECK_KILLS(SIGSEGV, BYTE_AT(pages + PAGES(4)) = 1);
}

TEST(a_hint_is_taken_only_where_there_is_room)
{
    char *hint = (char *)0x40000000;

    CHECK_EQUAL(map_at(hint, PAGES(2), 0), hint);
    fill_pages(hint, 2, 1);
    char *other = (char *)OK(map_at(hint + PAGES(1), PAGES(2), 0));
    CHECK(other >= hint + PAGES(2) || other + PAGES(2) <= hint);
    CHECK_ERROR(map_at(hint - PAGES(1), PAGES(2), MAP_FIXED_NOREPLACE), EEXIST);
    CHECK_EQUAL(map_at(hint - PAGES(1), PAGES(1), MAP_FIXED_NOREPLACE), hint - PAGES(1));
    CHECK_PAGES(hint, 2, 1);
}

TEST(a_region_may_span_page_tables)
{
    char *pages = (char *)OK(map_at((char *)0x40400000 - PAGES(2), PAGES(4), MAP_FIXED));

    fill_pages(pages, 4, 0);
    push_out(pages, 4);
    IN_CHILD(CHECK_PAGES(pages, 4, 0));
    OK(munmap(pages + PAGES(1), PAGES(2)));
    CHECK_PAGES(pages, 1, 0);
    CHECK_PAGES(pages + PAGES(3), 1, 3);
}

TEST(mprotect_works_on_part_of_a_region)
{
    char *pages = map_anonymous(5, MAP_PRIVATE);

    fill_pages(pages, 5, 0);
    OK(mprotect(pages + PAGES(1), PAGES(2), PROT_READ));
    OK(mprotect(pages + PAGES(2), PAGES(1) + 1, PROT_NONE));
    for (int round = 0; round < 2; round++) {
        CHECK_PAGES(pages, 2, 0);
        CHECK_KILLS(SIGSEGV, BYTE_AT(pages + PAGES(1)) = 1);
        CHECK_KILLS(SIGSEGV, BYTE_AT(pages + PAGES(2)));
        CHECK_KILLS(SIGSEGV, BYTE_AT(pages + PAGES(4) - 1));
        IN_CHILD(fill_pages(pages, 1, 9); fill_pages(pages + PAGES(4), 1, 9));
        push_out(pages, 5);
    }
    OK(mprotect(pages, PAGES(5), READ_WRITE));
    CHECK_PAGES(pages, 5, 0);
    fill_pages(pages, 5, 10);
}

TEST(mprotect_does_not_undo_copy_on_write)
{
    char *page = map_anonymous(1, MAP_PRIVATE);

    fill_pages(page, 1, 1);
    IN_CHILD(OK(mprotect(page, 1, READ_WRITE)); fill_pages(page, 1, 2));
    OK(mprotect(page, 1, PROT_READ));
    IN_CHILD(OK(mprotect(page, 1, READ_WRITE)); fill_pages(page, 1, 3));
    CHECK_PAGES(page, 1, 1);
}

TEST(a_reservation_can_be_opened_later)
{
    char *pages = (char *)OK(mmap(NULL, 256 * MIB, PROT_NONE, ANONYMOUS, -1, 0));

    CHECK_KILLS(SIGSEGV, BYTE_AT(pages + 100 * MIB));
    OK(mprotect(pages + 100 * MIB, PAGE_SIZE, PROT_WRITE));
    fill_pages(pages + 100 * MIB, 1, 1);
    CHECK_PAGES(pages + 100 * MIB, 1, 1); /* on x86 what can be written can be read */
}

TEST(code_can_be_written_and_run)
{
    static const uint8_t return_42[] = {0xb8, 42, 0, 0, 0, 0xc3};
    char *pages = map_anonymous(2, MAP_PRIVATE), *code = pages + PAGE_SIZE - 2;

    memcpy(code, return_42, sizeof return_42);
    OK(mprotect(pages, PAGES(2), PROT_READ | PROT_EXEC));
    push_out(pages, 2);
    CHECK_EQUAL(((int (*)(void))code)(), 42);
}

TEST(text_made_writable_is_still_private)
{
    static const char constant[] = "constant";
    char *page = (char *)ROUND_DOWN((uintptr_t)constant, PAGE_SIZE);

    IN_CHILD(OK(mprotect(page, 1, READ_WRITE | PROT_EXEC)); BYTE_AT(constant) = 'X';
             push_out(page, 1); CHECK_EQUAL(BYTE_AT(constant), 'X'));
    CHECK_EQUAL(BYTE_AT(constant), 'c');
}

TEST(hundreds_of_regions_keep_their_pages)
{
    const size_t count = 300;
    char *pages = map_anonymous(count, MAP_PRIVATE);

    for (size_t i = 0; i < count; i++) {
        BYTE_AT(pages + PAGES(i) + i) = (char)i;
        OK(mprotect(pages + PAGES(i), 1, i % 2 ? PROT_READ : READ_WRITE));
    }
    for (size_t i = 0; i < count; i++)
        CHECK_EQUAL(BYTE_AT(pages + PAGES(i) + i), (char)i);
}

TEST(mmap_checks_its_arguments)
{
    char *hole = find_hole(2);

    CHECK_ERROR(map_at(NULL, 0, 0), EINVAL);
    CHECK_ERROR(map_at(hole + 1, PAGE_SIZE, MAP_FIXED), EINVAL);
    CHECK_ERROR(mmap(NULL, PAGE_SIZE, PROT_READ, MAP_ANONYMOUS, -1, 0), EINVAL);
    CHECK_ERROR(mmap(NULL, PAGE_SIZE, PROT_READ, MAP_PRIVATE, 30, 0), EBADF);
    CHECK_ERROR(map_at(NULL, SIZE_MAX, 0), ENOMEM);
    CHECK_ERROR(map_at(NULL, SIZE_MAX - PAGES(2), 0), ENOMEM);
    CHECK_ERROR(map_at((void *)-PAGE_SIZE, PAGES(2), MAP_FIXED), ENOMEM);
}

TEST(calls_on_ranges_check_their_arguments)
{
    char *page = map_anonymous(2, MAP_PRIVATE);
    unsigned char vector[2];

    OK(munmap(page + PAGES(1), PAGES(1)));
    CHECK_ERROR(munmap(page + 1, PAGE_SIZE), EINVAL);
    CHECK_ERROR(munmap(page, 0), EINVAL);
    CHECK_ERROR(munmap(page, SIZE_MAX - PAGE_SIZE), EINVAL);
    CHECK_ERROR(mprotect(page + 1, 1, PROT_READ), EINVAL);
    CHECK_ERROR(mprotect(page, 1, 0x100), EINVAL);
    CHECK_ERROR(mprotect(page, PAGES(2), READ_WRITE), ENOMEM);
    CHECK_ERROR(msync(page + 1, 1, MS_SYNC), EINVAL);
    CHECK_ERROR(msync(page, 1, MS_SYNC | MS_ASYNC), EINVAL);
    CHECK_ERROR(msync(page, 1, 0x100), EINVAL);
    CHECK_ERROR(msync(page, PAGES(2), MS_SYNC), ENOMEM);
    CHECK_ERROR(mincore(page + 1, 1, vector), EINVAL);
    CHECK_ERROR(mincore(page, PAGES(2), vector), ENOMEM);
    CHECK_ERROR(madvise(page + 1, 1, MADV_NORMAL), EINVAL);
    CHECK_ERROR(madvise(page, 1, 9999), EINVAL);
    CHECK_ERROR(madvise(page, PAGES(2), MADV_NORMAL), ENOMEM);
    CHECK_ERROR(mlock(page, PAGES(2)), ENOMEM);
    CHECK_ERROR(munlock(page, PAGES(2)), ENOMEM);
    OK(mprotect(page, 0, PROT_NONE));
    OK(madvise(page, 0, MADV_DONTNEED));
    OK(msync(page, 1, MS_SYNC));
    fill_pages(page, 1, 1);
}

/* A 64-bit Linux gives a 32-bit program these addresses, and root may map page 0. */
NAMED_TEST(the_kernel_and_page_zero_are_out_of_reach)
{
    char *kernel = (char *)KERNEL_START;
    unsigned char vector[1];

    CHECK_ERROR(map_at(NULL, PAGE_SIZE, MAP_FIXED), EPERM);
    CHECK_ERROR(map_at(kernel, PAGE_SIZE, MAP_FIXED), ENOMEM);
    CHECK_ERROR(map_at(kernel - PAGE_SIZE, PAGES(2), MAP_FIXED), ENOMEM);
    CHECK((char *)OK(map_at(kernel, PAGE_SIZE, 0)) < kernel);
    CHECK_ERROR(munmap(kernel, PAGE_SIZE), EINVAL);
    CHECK_ERROR(mprotect(kernel, PAGE_SIZE, READ_WRITE), ENOMEM);
    CHECK_ERROR(madvise(kernel, PAGE_SIZE, MADV_DONTNEED), ENOMEM);
    CHECK_ERROR(mincore(kernel, PAGE_SIZE, vector), ENOMEM);
    CHECK_ERROR(mlock(kernel, PAGE_SIZE), ENOMEM);
    CHECK_ERROR(brk(kernel + PAGE_SIZE), ENOMEM);
}
