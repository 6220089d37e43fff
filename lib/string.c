#include "lib/string.h"

#include <stdint.h>

/* A word that may lie at any address and stand for any type. */
typedef uint32_t __attribute__((may_alias, aligned(1))) word_t;

void *memcpy(void *target, const void *source, size_t size)
{
    return memmove(target, source, size);
}

void *memmove(void *target, const void *source, size_t size)
{
    char *to = target;
    const char *from = source;

    if (to > from && to < from + size) {
        while (size--)
            to[size] = from[size];
        return target;
    }
    for (; size >= sizeof(word_t); size -= sizeof(word_t)) {
        *(word_t *)to = *(const word_t *)from;
        to += sizeof(word_t);
        from += sizeof(word_t);
    }
    while (size--)
        *to++ = *from++;
    return target;
}

void *memset(void *target, int byte, size_t size)
{
    char *to = target;

    for (; size >= sizeof(word_t); size -= sizeof(word_t), to += sizeof(word_t))
        *(word_t *)to = (uint8_t)byte * 0x01010101u;
    while (size--)
        *to++ = (char)byte;
    return target;
}

int memcmp(const void *left, const void *right, size_t size)
{
    const unsigned char *a = left, *b = right;

    for (size_t i = 0; i < size; i++)
        if (a[i] != b[i])
            return a[i] - b[i];
    return 0;
}

void *memchr(const void *bytes, int byte, size_t size)
{
    for (const unsigned char *at = bytes; size--; at++)
        if (*at == (unsigned char)byte)
            return (void *)at;
    return NULL;
}

size_t strlen(const char *text)
{
    size_t length = 0;

    while (text[length])
        length++;
    return length;
}

int strcmp(const char *left, const char *right)
{
    return strncmp(left, right, SIZE_MAX);
}

int strncmp(const char *left, const char *right, size_t size)
{
    for (; size > 0; size--, left++, right++)
        if (*left != *right || !*left)
            return (unsigned char)*left - (unsigned char)*right;
    return 0;
}

char *strchr(const char *text, int character)
{
    for (; *text != (char)character; text++)
        if (!*text)
            return NULL;
    return (char *)text;
}
