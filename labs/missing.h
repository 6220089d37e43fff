/* Stands where a lab's solution has been cut out. Only a student's files include it. */
#pragma once

/* What the solution would use lies unused until it is written. */
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-variable"

/* Marks crude code that lets the earlier labs run. In its own lab it counts as not written. */
#define STAND_IN(lab)

#define NOT_WRITTEN_TEXT "not written yet: %s, at %s:%d"

#if __STDC_HOSTED__ || defined(EXIT_FAILURE) /* the native engine, or a program */
#include <stdio.h>
#include <stdlib.h>

#define NOT_WRITTEN_YET()                                                                          \
    (fprintf(stderr, NOT_WRITTEN_TEXT "\n", __func__, __FILE__, __LINE__), exit(EXIT_FAILURE))
#else
#include "kernel/cpu/panic.h"

#define NOT_WRITTEN_YET() panic(NOT_WRITTEN_TEXT, __func__, __FILE__, __LINE__)
#endif
