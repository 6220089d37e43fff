/* mmap of files, private and shared. */
#include "tests/guest/common/pages.h"

static void write_page(int fd, size_t page, uint32_t seed)
{
    char *buffer = map_anonymous(1, MAP_PRIVATE);

    fill_pages(buffer, 1, seed);
    OK(lseek(fd, (off_t)PAGES(page), SEEK_SET));
    CHECK_EQUAL(write(fd, buffer, PAGE_SIZE), PAGE_SIZE);
}

TEST(a_mapping_shows_the_file_from_its_offset)
{
    int fd = create_file(8, 0);

    for (int flags = MAP_SHARED; flags <= MAP_PRIVATE; flags++) {
        char *pages = map_file(fd, 3, 5, flags);
        OK(munmap(pages, PAGES(1)));
        OK(mprotect(pages + PAGES(2), PAGES(1), PROT_READ));
        CHECK_PAGES(pages + PAGES(1), 4, 4);
        push_out(pages + PAGES(1), 4);
        CHECK_PAGES(pages + PAGES(1), 4, 4);
    }
}

TEST(neighbouring_mappings_keep_their_own_offsets)
{
    int fd = create_file(3, 0);
    char *pages = find_hole(3);

    for (int i = 0; i < 3; i++)
        OK(mmap(pages + PAGES(i), PAGE_SIZE, PROT_READ, MAP_SHARED | MAP_FIXED, fd, PAGES(2 - i)));
    for (int i = 0; i < 3; i++)
        CHECK_PAGES(pages + PAGES(i), 1, 2 - i);
}

TEST(private_writes_never_reach_the_file)
{
    int fd = create_file(4, 0);
    char *pages = map_file(fd, 0, 4, MAP_PRIVATE), *other = map_file(fd, 0, 4, MAP_PRIVATE);

    CHECK_PAGES(pages, 1, 0); /* one page is read first, one written straight away */
    fill_pages(pages, 2, 50);
    OK(msync(pages, PAGES(4), MS_SYNC));
    push_out(pages, 4);
    IN_CHILD(CHECK_PAGES(pages, 2, 50); fill_pages(pages, 4, 70));
    CHECK_PAGES(pages, 2, 50);
    CHECK_PAGES(pages + PAGES(2), 2, 2);
    CHECK_PAGES(other, 4, 0);
    OK(munmap(pages, PAGES(4)));
    CHECK_FILE(fd, 0, 4, 0);
}

TEST(a_private_page_follows_the_file_until_it_is_written)
{
    int fd = create_file(2, 0);
    char *pages = map_file(fd, 0, 2, MAP_PRIVATE);

    CHECK_PAGES(pages, 2, 0);
    BYTE_AT(pages) = BYTE_AT(pages);
    write_page(fd, 0, 50);
    write_page(fd, 1, 51);
    CHECK_PAGES(pages, 1, 0);
    CHECK_PAGES(pages + PAGES(1), 1, 51);
    OK(madvise(pages, PAGES(2), MADV_DONTNEED));
    CHECK_PAGES(pages, 2, 50);
}

TEST(a_shared_mapping_read_and_write_see_the_same_bytes)
{
    int fd = create_file(3, 0);
    char *pages = map_file(fd, 0, 3, MAP_SHARED), *alias = map_file(fd, 1, 2, MAP_SHARED);

    fill_pages(pages, 3, 10);
    CHECK_FILE(fd, 0, 3, 10);
    CHECK_PAGES(alias, 2, 11);
    write_page(fd, 1, 20);
    CHECK_PAGES(pages + PAGES(1), 1, 20);
    push_out(pages, 3);
    write_page(fd, 2, 21);
    CHECK_PAGES(alias, 2, 20);
    CHECK_FILE(fd, 0, 1, 10);
}

TEST(shared_writes_reach_the_file_however_the_mapping_ends)
{
    int fd = create_file(2, 0);
    char *pages = map_file(fd, 0, 2, MAP_SHARED);

    IN_CHILD(fill_pages(pages, 2, 10));
    CHECK_FILE(fd, 0, 2, 10);
    CHECK_KILLS(SIGKILL, fill_pages(pages, 2, 20); raise(SIGKILL));
    CHECK_FILE(fd, 0, 2, 20);
    fill_pages(pages, 2, 30);
    OK(madvise(pages, PAGES(2), MADV_DONTNEED));
    CHECK_PAGES(pages, 2, 30);
    fill_pages(pages, 2, 40);
    OK(munmap(pages, PAGES(2)));
    push_out(map_anonymous(1, MAP_PRIVATE), 1);
    CHECK_FILE(fd, 0, 2, 40);
}

/* msync clears the dirty bit. With a stale TLB entry the CPU would not set it again. */
TEST(a_write_after_msync_is_not_lost)
{
    static const int flags[] = {MS_SYNC, MS_ASYNC, MS_SYNC | MS_INVALIDATE};
    int fd = create_file(1, 0);
    char *page = map_file(fd, 0, 1, MAP_SHARED);

    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        fill_pages(page, 1, 10);
        OK(msync(page, PAGE_SIZE, flags[i]));
        fill_pages(page, 1, 20 + i);
        push_out(page, 1);
        CHECK_FILE(fd, 0, 1, 20 + i);
    }
}

TEST(a_mapping_outlives_close_and_unlink)
{
    for (int flags = MAP_SHARED; flags <= MAP_PRIVATE; flags++) {
        int fd = create_file(4, 0);
        char *pages = map_file(fd, 0, 4, flags);
        OK(close(fd));
        OK(close(create_file(4, 90)));
        CHECK_PAGES(pages, 4, 0);
        fill_pages(pages, 4, 10);
        push_out(pages, 4);
        CHECK_PAGES(pages, 4, 10);
    }
}

TEST(the_last_page_ends_in_zeros_and_the_next_is_a_bus_error)
{
    int fd = create_file(2, 0);

    OK(ftruncate(fd, PAGE_SIZE + 100));
    for (int flags = MAP_SHARED; flags <= MAP_PRIVATE; flags++) {
        char *pages = map_file(fd, 0, 3, flags);
        CHECK_ZEROS(pages + PAGE_SIZE + 100, PAGE_SIZE - 100);
        CHECK_KILLS(SIGBUS, BYTE_AT(pages + PAGES(2)));
        CHECK_KILLS(SIGBUS, BYTE_AT(pages + PAGES(2)) = 1);
        CHECK_ERROR(write(create_file(0, 0), pages + PAGES(2), 1), EFAULT);
    }
    char *pages = map_file(fd, 0, 3, MAP_SHARED);
    BYTE_AT(pages + PAGE_SIZE + 200) = 1;
    OK(msync(pages, PAGES(2), MS_SYNC));
    CHECK_EQUAL(lseek(fd, 0, SEEK_END), PAGE_SIZE + 100);
    write_page(fd, 2, 7);
    CHECK_PAGES(pages + PAGES(2), 1, 7);
}

TEST(truncation_takes_pages_out_of_mappings)
{
    int fd = create_file(3, 0);
    char *shared = map_file(fd, 0, 3, MAP_SHARED), *private = map_file(fd, 0, 3, MAP_PRIVATE);

    fill_pages(shared, 3, 10);
    CHECK_PAGES(private, 3, 10);
    IN_CHILD(OK(ftruncate(fd, PAGE_SIZE + 8)));
    CHECK_KILLS(SIGBUS, BYTE_AT(shared + PAGES(2)));
    CHECK_KILLS(SIGBUS, BYTE_AT(private + PAGES(2)));
    OK(ftruncate(fd, PAGES(3)));
    CHECK_PAGES(shared, 1, 10);
    CHECK_ZEROS(shared + PAGE_SIZE + 8, PAGES(2) - 8);
    CHECK_KILLS(SIGBUS, BYTE_AT(shared) = 1; ftruncate(fd, 0); BYTE_AT(shared));
}

TEST(the_open_mode_limits_the_mapping)
{
    int writer = OK(open(scratch_name(), O_WRONLY | O_CREAT, 0600));
    int reader = OK(open(scratch_name(), O_RDONLY));

    OK(unlink(scratch_name()));
    write_page(writer, 0, 1);
    CHECK_ERROR(mmap(NULL, PAGE_SIZE, PROT_READ, MAP_PRIVATE, writer, 0), EACCES);
    CHECK_ERROR(mmap(NULL, PAGE_SIZE, READ_WRITE, MAP_SHARED, reader, 0), EACCES);
    char *page = (char *)OK(mmap(NULL, PAGE_SIZE, PROT_READ, MAP_SHARED, reader, 0));
    CHECK_ERROR(mprotect(page, PAGE_SIZE, READ_WRITE), EACCES);
    CHECK_KILLS(SIGSEGV, BYTE_AT(page) = 1);
    fill_pages(map_file(reader, 0, 1, MAP_PRIVATE), 1, 2);
    CHECK_PAGES(page, 1, 1);
}

TEST(a_huge_offset_does_not_wrap_around)
{
    int fd = create_file(2, 0);
    static const uint32_t offsets[] = {1u << 20, UINT32_MAX};

    for (size_t i = 0; i < COUNT_OF(offsets); i++) {
        char *pages =
            (char *)syscall(SYS_mmap2, 0, PAGES(2), PROT_READ, MAP_SHARED, fd, offsets[i]);
        if (pages != MAP_FAILED)
            CHECK_KILLS(SIGBUS, BYTE_AT(pages + PAGE_SIZE));
    }
}
