/* Output is never held back: each call ends in write(), so fork and crashes cannot garble it. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

#define EOF    (-1)
#define BUFSIZ 512
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2

typedef struct stream FILE;

extern FILE *const stdin, *const stdout, *const stderr;

FILE *fopen(const char *path, const char *mode);
FILE *fdopen(int fd, const char *mode);
int fclose(FILE *stream);
int fflush(FILE *stream);
int setvbuf(FILE *stream, char *buffer, int mode, size_t size);
void setbuf(FILE *stream, char *buffer);
int fseek(FILE *stream, long offset, int whence);
long ftell(FILE *stream);
void rewind(FILE *stream);
int feof(FILE *stream);
int ferror(FILE *stream);
void clearerr(FILE *stream);
int fileno(FILE *stream);
int remove(const char *path);

int fgetc(FILE *stream);
int getc(FILE *stream);
int getchar(void);
int ungetc(int character, FILE *stream);
char *fgets(char *line, int size, FILE *stream);
size_t fread(void *items, size_t size, size_t count, FILE *stream);

size_t fwrite(const void *items, size_t size, size_t count, FILE *stream);
int fputc(int character, FILE *stream);
int putc(int character, FILE *stream);
int putchar(int character);
int fputs(const char *text, FILE *stream);
int puts(const char *text);
void perror(const char *prefix);

int printf(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
int fprintf(FILE *stream, const char *pattern, ...) __attribute__((format(printf, 2, 3)));
int sprintf(char *buffer, const char *pattern, ...) __attribute__((format(printf, 2, 3)));
int snprintf(char *buffer, size_t size, const char *pattern, ...)
    __attribute__((format(printf, 3, 4)));
int vprintf(const char *pattern, va_list arguments);
int vfprintf(FILE *stream, const char *pattern, va_list arguments);
int vsprintf(char *buffer, const char *pattern, va_list arguments);
int vsnprintf(char *buffer, size_t size, const char *pattern, va_list arguments);

int scanf(const char *pattern, ...) __attribute__((format(scanf, 1, 2)));
int fscanf(FILE *stream, const char *pattern, ...) __attribute__((format(scanf, 2, 3)));
int sscanf(const char *text, const char *pattern, ...) __attribute__((format(scanf, 2, 3)));
