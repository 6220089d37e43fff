#include "kernel/syscall/sys_file.h"

#include "drivers/console.h"
#include "kernel/file/fs.h"
#include "kernel/file/terminal.h"
#include "kernel/process/process.h"
#include "lib/string.h"
#include "mm/map/map.h"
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

static int truncate(struct file *file, uint32_t size)
{
    if (size < file->size)
        map_discard_file_tail(file, ROUND_UP(size, PAGE_SIZE) / PAGE_SIZE);
    return file_resize(file, size) ? 0 : -ENOSPC;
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

int sys_open(vaddr_t path_address, uint32_t flags)
{
    char path[PATH_SIZE];
    uint32_t mode = flags & O_ACCMODE;
    struct open_file open = {
        .readable = mode == O_RDONLY || mode == O_RDWR,
        .writable = mode == O_WRONLY || mode == O_RDWR,
        .append = flags & O_APPEND,
    };
    int error = read_path(path, path_address);

    if (!error)
        error = find_or_create(path, flags, &open.file);
    if (error)
        return error;
    if (open.writable || (flags & O_TRUNC)) {
        if (open.file->system)
            return -EACCES;
        if (process_any_runs(open.file))
            return -ETXTBSY;
        if (!file_make_writable(open.file))
            return -ENOSPC;
    }

    int descriptor = descriptor_open(&current_process()->descriptors, &open);
    if (descriptor >= 0 && (flags & O_TRUNC))
        truncate(open.file, 0);
    return descriptor;
}

int sys_close(uint32_t descriptor)
{
    if (!find_open(descriptor))
        return -EBADF;
    descriptor_close(&current_process()->descriptors, descriptor);
    return 0;
}

static uint32_t bytes_left(const struct open_file *open)
{
    return open->file->size - MIN(open->position, open->file->size);
}

/* These two move up to `size` bytes, all in one pinned page. They return how many, or -errno. */
static int read_part(struct open_file *open, char *memory, uint32_t size)
{
    size = MIN(size, bytes_left(open));
    file_read(open->file, open->position, memory, size);
    open->position += size;
    return (int)size;
}

static int write_part(struct open_file *open, char *memory, uint32_t size)
{
    struct file *file = open->file;

    if (!file) {
        console_output(current_space()->pid, memory, size);
        return (int)size;
    }
    if (open->append)
        open->position = file->size;
    if (open->position > INT32_MAX - size)
        return -EFBIG;
    if (open->position + size > file->size && !file_resize(file, open->position + size))
        return -ENOSPC;
    file_write(file, open->position, memory, size);
    open->position += size;
    return (int)size;
}

/* Once some bytes have moved, an error only makes the count short. */
static int transfer(struct open_file *open, vaddr_t buffer, uint32_t size, bool reading)
{
    uint32_t done = 0;
    int part = 0;

    while (done < size && !(reading && !bytes_left(open))) {
        char *memory = user_pin(current_space(), buffer + done, reading);
        if (!memory)
            return done ? (int)done : -EFAULT;
        part =
            (reading ? read_part : write_part)(open, memory, user_part(buffer + done, size - done));
        user_unpin(current_space());
        if (part < 0)
            break;
        done += (uint32_t)part;
    }
    return done ? (int)done : part;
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
    return open->file ? transfer(open, buffer, size, true) : terminal_read(buffer, size);
}

int sys_write(uint32_t descriptor, vaddr_t buffer, uint32_t size)
{
    struct open_file *open = find_open(descriptor);

    if (!open || !open->writable)
        return -EBADF;
    if (!in_user_space(buffer, size))
        return -EFAULT;
    return transfer(open, buffer, MIN(size, INT32_MAX), false);
}

int sys_lseek(uint32_t descriptor, int offset, uint32_t whence)
{
    struct open_file *open = find_open(descriptor);

    if (!open)
        return -EBADF;
    if (!open->file)
        return -ESPIPE;
    if (whence > SEEK_END)
        return -EINVAL;

    uint32_t origins[] = {
        [SEEK_SET] = 0, [SEEK_CUR] = open->position, [SEEK_END] = open->file->size};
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
    return open->file && open->writable ? truncate(open->file, (uint32_t)size) : -EINVAL;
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
