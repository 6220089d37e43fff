/* The part of lib/linux.h that is about files. */
#pragma once

#define SYS_read        3
#define SYS_write       4
#define SYS_open        5
#define SYS_close       6
#define SYS_creat       8
#define SYS_unlink      10
#define SYS_chdir       12
#define SYS_chmod       15
#define SYS_lseek       19
#define SYS_access      33
#define SYS_sync        36
#define SYS_rename      38
#define SYS_mkdir       39
#define SYS_rmdir       40
#define SYS_dup         41
#define SYS_pipe        42
#define SYS_ioctl       54
#define SYS_fcntl       55
#define SYS_umask       60
#define SYS_dup2        63
#define SYS_readlink    85
#define SYS_truncate    92
#define SYS_ftruncate   93
#define SYS_fchmod      94
#define SYS_fsync       118
#define SYS_fchdir      133
#define SYS__llseek     140
#define SYS_readv       145
#define SYS_writev      146
#define SYS_fdatasync   148
#define SYS_poll        168
#define SYS_pread64     180
#define SYS_pwrite64    181
#define SYS_getcwd      183
#define SYS_truncate64  193
#define SYS_ftruncate64 194
#define SYS_stat64      195
#define SYS_lstat64     196
#define SYS_fstat64     197
#define SYS_getdents64  220
#define SYS_fcntl64     221
#define SYS_sendfile64  239
#define SYS_fadvise64   272 /* Linux's fadvise64_64 */
#define SYS_openat      295
#define SYS_mkdirat     296
#define SYS_fstatat64   300
#define SYS_unlinkat    301
#define SYS_renameat    302
#define SYS_readlinkat  305
#define SYS_fchmodat    306
#define SYS_faccessat   307
#define SYS_fallocate   324
#define SYS_dup3        330
#define SYS_pipe2       331
#define SYS_statx       383

#define ENOTDIR    20
#define EISDIR     21
#define ENOTTY     25
#define EPIPE      32
#define ENOLCK     37
#define ENOTEMPTY  39
#define EOPNOTSUPP 95

#define O_RDONLY    0
#define O_WRONLY    1
#define O_RDWR      2
#define O_ACCMODE   3
#define O_CREAT     0100
#define O_EXCL      0200
#define O_TRUNC     01000
#define O_APPEND    02000
#define O_NONBLOCK  04000
#define O_DIRECTORY 0200000
#define O_CLOEXEC   02000000

#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

#define S_IFMT  0170000
#define S_IFIFO 0010000
#define S_IFCHR 0020000
#define S_IFDIR 0040000
#define S_IFREG 0100000
