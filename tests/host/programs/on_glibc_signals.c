/* What glibc builds on signals, limits and clocks. It prints the same on any x86 Linux. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

#define WRITE_FAULT 2

static sigjmp_buf escape;
static volatile int reads, writes;

static void allow(int number, siginfo_t *info, void *context)
{
    int writing = ((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] & WRITE_FAULT;

    (void)number;
    ++*(writing ? &writes : &reads);
    mprotect(info->si_addr, 1, writing ? PROT_READ | PROT_WRITE : PROT_READ);
}

static void leave(int number)
{
    siglongjmp(escape, number);
}

static void overflow_the_stack(void)
{
    for (;;)
        *(volatile char *)__builtin_alloca(1000) = 0;
}

int main(void)
{
    static char stack[1 << 16];
    volatile char *page = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    struct rlimit limit;
    sigset_t set;
    int number, status;

    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = allow, .sa_flags = SA_SIGINFO}, NULL);
    *page = (char)(*page + 1);
    printf("%d read and %d write\n", reads, writes);

    getrlimit(RLIMIT_STACK, &limit);
    limit.rlim_cur = 1 << 18;
    printf("setrlimit %d\n", setrlimit(RLIMIT_STACK, &limit));
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = leave, .sa_flags = SA_ONSTACK}, NULL);
    if (sigsetjmp(escape, 1) == 0)
        overflow_the_stack();
    puts("the overflow was caught");

    sigemptyset(&set);
    sigaddset(&set, SIGALRM);
    sigprocmask(SIG_BLOCK, &set, NULL);
    ualarm(1000, 0);
    sigwait(&set, &number);
    puts(strsignal(number));

    fflush(stdout);
    if (fork() == 0)
        abort();
    wait(&status);
    puts(strsignal(WTERMSIG(status)));

    char *small = malloc(1 << 20);
    if (!small)
        return EXIT_FAILURE;
    memcpy(small + 500000, "moved", sizeof "moved");
    char *large = realloc(small, 1 << 24); /* by mremap */
    puts(large ? large + 500000 : small);
    free(large ? large : small);
    printf("clock %d, year %d\n", clock() > 0, gmtime(&(time_t){time(NULL)})->tm_year > 120);
    return 0;
}
