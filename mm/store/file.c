#include "mm/store/file.h"

#include "lib/string.h"
#include "mm/heap/kmalloc.h"
#include "mm/pool.h"

uint32_t anonymous_file_pages;
static uint32_t store_used;

struct file *file_create(const char *name, const char *data, uint32_t size)
{
    struct file *file = kmalloc(sizeof *file);

    if (!file)
        return NULL;
    memcpy(file->name, name, MIN(strlen(name), FILE_NAME_MAX));
    file->users = 1;
    file->data = (char *)data;
    file->size = size;
    list_init(&file->link);
    return file;
}

struct file *file_create_anonymous(uint32_t size)
{
    struct file *file = file_create("", NULL, size);

    if (file) {
        file->anonymous = true;
        anonymous_file_pages += file_page_count(file);
    }
    return file;
}

struct file *file_share(struct file *file)
{
    if (file)
        file->users++;
    return file;
}

static void drop_pages_from(struct file *file, uint32_t first)
{
    for (uint32_t index = first; index < file->page_capacity; index++) {
        struct page *page = file->pages[index];
        if (page) {
            file->pages[index] = NULL;
            page->file = NULL;
            pool_release(page);
        }
    }
}

static void replace_data(struct file *file, char *data, uint32_t capacity)
{
    if (file->capacity)
        kfree(file->data);
    store_used += capacity - file->capacity;
    file->data = data;
    file->capacity = capacity;
}

void file_release(struct file *file)
{
    if (!file || --file->users)
        return;
    if (file->anonymous)
        anonymous_file_pages -= file_page_count(file);
    drop_pages_from(file, 0);
    replace_data(file, NULL, 0);
    kfree(file->pages);
    kfree(file);
}

struct page *file_find_page(const struct file *file, uint32_t index)
{
    return index < file->page_capacity ? file->pages[index] : NULL;
}

static bool grow_page_table(struct file *file)
{
    uint32_t capacity = MAX(file_page_count(file), 2 * file->page_capacity);
    struct page **pages = kmalloc(capacity * sizeof(struct page *));

    if (!pages)
        return false;
    memcpy(pages, file->pages, file->page_capacity * sizeof(struct page *));
    kfree(file->pages);
    file->pages = pages;
    file->page_capacity = capacity;
    return true;
}

struct page *file_find_or_create_page(struct file *file, uint32_t index, enum region_kind kind)
{
    if (index >= file->page_capacity && !grow_page_table(file))
        return NULL;
    if (!file->pages[index]) {
        struct page *page = page_create(kind);
        if (!page)
            return NULL;
        page->file = file;
        page->index = index;
        file->pages[index] = page;
    }
    return file->pages[index];
}

/* A full store must not stop the shell, nor exec, whose first stack is a file with no name. */
static bool store_has_room(const struct file *file, uint32_t capacity)
{
    return current_thread->system || !file->name[0] ||
           (uint64_t)store_used - file->capacity + capacity <= FILE_STORE_MAX;
}

/* Moves the first `keep` bytes into a zeroed buffer of the file's own. */
static bool reallocate(struct file *file, uint32_t capacity, uint32_t keep)
{
    char *data = store_has_room(file, capacity) ? kmalloc(capacity) : NULL;

    if (!data)
        return false;
    memcpy(data, file->data, keep);
    replace_data(file, data, capacity);
    return true;
}

/* Takes as much room to spare as can be had, up to double, so that a run of appends is cheap. */
static bool grow(struct file *file, uint32_t size, uint32_t keep)
{
    for (uint32_t spare = file->capacity; !reallocate(file, size + spare, keep); spare /= 2)
        if (!spare)
            return false;
    return true;
}

bool file_make_writable(struct file *file)
{
    return file->capacity || reallocate(file, MAX(file->size, 1), file->size);
}

/* Where byte `offset` is cached, or NULL. */
static char *cached_byte(const struct file *file, uint32_t offset)
{
    struct page *page = file_find_page(file, offset / PAGE_SIZE);

    return page && page->frame ? (char *)page->frame->memory + offset % PAGE_SIZE : NULL;
}

static uint32_t rest_of_page(uint32_t offset)
{
    return PAGE_SIZE - offset % PAGE_SIZE;
}

bool file_resize(struct file *file, uint32_t size)
{
    uint32_t kept = MIN(size, file->size);

    /* A shrunken file gives its room back if it can. */
    if (size > file->capacity) {
        if (!grow(file, size, kept))
            return false;
    } else if (size < file->size && !reallocate(file, MAX(size, 1), kept)) {
        memset(file->data + size, 0, file->size - size);
    }
    if (size < file->size)
        drop_pages_from(file, ROUND_UP(size, PAGE_SIZE) / PAGE_SIZE);

    /* A mapping can write past the end in the last page. Those bytes must not join the file. */
    char *tail = cached_byte(file, kept);
    if (tail)
        memset(tail, 0, rest_of_page(kept));
    file->size = size;
    return true;
}

void file_read(const struct file *file, uint32_t offset, void *buffer, uint32_t size)
{
    for (uint32_t done = 0, part; done < size; done += part) {
        const char *cached = cached_byte(file, offset + done);
        part = MIN(size - done, rest_of_page(offset + done));
        memmove((char *)buffer + done, cached ? cached : file->data + offset + done, part);
    }
}

void file_write(struct file *file, uint32_t offset, const void *buffer, uint32_t size)
{
    memcpy(file->data + offset, buffer, size);
    for (uint32_t at = offset, part; at < offset + size; at += part) {
        char *cached = cached_byte(file, at);
        part = MIN(offset + size - at, rest_of_page(at));
        if (cached)
            memcpy(cached, file->data + at, part);
    }
}
