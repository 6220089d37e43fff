/* The compiler's own definitions. GCC keeps them in a file apart when there is a C library. */
#pragma once

#if __has_include(<stdint-gcc.h>)
#include <stdint-gcc.h>
#else
#include_next <stdint.h>
#endif
