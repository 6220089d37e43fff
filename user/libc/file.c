/* File descriptors. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <unistd.h>

int open(const char *path, int flags, ...)
{
    va_list rest;

    va_start(rest, flags);
    mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return syscall(SYS_open, path, flags, mode);
}

int creat(const char *path, mode_t mode)
{
    return open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

ssize_t read(int fd, void *buffer, size_t size)
{
    return syscall(SYS_read, fd, buffer, size);
}

ssize_t write(int fd, const void *buffer, size_t size)
{
    return syscall(SYS_write, fd, buffer, size);
}

off_t lseek(int fd, off_t offset, int whence)
{
    return syscall(SYS_lseek, fd, offset, whence);
}

int ftruncate(int fd, off_t size)
{
    return syscall(SYS_ftruncate, fd, size);
}

int close(int fd)
{
    return syscall(SYS_close, fd);
}

int unlink(const char *path)
{
    return syscall(SYS_unlink, path);
}

int pipe(int fds[2])
{
    return syscall(SYS_pipe, fds);
}

int dup(int fd)
{
    return syscall(SYS_dup, fd);
}

int dup2(int fd, int target)
{
    return syscall(SYS_dup2, fd, target);
}

/* The rest of this file is made of the calls above. */

static ssize_t transfer_at(long call, int fd, const void *buffer, size_t size, off_t offset)
{
    off_t position = lseek(fd, 0, SEEK_CUR);

    if (position < 0 || lseek(fd, offset, SEEK_SET) < 0)
        return -1;
    ssize_t done = syscall(call, fd, buffer, size);
    lseek(fd, position, SEEK_SET);
    return done;
}

ssize_t pread(int fd, void *buffer, size_t size, off_t offset)
{
    return transfer_at(SYS_read, fd, buffer, size, offset);
}

ssize_t pwrite(int fd, const void *buffer, size_t size, off_t offset)
{
    return transfer_at(SYS_write, fd, buffer, size, offset);
}

int fstat(int fd, struct stat *status)
{
    off_t position = lseek(fd, 0, SEEK_CUR);

    if (position < 0) {
        *status = (struct stat){S_IFCHR, 0};
        return errno == ESPIPE ? 0 : -1;
    }
    *status = (struct stat){S_IFREG, lseek(fd, 0, SEEK_END)};
    lseek(fd, position, SEEK_SET);
    return 0;
}

int stat(const char *path, struct stat *status)
{
    int fd = open(path, O_RDONLY);

    if (fd < 0)
        return -1;
    fstat(fd, status);
    return close(fd);
}

/* Files have no permissions: one that exists allows everything. */
int access(const char *path, int mode)
{
    (void)mode;
    return stat(path, &(struct stat){0, 0});
}

/* Files live in memory, so there is nothing to wait for. */
int fsync(int fd)
{
    return lseek(fd, 0, SEEK_CUR) < 0 ? -1 : 0;
}
