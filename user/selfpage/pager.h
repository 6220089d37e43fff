/* A pager in an ordinary program, for docs/labs/selfpage.md. It builds on Linux too. */
#pragma once

#include <stdint.h>

#define PAGE_BYTES 4096u
#define MOST_PAGES 256u

/*
 * Returns an arena of `page_count` pages, which read as the store's do. At most `frame_count` of
 * them, which is 2 or more, are ever in memory at once. It is called once.
 */
char *arena_create(uint32_t page_count, uint32_t frame_count);

/* The store, in main.c. These are system calls on `memory`, which its protection must allow. */
void store_read(uint32_t page, void *memory);
void store_write(uint32_t page, const void *memory);
