/* Pages and files with known contents. Sizes and offsets here count pages. */
#pragma once

#include "tests/guest/common/check.h"

#define PAGES(count) ((count)*PAGE_SIZE)
#define READ_WRITE   (PROT_READ | PROT_WRITE)
#define KERNEL_START 0xC0000000u

/* One access that the compiler must make. */
#define BYTE_AT(address) (*(volatile char *)(address))

/* `flags` include MAP_PRIVATE or MAP_SHARED. The pages can be read and written. */
char *map_anonymous(size_t count, int flags);
char *map_file(int fd, size_t offset, size_t count, int flags);

/* The address of `count` pages that are not mapped. */
char *find_hole(size_t count);

/* Page i gets the pattern `seed` + i. Each word of each pattern is different, and none is 0. */
void fill_pages(void *start, size_t count, uint32_t seed);

void check_pages(const char *where, const void *start, size_t count, uint32_t seed);
void check_bytes(const char *where, const void *start, size_t bytes, char expected);
void check_file(const char *where, int fd, size_t offset, size_t count, uint32_t seed);
#define CHECK_PAGES(start, count, seed)     check_pages(HERE, start, count, seed)
#define CHECK_BYTES(start, bytes, expected) check_bytes(HERE, start, bytes, expected)
#define CHECK_ZEROS(start, bytes)           CHECK_BYTES(start, bytes, 0)
#define CHECK_FILE(fd, offset, count, seed) check_file(HERE, fd, offset, count, seed)

/* A file name that no other running test uses. */
const char *scratch_name(void);

/* A file of patterns, open for reading and writing at offset 0, and already unlinked. */
int create_file(size_t count, uint32_t seed);

size_t count_resident(void *start, size_t count);

/* Asks for the pages to be evicted, and then competes for the frames too. */
void push_out(void *start, size_t count);

/* Only on pagelab. */
struct pagelab_stats read_stats(void);

/* Waits for another process to set a flag in shared memory. */
void wait_until_set(volatile char *flag);
