/* The file store: one flat directory in RAM, filled from the boot archive. */
#pragma once

#include "mm/store/file.h"

/* Every file that has a name, linked by file->link. */
extern struct list fs_directory;

/* Refuses to go on if the archive is damaged. */
void fs_load(const void *archive, size_t size);
void fs_clear(void);

/* A leading "/" or "./" means nothing. Neither adds a user to the file. */
struct file *fs_find(const char *path);
struct file *fs_create(const char *path); /* NULL when there is no room */

/* The file lives on for those who have it open or mapped. */
void fs_unlink(struct file *file);

const char *fs_plain_name(const char *path);
