/* Numbers pages from 0 in order of first use, and writes the reference words of lib/abi.h. */
#pragma once

#include "tools/reply.h"

#define PAGE_NAME_MAX 32 /* with the terminator */

/* What makes two references the same page: 7 and 007 are, P7 and 7 are not. */
struct page_key {
    uint64_t number;
    uint32_t letter; /* its UTF-8 bytes, or 0 */
};

void numbering_open(const char *path);

/* Both refuse the input, naming `line`, when the reference passes a limit. */
void numbering_add_named(struct page_key key, struct text name, bool write, uint64_t line);
void numbering_add(uint64_t number, bool hexadecimal, bool write, uint64_t line);

uint32_t numbering_count(void);

/* Closes the file and gives the reply. `page_size` is 0 when the input held no addresses. */
void numbering_finish(const char *format, uint64_t page_size);
