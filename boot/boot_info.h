/* What the boot loader tells the kernel, in one form for multiboot1 and multiboot2. */
#pragma once

#include "lib/base.h"

#define BOOT_MAX_RANGES       32
#define BOOT_COMMAND_LINE_MAX 1024

/* Physical addresses; `end` is one past the last byte. */
struct boot_range {
    uint32_t start, end;
};

struct boot_info {
    unsigned protocol;                        /* 1 or 2 */
    char command_line[BOOT_COMMAND_LINE_MAX]; /* without the kernel's own file name */
    struct boot_range archive;                /* the first module; empty if there is none */
    unsigned ram_count;
    struct boot_range ram[BOOT_MAX_RANGES]; /* usable memory, cut off at `memory_size` */
};

/*
 * `magic` and `address` are the loader's EAX and EBX. Physical memory [0, memory_size) can be
 * read at `memory`, and nothing outside it is touched. Returns NULL, or what is wrong.
 */
const char *boot_info_parse(struct boot_info *info, uint32_t magic, uint32_t address,
                            const void *memory, uint32_t memory_size);
