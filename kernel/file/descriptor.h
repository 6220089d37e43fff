/* File descriptors. After fork, parent and child share each open file, and so its position. */
#pragma once

#include "mm/store/file.h"

#define DESCRIPTORS_MAX 32

struct open_file {
    unsigned users;
    struct file *file; /* NULL for the console */
    uint32_t position;
    bool readable, writable, append;
};

struct descriptors {
    struct open_file *open[DESCRIPTORS_MAX];
};

/* Opens 0, 1 and 2 on the console. */
void descriptors_open_console(struct descriptors *table);
void descriptors_copy(struct descriptors *target, const struct descriptors *source);
void descriptors_close_all(struct descriptors *table);

/* NULL stands for EBADF. */
struct open_file *descriptor_find(const struct descriptors *table, uint32_t number);

/* Opens `model->file` on the lowest free descriptor. Returns that, or -errno. */
int descriptor_open(struct descriptors *table, const struct open_file *model);
void descriptor_close(struct descriptors *table, uint32_t number);
