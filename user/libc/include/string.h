#pragma once

#include <stddef.h>

/* These come from lib/string.c, which the kernel uses too. */
void *memcpy(void *target, const void *source, size_t size);
void *memmove(void *target, const void *source, size_t size);
void *memset(void *target, int byte, size_t size);
int memcmp(const void *left, const void *right, size_t size);
void *memchr(const void *bytes, int byte, size_t size);
size_t strlen(const char *text);
int strcmp(const char *left, const char *right);
int strncmp(const char *left, const char *right, size_t size);
char *strchr(const char *text, int character);

size_t strnlen(const char *text, size_t size);
char *stpcpy(char *target, const char *source);
char *strcpy(char *target, const char *source);
char *strncpy(char *target, const char *source, size_t size);
char *strcat(char *target, const char *source);
char *strncat(char *target, const char *source, size_t size);
char *strdup(const char *text);
char *strndup(const char *text, size_t size);
int strcasecmp(const char *left, const char *right);
char *strrchr(const char *text, int character);
char *strstr(const char *text, const char *wanted);
size_t strspn(const char *text, const char *accepted);
size_t strcspn(const char *text, const char *rejected);
char *strpbrk(const char *text, const char *wanted);
char *strtok_r(char *text, const char *separators, char **rest);
char *strtok(char *text, const char *separators);
char *strerror(int number);
char *strsignal(int number);
void bzero(void *target, size_t size);
