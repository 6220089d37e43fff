/* What the shell's tests run. The first argument chooses what it does. */
#include <errno.h>
#include <fcntl.h>
#include <pagelab.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/inspect.h"

static volatile char *map(size_t size, int flags)
{
    return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
}

/* Leaves six pages each in another state, and stops. */
static void pose(void)
{
    volatile char *pages = map(6 * PAGE_SIZE, 0), *huge = map(HUGE_PAGE_SIZE, MAP_HUGETLB);

    pages[0] = pages[PAGE_SIZE] = pages[4 * PAGE_SIZE] = huge[0] = 1;
    (void)pages[2 * PAGE_SIZE];
    madvise((char *)pages + PAGE_SIZE, 2 * PAGE_SIZE, MADV_PAGEOUT);
    mlock((char *)pages + 4 * PAGE_SIZE, PAGE_SIZE);
    printf("at %x %lx %x %lx\n", (unsigned)pages, pagelab_physical((char *)pages + 5),
           (unsigned)huge, pagelab_physical((char *)huge + 0x5005));
    raise(SIGSTOP);
}

static void copy_lines(void)
{
    char line[100];

    printf("reading\n");
    while (fgets(line, sizeof line, stdin))
        printf("got <%.*s>\n", (int)strcspn(line, "\n"), line);
    printf("no more");
}

static void fork_bomb(void)
{
    for (pid_t first = getpid();;) {
        if (fork() < 0 && getpid() == first) {
            printf("table full\n");
            first = 0;
        }
    }
}

/* The first fills swap and the second the kernel's memory, with page tables and huge pages. */
static void fill_swap(void)
{
    for (;;)
        *map(PAGE_SIZE, 0) = 1;
}

static void fill_kernel(void)
{
    while (map(HUGE_PAGE_SIZE, MAP_HUGETLB) != MAP_FAILED)
        continue;
    for (char name[12] = "a"; name[0] <= 'z'; name[0]++)
        for (int fd = open(name, O_RDWR | O_CREAT, 0600), size = 4 * MIB; size; size /= 2)
            if (ftruncate(fd, size) == 0)
                break;
    while (fork() > 0)
        continue;
    if (getppid() == 2)
        printf("memory full\n");
    sleep(100000);
}

static void pry(void)
{
    char answer[PAGE_SIZE];
    int refused = 0;

    for (int call = SYS_WAIT_KEY; call <= SYS_INSPECT_ADDRESS; call++)
        refused += syscall(call, answer, 0, 0) < 0 && errno == EPERM;
    refused += kill(getppid(), SIGKILL) < 0 && errno == EPERM;
    refused += read(STDIN_FILENO, (void *)0xC0000000, 1) < 0 && errno == EFAULT;
    open("odd\033[2Jname", O_CREAT, 0600);
    printf("refused %d\n", refused);
}

static void family(void)
{
    if (fork())
        printf("forked\n");
    sleep(100000);
}

static void note_signal(int number)
{
    printf("caught %d\n", number);
}

static void stubborn(void)
{
    char byte;

    signal(SIGINT, note_signal);
    sigaction(SIGTSTP, &(struct sigaction){.sa_handler = note_signal}, NULL);
    printf("reading\n");
    while (read(STDIN_FILENO, &byte, 1) < 0)
        perror("read");
}

static void crash(void)
{
    printf("half a line");
    *map(0, 0) = 1;
}

static void scribble(void)
{
    printf("\033[2J\033[9999;9999H\033[99A\033[99D\033[1;2;3;4;5;6;7;99999999m\033[0m");
    printf("\033[3;5Hthird\tx\033[1;1Hwrong\rright\033[K é█\033[5;1H\033[44m \033[0m\n");
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } parts[] = {{"pose", pose},        {"lines", copy_lines},   {"bomb", fork_bomb},
                 {"swap", fill_swap},   {"kernel", fill_kernel}, {"pry", pry},
                 {"family", family},    {"crash", crash},        {"scribble", scribble},
                 {"stubborn", stubborn}};

    for (unsigned i = 0; i < COUNT_OF(parts); i++) {
        if (argc == 2 && strcmp(argv[1], parts[i].name) == 0) {
            parts[i].run();
            return 0;
        }
    }
    for (int i = 1; i < argc; i++)
        printf("<%s>", argv[i]);
    return argc - 1;
}
