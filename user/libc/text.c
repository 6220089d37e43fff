/* The part of <string.h> that the kernel has no use for. The rest is lib/string.c. */
#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

size_t strnlen(const char *text, size_t size)
{
    const char *end = memchr(text, '\0', size);

    return end ? (size_t)(end - text) : size;
}

/* Copies up to `size` characters and a NUL. Returns where the NUL is. */
static char *copy(char *target, const char *source, size_t size)
{
    while (size-- && *source)
        *target++ = *source++;
    *target = '\0';
    return target;
}

char *stpcpy(char *target, const char *source)
{
    return copy(target, source, SIZE_MAX);
}

char *strcpy(char *target, const char *source)
{
    copy(target, source, SIZE_MAX);
    return target;
}

char *strncpy(char *target, const char *source, size_t size)
{
    size_t length = strnlen(source, size);

    memset(target + length, 0, size - length);
    return memcpy(target, source, length);
}

char *strncat(char *target, const char *source, size_t size)
{
    copy(target + strlen(target), source, size);
    return target;
}

char *strcat(char *target, const char *source)
{
    return strncat(target, source, SIZE_MAX);
}

char *strndup(const char *text, size_t size)
{
    char *twin = malloc(strnlen(text, size) + 1);

    if (twin)
        copy(twin, text, size);
    return twin;
}

char *strdup(const char *text)
{
    return strndup(text, SIZE_MAX);
}

int strcasecmp(const char *left, const char *right)
{
    while (*left && tolower(*left) == tolower(*right))
        left++, right++;
    return tolower((unsigned char)*left) - tolower((unsigned char)*right);
}

char *strrchr(const char *text, int character)
{
    for (size_t i = strlen(text) + 1; i-- > 0;)
        if (text[i] == (char)character)
            return (char *)text + i;
    return NULL;
}

char *strstr(const char *text, const char *wanted)
{
    for (size_t length = strlen(wanted); strncmp(text, wanted, length) != 0; text++)
        if (!*text)
            return NULL;
    return (char *)text;
}

size_t strspn(const char *text, const char *accepted)
{
    size_t length = 0;

    while (text[length] && strchr(accepted, text[length]))
        length++;
    return length;
}

size_t strcspn(const char *text, const char *rejected)
{
    size_t length = 0;

    while (!strchr(rejected, text[length])) /* which finds the NUL too */
        length++;
    return length;
}

char *strpbrk(const char *text, const char *wanted)
{
    text += strcspn(text, wanted);
    return *text ? (char *)text : NULL;
}

char *strtok_r(char *text, const char *separators, char **rest)
{
    char *word = text ? text : *rest;

    word += strspn(word, separators);
    *rest = word + strcspn(word, separators);
    if (**rest)
        *(*rest)++ = '\0';
    return *word ? word : NULL;
}

char *strtok(char *text, const char *separators)
{
    static char *rest = "";

    return strtok_r(text, separators, &rest);
}

void bzero(void *target, size_t size)
{
    memset(target, 0, size);
}
