#include "user/workloads/common/workload.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define EXIT_USAGE         2
#define WORDS_PER_PAGE     (PAGE_SIZE / sizeof(uint32_t))
#define NS_PER_INSTRUCTION 32 /* under QEMU's -icount shift=5 */
#define LONG_ROUND         128

static const char *program;

static struct {
    uint32_t *words;
    uint32_t *stamps; /* what each page should hold */
    uint32_t pages, touches;
    uint32_t salt; /* so that copies of one program write different stamps */
} array;

static void print_usage(FILE *stream, const struct workload *workload)
{
    int count = 0;

    fprintf(stream, "usage: %s", workload->name);
    if (workload->required)
        fprintf(stream, " %s", workload->required);
    for (struct parameter *const *next = workload->parameters; *next; next++, count++)
        fprintf(stream, " [%s=%u", (*next)->name, (*next)->value);
    fprintf(stream, "%.*s\n%s\n", count, "]]]]]", workload->summary);
}

void workload_refuse(const struct workload *workload, const char *pattern, ...)
{
    va_list arguments;

    va_start(arguments, pattern);
    fprintf(stderr, "%s: ", workload->name);
    vfprintf(stderr, pattern, arguments);
    fprintf(stderr, "\n");
    va_end(arguments);
    print_usage(stderr, workload);
    exit(EXIT_USAGE);
}

static uint32_t parse_value(const struct workload *workload, const struct parameter *parameter,
                            const char *word)
{
    char *end;
    unsigned long long value = strtoull(word, &end, 10);

    if (!isdigit(*word) || *end || value < parameter->lowest || value > parameter->highest)
        workload_refuse(workload, "%s must be a number from %u to %u, not '%s'", parameter->name,
                        parameter->lowest, parameter->highest, word);
    return (uint32_t)value;
}

void workload_parse(const struct workload *workload, char **words)
{
    uint32_t values[COUNT_OF(workload->parameters)];
    size_t count = 0;

    program = workload->name;
    for (; words[count]; count++) {
        if (strcmp(words[count], "--help") == 0) {
            print_usage(stdout, workload);
            exit(EXIT_SUCCESS);
        }
        if (!workload->parameters[count])
            workload_refuse(workload, "'%s' is one argument too many", words[count]);
        values[count] = parse_value(workload, workload->parameters[count], words[count]);
    }
    while (count--) /* only now, so that a usage line shows the defaults */
        workload->parameters[count]->value = values[count];
}

_Noreturn static void out_of_memory(uint32_t pages)
{
    fprintf(stderr, "%s: cannot map %u pages: %s\n", program, pages, strerror(errno));
    exit(EXIT_FAILURE);
}

void *workload_map(uint32_t pages)
{
    void *start =
        mmap(NULL, pages * PAGE_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    if (start == MAP_FAILED)
        out_of_memory(pages);
    return start;
}

void workload_wrong_data(const volatile void *address, uint32_t expected, uint32_t found)
{
    fprintf(stderr, "%s: wrong data at %p: expected %#x, found %#x\n", program, (void *)address,
            expected, found);
    exit(EXIT_FAILURE);
}

void workload_create_pages(uint32_t pages)
{
    /* On the heap, which starts as zeros, so that the array is the only anonymous region. */
    array.stamps = sbrk((intptr_t)(pages * sizeof *array.stamps));
    if (array.stamps == (void *)-1)
        out_of_memory(pages);
    array.words = workload_map(pages);
    array.pages = pages;
    array.salt = (uint32_t)getpid() << 24;
}

void workload_touch(uint32_t page, bool write)
{
    volatile uint32_t *word = &array.words[page * WORDS_PER_PAGE + page * 331 % WORDS_PER_PAGE];
    uint32_t expected = array.stamps[page], stamp = array.salt + ++array.touches;

    /* One instruction either way, so that a touch is one reference to the array. */
    uint32_t found = write ? __atomic_exchange_n(word, stamp, __ATOMIC_RELAXED) : *word;
    if (found != expected)
        workload_wrong_data(word, expected, found);
    if (write)
        array.stamps[page] = stamp;
}

/* QEMU counts a NOP as an instruction but generates no code for it, so long rounds are cheap. */
void workload_compute(uint32_t microseconds)
{
    uint32_t instructions = microseconds * 1000 / NS_PER_INSTRUCTION;
    uint32_t long_rounds = instructions / LONG_ROUND, short_rounds = instructions % LONG_ROUND / 2;

    if (long_rounds)
        __asm__ volatile("1: .rept %c1; nop; .endr; dec %0; jnz 1b"
                         : "+r"(long_rounds)
                         : "i"(LONG_ROUND - 2)
                         : "cc");
    if (short_rounds)
        __asm__ volatile("1: dec %0; jnz 1b" : "+r"(short_rounds) : : "cc");
}

int workload_finish(void)
{
    printf("%s: %u touches of %u pages, data correct\n", program, array.touches, array.pages);
    return EXIT_SUCCESS;
}
