/* Makes references to an arena that the program pages itself, and prints what each one cost. */
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "user/selfpage/pager.h"

#define EXIT_USAGE 2
#define LAST_WORD  (PAGE_BYTES - sizeof(uint32_t))

static int store;
static uint32_t stamps[MOST_PAGES]; /* what each page's last word should be */
static char transfers[64];          /* of the reference being made */
static unsigned reads, writes;

_Noreturn static void quit(int status, const char *text)
{
    fprintf(status ? stderr : stdout, "%s\n", text);
    exit(status);
}

_Noreturn static void show_usage(int status)
{
    quit(status, "usage: selfpage PAGES FRAMES REFERENCE...\n"
                 "PAGES is at most 256, and FRAMES from 2 to 256. A REFERENCE is a page: 3 reads\n"
                 "it, 3w writes it, and 3x reads a word that lies across its end.");
}

static void note_transfer(bool ok, const char *verb, uint32_t page)
{
    size_t used = strlen(transfers);

    if (!ok)
        quit(EXIT_FAILURE, "selfpage: the store could not use the memory that it was given");
    snprintf(transfers + used, sizeof transfers - used, "%s %u, ", verb, page);
}

static void seek(uint32_t offset)
{
    lseek(store, (off_t)offset, SEEK_SET);
}

void store_read(uint32_t page, void *memory)
{
    seek(page * PAGE_BYTES);
    note_transfer(read(store, memory, PAGE_BYTES) == PAGE_BYTES, "in", page);
    reads++;
}

void store_write(uint32_t page, const void *memory)
{
    seek(page * PAGE_BYTES);
    note_transfer(write(store, memory, PAGE_BYTES) == PAGE_BYTES, "out", page);
    writes++;
}

static void create_store(uint32_t page_count)
{
    char path[32];

    snprintf(path, sizeof path, ".selfpage-%d", getpid());
    store = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
    if (store < 0 || unlink(path) < 0)
        quit(EXIT_FAILURE, "selfpage: cannot make a file here");
    for (uint32_t page = 0; page < page_count; page++) {
        stamps[page] = 1000 * (page + 1);
        seek(page * PAGE_BYTES + LAST_WORD);
        if (write(store, &stamps[page], sizeof *stamps) < 0)
            quit(EXIT_FAILURE, "selfpage: there is no room for the store");
    }
}

/* `suffixes` are the letters that may follow the number. */
static uint32_t parse(const char *word, uint32_t lowest, uint32_t highest, const char *suffixes)
{
    char *end;
    unsigned long number = strtoul(word, &end, 10);

    if (*word < '0' || *word > '9' || number < lowest || number > highest ||
        (*end && (end[1] || !strchr(suffixes, *end)))) {
        fprintf(stderr, "selfpage: cannot use '%s'\n", word);
        show_usage(EXIT_USAGE);
    }
    return number;
}

/* Returns whether the data was right. */
static bool refer(char *arena, uint32_t page, char how)
{
    volatile uint32_t *word = (uint32_t *)(arena + page * PAGE_BYTES + LAST_WORD);

    if (how == 'x')
        return *(volatile uint32_t *)((uintptr_t)word + 2) == stamps[page] >> 16;
    if (how == 'w')
        return __sync_fetch_and_add(word, 1) == stamps[page]++;
    return *word == stamps[page];
}

/* The kernel's word for it, and not the pager's. */
static void print_resident(char *arena, uint32_t page_count)
{
    static unsigned char resident[MOST_PAGES];

    if (mincore(arena, page_count * PAGE_BYTES, resident) < 0)
        quit(EXIT_FAILURE, "selfpage: the arena is not mapped");
    printf("resident:");
    for (uint32_t page = 0; page < page_count; page++)
        if (resident[page] & 1)
            printf(" %u", page);
    printf("\n");
}

int main(int argc, char **argv)
{
    if (argc < 3)
        show_usage(argc == 2 && strcmp(argv[1], "--help") == 0 ? 0 : EXIT_USAGE);
    uint32_t page_count = parse(argv[1], 1, MOST_PAGES, "");
    uint32_t frame_count = parse(argv[2], 2, MOST_PAGES, "");
    for (int i = 3; i < argc; i++)
        parse(argv[i], 0, MOST_PAGES - 1, "wx");

    create_store(page_count);
    char *arena = arena_create(page_count, frame_count);
    for (int i = 3; i < argc; i++) {
        uint32_t page = parse(argv[i], 0, MOST_PAGES - 1, "wx");

        if (page >= page_count) /* a stray access must fault, whatever lies beyond the arena */
            mprotect(arena + page * PAGE_BYTES, PAGE_BYTES, PROT_NONE);
        transfers[0] = '\0';
        bool right = refer(arena, page, strchr(argv[i], 0)[-1]);
        __sync_synchronize(); /* the handler has changed `transfers` behind the compiler's back */
        printf("%s -> %s%s", argv[i], right ? "" : "wrong data, ", transfers);
        print_resident(arena, page_count);
        fflush(stdout);
    }
    printf("in all -> %u in, %u out\n", reads, writes);
    return 0;
}
