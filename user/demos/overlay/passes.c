/*
 * The program that is too large. Each routine is padded to a page, and stands for a page of code.
 * None holds an absolute address, so the same bytes also run wherever the image is mapped.
 */
#include "user/demos/overlay/passes.h"

/* Applies `each` to the routines of a pass, numbered in octal from 000 to 057. */
#define EIGHT(each, pass, high)                                                                    \
    each(pass, high##0) each(pass, high##1) each(pass, high##2) each(pass, high##3)                \
        each(pass, high##4) each(pass, high##5) each(pass, high##6) each(pass, high##7)
#define ALL(each, pass)                                                                            \
    EIGHT(each, pass, 00)                                                                          \
    EIGHT(each, pass, 01)                                                                          \
    EIGHT(each, pass, 02) EIGHT(each, pass, 03) EIGHT(each, pass, 04) EIGHT(each, pass, 05)

#define DEFINE(pass, number)                                                                       \
    __attribute__((section(".pass" #pass),                                                         \
                   aligned(PAGE_SIZE))) static uint32_t routine_##pass##_##number(uint32_t value)  \
    {                                                                                              \
        return routine_result(pass, number, value);                                                \
    }
#define NAME(pass, number) routine_##pass##_##number,

ALL(DEFINE, 0)
ALL(DEFINE, 1)

/* These pad each pass to whole pages, which lld cannot be told to do inside an OVERLAY. */
__asm__(".pushsection .pass0.end, \"ax\"; .balign 4096; .popsection");
__asm__(".pushsection .pass1.end, \"ax\"; .balign 4096; .popsection");

extern char overlay_area[], pass0_offset[], pass1_offset[]; /* passes.ld */

__attribute__((section(".directory"), used)) static const struct directory directory = {
    overlay_area,
    {{(uint32_t)pass0_offset, {ALL(NAME, 0)}}, {(uint32_t)pass1_offset, {ALL(NAME, 1)}}},
};
