/*
 * The compiler reads this before every file for i386. A bare-metal GCC, such as i686-elf-gcc, makes
 * the 32-bit types `long`. Here they are `int` with any compiler, as on Linux, so "%u" prints them.
 */
#pragma once

#undef __INT32_TYPE__
#undef __UINT32_TYPE__
#undef __INTPTR_TYPE__
#undef __UINTPTR_TYPE__
#define __INT32_TYPE__   int
#define __UINT32_TYPE__  unsigned int
#define __INTPTR_TYPE__  int
#define __UINTPTR_TYPE__ unsigned int

#undef __INT32_MAX__
#undef __UINT32_MAX__
#undef __INTPTR_MAX__
#undef __UINTPTR_MAX__
#define __INT32_MAX__   0x7fffffff
#define __UINT32_MAX__  0xffffffffU
#define __INTPTR_MAX__  __INT32_MAX__
#define __UINTPTR_MAX__ __UINT32_MAX__

#ifndef __clang__
#undef __INT32_C
#undef __UINT32_C
#define __INT32_C(number)  number
#define __UINT32_C(number) number##U
#endif
