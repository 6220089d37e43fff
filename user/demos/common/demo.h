/* What the demonstrations share, beyond the argument handling of the workloads. */
#pragma once

#include <pagelab.h>

#include "user/workloads/common/workload.h"

/* Unless `holds`, says that `what` went wrong, with errno if a call set it, and exits with 1. */
void demo_require(bool holds, const char *what);

struct pagelab_stats demo_stats(void);

/* Copies [start, end), a page or more, into a new file that has no name, and returns its
 * descriptor. */
int demo_make_file(const char *start, const char *end);

/* Puts the bytes of the file at `path` into the program, as name[] up to name_end[]. */
#define DEMO_EMBED(name, path)                                                                     \
    extern const char name[], name##_end[];                                                        \
    __asm__(".pushsection .rodata." #name ", \"a\"\n" #name ": .incbin \"" path "\"\n" #name       \
            "_end:\n.popsection")
