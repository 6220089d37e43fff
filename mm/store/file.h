/*
 * The contents of a file, and the pages that cache them. `data` plays the disk: a mapped page is a
 * copy in a frame, written back when it is dirty. Reading and writing look at both, so they agree
 * with shared mappings. The store is in RAM and never makes anyone wait.
 *
 * Shared anonymous memory is a file with no data, whose pages go to swap.
 */
#pragma once

#include "mm/page.h"

#define FILE_NAME_MAX  100
#define FILE_STORE_MAX (64 * MIB) /* for all that programs write */

struct file {
    char name[FILE_NAME_MAX + 1];
    unsigned users; /* its name, open descriptors and regions */
    bool anonymous;
    bool system;           /* a system program, which cannot be changed */
    bool written;          /* a program has made it, renamed it, or opened it for writing */
    uint32_t mode, number; /* as stat gives them. A folder is a file with S_IFDIR and no bytes */

    char *data;
    uint32_t size;
    uint32_t capacity; /* 0 while `data` is borrowed from the boot archive */

    struct page **pages; /* by index; NULL where none has been mapped */
    uint32_t page_capacity;

    struct list link; /* in the directory, while it has a name */
};

/* The total size of all shared anonymous memory. */
extern uint32_t anonymous_file_pages;

/* These make a file with one user, or return NULL. `data` is borrowed, and is never written. */
struct file *file_create(const char *name, const char *data, uint32_t size);
struct file *file_create_anonymous(uint32_t size);

struct file *file_share(struct file *file); /* adds a user; accepts NULL */
void file_release(struct file *file);       /* accepts NULL */

static inline uint32_t file_page_count(const struct file *file)
{
    return ROUND_UP(file->size, PAGE_SIZE) / PAGE_SIZE;
}

/* Page `index`, which lies within the file. The second makes it if need be, memory allowing. */
struct page *file_find_page(const struct file *file, uint32_t index);
struct page *file_find_or_create_page(struct file *file, uint32_t index, enum region_kind kind);

/* Gives the file data of its own, as it needs before any change. False: no room. */
bool file_make_writable(struct file *file);

/* New bytes are zeros. Nobody may map a page that is cut off. False: no room. */
bool file_resize(struct file *file, uint32_t size);

/* The bytes must lie within the file. */
void file_read(const struct file *file, uint32_t offset, void *buffer, uint32_t size);
void file_write(struct file *file, uint32_t offset, const void *buffer, uint32_t size);
