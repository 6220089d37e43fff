#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "lib/linux.h"

#define STDIN_FILENO  0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2

#define F_OK 0
#define X_OK 1
#define W_OK 2
#define R_OK 4

#define _SC_PAGESIZE  30
#define _SC_PAGE_SIZE _SC_PAGESIZE

extern char **environ;

/* Makes a call by its number, with up to six arguments. Fails with -1 and errno. */
long syscall(long number, ...);

_Noreturn void _exit(int status);
pid_t fork(void);
int execve(const char *path, char *const argv[], char *const envp[]);
int execv(const char *path, char *const argv[]);
int execvp(const char *path, char *const argv[]);
int execl(const char *path, const char *first, ...);
pid_t getpid(void);
pid_t getppid(void);
int setpgid(pid_t pid, pid_t group);
pid_t getpgrp(void);
int pause(void);
unsigned alarm(unsigned seconds);
int nice(int increment);
unsigned sleep(unsigned seconds);
int usleep(unsigned microseconds);

ssize_t read(int fd, void *buffer, size_t size);
ssize_t write(int fd, const void *buffer, size_t size);
off_t lseek(int fd, off_t offset, int whence);
int ftruncate(int fd, off_t size);
int close(int fd);
int unlink(const char *path);
int access(const char *path, int mode);
int fsync(int fd);

/* These move the descriptor's position for a moment, which a process that shares it could see. */
ssize_t pread(int fd, void *buffer, size_t size, off_t offset);
ssize_t pwrite(int fd, const void *buffer, size_t size, off_t offset);

int pipe(int fds[2]);
int dup(int fd);
int dup2(int fd, int target);

extern char *optarg;
extern int optind, opterr, optopt;
int getopt(int argc, char *const argv[], const char *letters);

int brk(void *end);
void *sbrk(intptr_t increment);
int getpagesize(void);
long sysconf(int name);
