/*
 * Process 1 of a Linux in QEMU, for tests/host/linux_guest.py. Each line of /commands is a path and
 * its arguments, apart by tabs. After a command's output comes a line with its wait status.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define SYS_mount  21
#define SYS_ioperm 101
#define DEBUG_EXIT 0xf4
#define WORDS_MAX  32

static _Noreturn void execute(char *line)
{
    char *words[WORDS_MAX] = {strtok(line, "\t\n")};

    for (int i = 1; i < WORDS_MAX - 1 && words[i - 1]; i++)
        words[i] = strtok(NULL, "\t\n");
    syscall(SYS_setsid);
    syscall(SYS_chdir, "/tmp");
    close(STDIN_FILENO);
    open("/dev/null", O_RDONLY);
    execv(words[0], words);
    perror(words[0]);
    _exit(EXIT_FAILURE);
}

int main(void)
{
    static char commands[1 << 16];
    int fd = open("/commands", O_RDONLY);

    read(fd, commands, sizeof commands - 1);
    close(fd);
    syscall(SYS_mount, "proc", "/proc", "proc", 0, NULL);
    syscall(SYS_mount, "dev", "/dev", "devtmpfs", 0, NULL);
    printf("\n=== ready\n");
    for (char *line = commands, *end; (end = strchr(line, '\n')); line = end + 1) {
        int status = 0;
        *end = '\0';
        pid_t child = fork();
        if (!child)
            execute(line);
        while (wait(&status) != child) /* orphans come here too */
            continue;
        printf("\n=== status %d\n", status);
    }
    sleep(1); /* for the serial port to empty */
    syscall(SYS_ioperm, DEBUG_EXIT, 1, 1);
    __asm__ volatile("outb %0, %1" : : "a"((char)0), "Nd"(DEBUG_EXIT));
    return EXIT_FAILURE;
}
