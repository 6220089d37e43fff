#include "user/bench/host.h"

#include <errno.h>
#include <fcntl.h>
#include <pagelab.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Calls that only Linux has. */
#define SYS_mount        21
#define SYS_swapon       87
#define SYS_ioperm       101
#define SYS_fsync        118
#define SYS_finit_module 350

#define DEBUG_CONSOLE 0xe9
#define DEBUG_EXIT    0xf4

/* Linux goes on booting behind init's back, and that work is not to be timed. */
#define SETTLING_SECONDS 3

/* Columns of /proc/stat. */
#define STAT_IDLE        3
#define STAT_IO_WAIT     4
#define MS_PER_STAT_UNIT 10

#define RAM_DISK       "/dev/ram0"
#define SWAP_SIGNATURE "SWAPSPACE2"

/* The first page of one of Linux's swap areas. */
struct swap_header {
    char boot_block[1024];
    uint32_t version, last_page;
    char unused[PAGE_BYTES - 1024 - 8 - (sizeof SWAP_SIGNATURE - 1)];
    char signature[sizeof SWAP_SIGNATURE - 1];
};

static bool on_linux;

static void write_port(uint16_t port, uint8_t byte)
{
    __asm__ volatile("outb %0, %1" : : "a"(byte), "Nd"(port));
}

void host_print(const char *text)
{
    if (!on_linux)
        write(STDOUT_FILENO, text, strlen(text));
    else
        while (*text)
            write_port(DEBUG_CONSOLE, (uint8_t)*text++);
}

void host_exit(int status)
{
    if (on_linux)
        write_port(DEBUG_EXIT, (uint8_t)status);
    _exit(status);
}

void host_fail(const char *what)
{
    host_print("\nbench: ");
    host_print(what);
    host_print("\n");
    host_exit(1);
}

static long must(long result, const char *what)
{
    char text[100];

    if (result != -1)
        return result;
    snprintf(text, sizeof text, "cannot %s: %s", what, strerror(errno));
    host_fail(text);
}

/* One of the numbers that follow `label` in a file of /proc; the first has index 0. */
static uint32_t proc_number(const char *path, const char *label, int index)
{
    static char text[2 * PAGE_BYTES];
    int fd = must(open(path, O_RDONLY), "open a file of /proc");
    size_t size = 0;

    for (ssize_t got; (got = read(fd, text + size, sizeof text - 1 - size)) > 0;)
        size += (size_t)got;
    text[size] = '\0';
    close(fd);

    char *next = strstr(text, label);
    if (!next)
        host_fail("this Linux lacks one of the counters");
    for (next += strlen(label); index > 0; index--)
        strtoul(next, &next, 10);
    return strtoul(next, NULL, 10);
}

struct counts host_counts(void)
{
    struct pagelab_stats stats;

    if (on_linux)
        return (struct counts){
            .faults = proc_number("/proc/vmstat", "\npgfault ", 0),
            .swap_ins = proc_number("/proc/vmstat", "\npswpin ", 0),
            .writebacks = proc_number("/proc/vmstat", "\npswpout ", 0),
            .idle_ms = MS_PER_STAT_UNIT * (proc_number("/proc/stat", "cpu ", STAT_IDLE) +
                                           proc_number("/proc/stat", "cpu ", STAT_IO_WAIT)),
        };
    pagelab_stats(&stats);
    return (struct counts){
        .faults = stats.system.faults,
        .swap_ins = stats.system.swap_ins,
        .writebacks = stats.system.writebacks,
        .idle_ms = (uint32_t)(stats.idle_us / 1000),
    };
}

uint32_t host_start(void)
{
    struct pagelab_stats stats;

    if (pagelab_stats(&stats) == 0)
        return stats.frames;
    if (getpid() != 1)
        host_fail("on Linux this must be init, in a machine of its own: use `pagelab bench`");
    must(syscall(SYS_ioperm, DEBUG_CONSOLE, DEBUG_EXIT - DEBUG_CONSOLE + 1, 1), "use the ports");
    on_linux = true;
    must(syscall(SYS_mount, "proc", "/proc", "proc", 0, NULL), "mount /proc");
    must(syscall(SYS_mount, "dev", "/dev", "devtmpfs", 0, NULL), "mount /dev");
    sleep(SETTLING_SECONDS);
    return 0;
}

/* Writes every page, so that brd has all its memory beforehand, as pagelab's RAM disk has. */
static void add_swap(uint32_t pages)
{
    struct swap_header header = {.version = 1, .last_page = pages - 1};
    char options[40];

    snprintf(options, sizeof options, "rd_nr=1 rd_size=%u", pages * (PAGE_BYTES / 1024));
    must(syscall(SYS_finit_module, must(open("/brd.ko", O_RDONLY), "open brd.ko"), options, 0),
         "load brd.ko");

    int disk = must(open(RAM_DISK, O_WRONLY), "open the RAM disk");
    memcpy(header.signature, SWAP_SIGNATURE, sizeof header.signature);
    for (uint32_t page = 0; page < pages; page++)
        must(write(disk, &header, sizeof header), "fill the RAM disk");
    must(syscall(SYS_fsync, disk), "flush the RAM disk");
    close(disk);
    must(syscall(SYS_swapon, RAM_DISK, 0), "swap on the RAM disk");
}

void host_limit_memory(uint32_t frames, uint32_t pages)
{
    if (!on_linux)
        return;
    add_swap(2 * pages + PAGE_BYTES); /* Linux is slower on a swap area that is over half full */

    uint32_t spare = proc_number("/proc/vmstat", "nr_free_pages ", 0);
    if (spare <= frames)
        host_fail("the machine has too little memory");
    must((long)mmap(NULL, (spare - frames) * PAGE_BYTES, PROT_READ | PROT_WRITE,
                    MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0),
         "lock the spare memory");
}
