/* FILE: input is read ahead into a buffer; output goes straight to the kernel. */
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct stream {
    int fd;
    bool at_end, failed;
    int next, count; /* input[next] to input[count - 1] are unread */
    unsigned char input[BUFSIZ];
};

static FILE standard[] = {{.fd = STDIN_FILENO}, {.fd = STDOUT_FILENO}, {.fd = STDERR_FILENO}};

FILE *const stdin = &standard[0], *const stdout = &standard[1], *const stderr = &standard[2];

FILE *fdopen(int fd, const char *mode)
{
    FILE *stream = calloc(1, sizeof *stream);

    (void)mode;
    if (stream)
        stream->fd = fd;
    return stream;
}

FILE *fopen(const char *path, const char *mode)
{
    if (!*mode || !strchr("rwa", *mode)) {
        errno = EINVAL;
        return NULL;
    }
    int flags = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    if (*mode != 'r')
        flags |= O_CREAT | (*mode == 'w' ? O_TRUNC : O_APPEND) | (strchr(mode, 'x') ? O_EXCL : 0);

    int fd = open(path, flags, 0666);
    if (fd < 0)
        return NULL;
    FILE *stream = fdopen(fd, mode);
    if (!stream)
        close(fd);
    return stream;
}

int fclose(FILE *stream)
{
    int result = close(stream->fd);

    if (stream != stdin && stream != stdout && stream != stderr)
        free(stream);
    return result;
}

/* The next three have nothing to do, as no output is ever waiting. */
int fflush(FILE *stream)
{
    (void)stream;
    return 0;
}

int setvbuf(FILE *stream, char *buffer, int mode, size_t size)
{
    (void)stream, (void)buffer, (void)mode, (void)size;
    return 0;
}

void setbuf(FILE *stream, char *buffer)
{
    (void)stream, (void)buffer;
}

static int unread(const FILE *stream)
{
    return stream->count - stream->next;
}

int fseek(FILE *stream, long offset, int whence)
{
    if (lseek(stream->fd, whence == SEEK_CUR ? offset - unread(stream) : offset, whence) < 0)
        return -1;
    stream->next = stream->count = 0;
    stream->at_end = false;
    return 0;
}

long ftell(FILE *stream)
{
    off_t position = lseek(stream->fd, 0, SEEK_CUR);

    return position < 0 ? -1 : position - unread(stream);
}

void rewind(FILE *stream)
{
    fseek(stream, 0, SEEK_SET);
    clearerr(stream);
}

int feof(FILE *stream)
{
    return stream->at_end;
}

int ferror(FILE *stream)
{
    return stream->failed;
}

void clearerr(FILE *stream)
{
    stream->at_end = stream->failed = false;
}

int fileno(FILE *stream)
{
    return stream->fd;
}

int remove(const char *path)
{
    return unlink(path);
}

int fgetc(FILE *stream)
{
    if (!unread(stream)) {
        ssize_t count = read(stream->fd, stream->input, sizeof stream->input);
        stream->at_end = count == 0;
        stream->failed |= count < 0;
        if (count <= 0)
            return EOF;
        stream->next = 0;
        stream->count = count;
    }
    return stream->input[stream->next++];
}

int getc(FILE *stream)
{
    return fgetc(stream);
}

int getchar(void)
{
    return fgetc(stdin);
}

int ungetc(int character, FILE *stream)
{
    if (!unread(stream))
        stream->next = stream->count = sizeof stream->input;
    if (character == EOF || stream->next == 0)
        return EOF;
    stream->at_end = false;
    return stream->input[--stream->next] = (unsigned char)character;
}

char *fgets(char *line, int size, FILE *stream)
{
    int length = 0, character = 0;

    while (length + 1 < size && character != '\n' && (character = fgetc(stream)) != EOF)
        line[length++] = (char)character;
    if (size <= 0 || (length == 0 && character == EOF))
        return NULL;
    line[length] = '\0';
    return line;
}

size_t fread(void *items, size_t size, size_t count, FILE *stream)
{
    size_t done = 0;

    for (int byte; done < size * count && (byte = fgetc(stream)) != EOF;)
        ((char *)items)[done++] = (char)byte;
    return size ? done / size : 0;
}

size_t fwrite(const void *items, size_t size, size_t count, FILE *stream)
{
    size_t done = 0;

    if (unread(stream))
        fseek(stream, 0, SEEK_CUR);
    while (done < size * count) {
        ssize_t written = write(stream->fd, (const char *)items + done, size * count - done);
        if (written <= 0) {
            stream->failed = true;
            break;
        }
        done += (size_t)written;
    }
    return size ? done / size : 0;
}

int fputc(int character, FILE *stream)
{
    unsigned char byte = (unsigned char)character;

    return fwrite(&byte, 1, 1, stream) ? byte : EOF;
}

int putc(int character, FILE *stream)
{
    return fputc(character, stream);
}

int putchar(int character)
{
    return fputc(character, stdout);
}

int fputs(const char *text, FILE *stream)
{
    size_t length = strlen(text);

    return fwrite(text, 1, length, stream) == length ? 0 : EOF;
}
