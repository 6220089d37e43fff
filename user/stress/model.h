/*
 * What each of a process's pages should hold.
 *
 * A private page holds the last stamp that this process wrote. A shared page has a *lane* of bytes
 * for each process, which only that process writes, counting its writes in a *ledger* that all can
 * read. So anyone can check every lane, with no lock, however the processes are scheduled.
 */
#pragma once

#include "lib/base.h"

#define LANES      8
#define FILE_PAGES 12

/* The model's pages are numbered: first the arena, where mmap works, then the heap, then bss. */
#define ARENA_PAGES 40
#define HEAP_PAGES  6
#define BSS_PAGES   2
#define FIRST_HEAP  ARENA_PAGES
#define FIRST_BSS   (FIRST_HEAP + HEAP_PAGES)
#define MODEL_PAGES (FIRST_BSS + BSS_PAGES)

enum mapping { UNMAPPED, PRIVATE_ANONYMOUS, SHARED_ANONYMOUS, PRIVATE_FILE, SHARED_FILE };

struct page_model {
    enum mapping mapping;
    int protection;
    bool locked;
    uint32_t stamp; /* of a private page; 0 until it is written */
    uint32_t row;   /* in the ledger; for a file's page, its number in the file */
};

extern struct page_model model[MODEL_PAGES];

/* This process's own descriptor of the file. After FILE_PAGES it has a spare page for each lane. */
extern int model_file;
extern unsigned model_lane;

/* After exec: opens the file, which the first process creates. The arena is unmapped. */
void model_start(const char *path, bool create, unsigned lane);
void model_enter_child(const char *path, unsigned lane);

char *model_address(unsigned page);

/* Ledger rows for new shared anonymous pages. False once this process has used up its own. */
bool model_take_rows(unsigned count, uint32_t *first);

/* Whether the page shows what other processes write. */
bool model_is_shared(unsigned page);

void model_check(unsigned page);
void model_write(unsigned page, uint32_t stamp);

/* The same for a page of the file, through read and write. */
void model_check_file(uint32_t row);
void model_write_file(uint32_t row);

/* For memory outside the model. */
void model_put_stamp(char *address, uint32_t stamp);
void model_check_stamp(const char *address, uint32_t stamp);

_Noreturn void model_fail(const char *pattern, ...) PRINTF_LIKE(1, 2);

#define EXPECT(condition)                                                                          \
    ((condition) ? (void)0 : model_fail("%s:%d: %s is false", __FILE__, __LINE__, #condition))
