#include "kernel/syscall/sys_file.h"

#include "kernel/file/fs.h"
#include "kernel/file/mount.h"
#include "kernel/file/regular.h"
#include "kernel/process/process.h"
#include "lib/string.h"
#include "mm/map/user.h"

static struct open_file *find_open(uint32_t descriptor)
{
    return descriptor_find(&current_process()->descriptors, descriptor);
}

int read_path(char path[PATH_SIZE], vaddr_t address)
{
    int length = user_read_string(current_space(), path, address, PATH_SIZE);

    if (length < 0)
        return length;
    if (strlen(fs_plain_name(path)) > FILE_NAME_MAX)
        return -ENAMETOOLONG;
    return *fs_plain_name(path) ? 0 : -ENOENT;
}

/* Returns 0 or -errno. */
static int find_or_create(const char *path, uint32_t flags, struct file **file)
{
    *file = fs_find(path);
    if (*file)
        return (flags & O_CREAT) && (flags & O_EXCL) ? -EEXIST : 0;
    if (!(flags & O_CREAT) || strchr(fs_plain_name(path), '/')) /* there are no directories */
        return -ENOENT;
    *file = fs_create(path);
    return *file ? 0 : -ENOSPC;
}

static int open_path(const char *path, uint32_t flags, struct open_file *open)
{
    const char *rest;
    const struct mount *mount = mount_find(fs_plain_name(path), &rest);
    struct file *file;
    int error = mount ? mount->open(rest, open) : find_or_create(path, flags, &file);

    if (error || mount)
        return !error && open->writable && !open->kind->write ? -EACCES : error;
    open->kind = &regular_kind;
    open->file = file_share(file);
    if (open->writable || (flags & O_TRUNC))
        error = regular_allow_writing(file);
    return error || !(flags & O_TRUNC) ? error : regular_resize(file, 0);
}

int sys_open(vaddr_t path_address, uint32_t flags)
{
    struct descriptors *table = &current_process()->descriptors;
    char path[PATH_SIZE];
    int error = read_path(path, path_address), number = descriptor_find_free(table, 0);

    if (error || number < 0)
        return error ? error : number;

    struct open_file *open = open_file_create(flags);
    error = open ? open_path(path, flags, open) : -ENOMEM;
    if (!error)
        descriptor_set(table, (uint32_t)number, open, flags & O_CLOEXEC);
    open_file_release(open);
    return error ? error : number;
}

int sys_close(uint32_t descriptor)
{
    if (!find_open(descriptor))
        return -EBADF;
    descriptor_close(&current_process()->descriptors, descriptor);
    return 0;
}

static bool in_user_space(vaddr_t buffer, uint32_t size)
{
    return buffer <= USER_TOP && size <= USER_TOP - buffer;
}

int sys_read(uint32_t descriptor, vaddr_t buffer, uint32_t size)
{
    struct open_file *open = find_open(descriptor);

    if (!open || !open->readable)
        return -EBADF;
    if (!in_user_space(buffer, size))
        return -EFAULT;
    return open->kind->read ? open->kind->read(open, buffer, size, &open->position) : -EISDIR;
}

int sys_write(uint32_t descriptor, vaddr_t buffer, uint32_t size)
{
    struct open_file *open = find_open(descriptor);

    if (!open || !open->writable)
        return -EBADF;
    if (!in_user_space(buffer, size))
        return -EFAULT;
    return open->kind->write(open, buffer, MIN(size, INT32_MAX), &open->position);
}

int sys_lseek(uint32_t descriptor, int offset, uint32_t whence)
{
    struct open_file *open = find_open(descriptor);

    if (!open)
        return -EBADF;
    if (!open->kind->seekable)
        return -ESPIPE;
    if (whence > SEEK_END)
        return -EINVAL;

    uint32_t origins[] = {
        [SEEK_SET] = 0, [SEEK_CUR] = open->position, [SEEK_END] = open->file ? open->file->size : 0};
    int64_t position = (int64_t)origins[whence] + offset;
    if (position < 0 || position > INT32_MAX)
        return position < 0 ? -EINVAL : -EOVERFLOW;
    open->position = (uint32_t)position;
    return (int)position;
}

int sys_ftruncate(uint32_t descriptor, int size)
{
    struct open_file *open = find_open(descriptor);

    if (size < 0)
        return -EINVAL;
    if (!open)
        return -EBADF;
    return open->file && open->writable ? regular_resize(open->file, (uint32_t)size) : -EINVAL;
}

int sys_unlink(vaddr_t path_address)
{
    char path[PATH_SIZE];
    struct file *file;
    int error = read_path(path, path_address);

    if (!error)
        error = find_or_create(path, 0, &file);
    if (error)
        return error;
    if (file->system)
        return -EACCES;
    fs_unlink(file);
    return 0;
}
