/*
 * A shared library in little. It is compiled with -fPIC and has no variables, so its pages are the
 * same at any address, and one copy can serve every process. Each routine has a page to itself.
 */
#include "user/demos/dynload/library.h"

#define EXPORTED __attribute__((aligned(PAGE_SIZE))) static

EXPORTED uint32_t fibonacci(uint32_t n)
{
    uint32_t current = 0, next = 1;

    while (n-- > 0) {
        next += current;
        current = next - current;
    }
    return current;
}

/* The table is found relative to the instruction pointer, wherever the library lies. */
EXPORTED uint32_t days_in(uint32_t month)
{
    static const uint8_t days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};

    return days[(month - 1) % COUNT_OF(days)];
}

/* Nobody calls this one, so its page is never read. */
EXPORTED uint32_t square(uint32_t n)
{
    return n * n;
}

/* The library is linked at address 0, which makes each address an offset. */
__attribute__((section(".exports"), used)) static const struct library_export exports[] = {
    {"fibonacci", (uint32_t)fibonacci},
    {"days_in", (uint32_t)days_in},
    {"square", (uint32_t)square},
    {"", 0},
};
