#include "kernel/file/fs.h"

#include "kernel/cpu/panic.h"
#include "lib/string.h"
#include "lib/tar.h"

#define FILES_MAX 1024

struct list fs_directory = LIST_INIT(fs_directory);

const char *fs_plain_name(const char *path)
{
    while (path[0] == '/' || (path[0] == '.' && path[1] == '/'))
        path++;
    return path;
}

struct file *fs_find(const char *path)
{
    const char *name = fs_plain_name(path);

    list_for_each(file, &fs_directory, struct file, link)
        if (strcmp(file->name, name) == 0)
            return file;
    return NULL;
}

static struct file *add(const char *path, const char *data, uint32_t size)
{
    struct file *file = file_create(fs_plain_name(path), data, size);

    if (file)
        list_append(&fs_directory, &file->link);
    return file;
}

struct file *fs_create(const char *path)
{
    return list_length(&fs_directory) < FILES_MAX ? add(path, NULL, 0) : NULL;
}

void fs_unlink(struct file *file)
{
    list_remove(&file->link);
    file_release(file);
}

void fs_load(const void *archive, size_t size)
{
    struct tar_reader reader = {.archive = archive, .size = size};
    struct tar_entry entry;

    while (tar_next(&reader, &entry)) {
        struct file *earlier = fs_find(entry.name);
        if (earlier)
            fs_unlink(earlier); /* in a tar archive the last of a name counts */

        struct file *file = add(entry.name, entry.data, entry.size);
        if (!file)
            refuse("the boot archive has too many files: no memory for '%s'", entry.name);
        file->system = entry.mode & TAR_MODE_SETUID;
    }
    if (reader.error)
        refuse("cannot read the boot archive at byte %u: %s", (unsigned)reader.position,
               reader.error);
}

void fs_clear(void)
{
    list_for_each_safe(file, &fs_directory, struct file, link)
        fs_unlink(file);
}
