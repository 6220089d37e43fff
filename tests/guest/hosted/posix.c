/* What a test written on Linux tends to call. It must print the same there and on pagelab. */
#define _GNU_SOURCE
#include <alloca.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <malloc.h>
#include <math.h>
#include <memory.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE  4096
#define PAGES 8

static void use_a_file(void)
{
    int fd = open("notes", O_RDWR | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH);
    struct stat status;
    char text[4] = "xxx";

    printf("%zd\n", write(fd, "abc", 3));
    printf("%zd\n", pwrite(fd, "de", 2, PAGE));
    bzero(text, sizeof text);
    printf("%zd %s\n", pread(fd, text, 3, PAGE), text);
    int result = fstat(fd, &status);
    printf("%d %ld %d\n", result, (long)status.st_size, S_ISREG(status.st_mode));
    printf("%ld %d %d\n", (long)lseek(fd, 0, SEEK_CUR), fsync(fd), access("notes", R_OK));
    close(fd);
    unlink("notes");
    printf("%d %d %d\n", fstat(fd, &status), stat("notes", &status), access("notes", F_OK));
}

static void count_faults(void)
{
    char *pages = mmap(NULL, PAGES * PAGE, PROT_WRITE, MAP_PRIVATE | MAP_ANON | MAP_STACK, -1, 0);
    struct rusage before, after;

    getrusage(RUSAGE_SELF, &before);
    for (int i = 0; i < PAGES; i++)
        pages[i * PAGE] = 1;
    getrusage(RUSAGE_SELF, &after);
    printf("%d\n", after.ru_minflt - before.ru_minflt >= PAGES);
    printf("%d %d\n", (int)((uintptr_t)valloc(1) % PAGE), (int)((uintptr_t)memalign(64, 1) % 64));
}

static void jump(void)
{
    static jmp_buf place;

    switch (setjmp(place)) {
    case 0:
        longjmp(place, 0);
    case 1:
        puts("one");
        longjmp(place, -7);
    case -7:
        puts("minus seven");
        break;
    default:
        puts("lost");
    }
}

static void compute(void)
{
    for (uint64_t bits = 5; bits; bits <<= 13)
        printf("%d %d %d %d\n", __builtin_popcount((unsigned)bits), __builtin_popcountll(bits),
               __builtin_ctzll(bits), __builtin_ffsll((long long)bits));
    for (int i = -3; i <= 3; i++) {
        double x = i * 1.7;
        printf("%.9f %.9f %.9f %.9f %.9f ", sin(x), cos(x), tan(x), atan(x), atan2(x, -2));
        printf("%g %g %g %g %g\n", trunc(x), fmin(x, 1), fmax(x, 1), fmod(x * 1e200, 7),
               sqrtf(fabsf((float)x)));
    }
}

static void read_options(void)
{
    char *words[] = {"program", "-vn5", "-x", "-n", "6", "-vv", "--", "-v", NULL};

    opterr = 0;
    for (int letter; (letter = getopt(8, words, "vn:")) != -1;)
        printf("%c %s %d\n", letter, letter == 'n' ? optarg : "", optind);
    printf("%d\n", optind);
}

int main(void)
{
    int status;

    use_a_file();
    count_faults();
    jump();
    compute();
    read_options();
    printf("%d %d\n", syscall(__NR_getpid) == getpid(), MAX(MIN(1, 2), 0));
    fflush(stdout);
    if (fork() == 0) {
        close(STDERR_FILENO);
        err(4, "unseen");
    }
    wait(&status);
    printf("%d %d\n", WEXITSTATUS(status), WCOREDUMP(status));
    return 0;
}
