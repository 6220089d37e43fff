#include "kernel/file/descriptor.h"

#include "lib/linux.h"
#include "mm/heap/kmalloc.h"

#define CONSOLE_DESCRIPTORS 3

/* It has one user more than there are descriptors, so it is never freed. */
static struct open_file console = {.users = 1, .readable = true, .writable = true};

void descriptors_open_console(struct descriptors *table)
{
    for (unsigned number = 0; number < CONSOLE_DESCRIPTORS; number++)
        table->open[number] = &console;
    console.users += CONSOLE_DESCRIPTORS;
}

void descriptors_copy(struct descriptors *target, const struct descriptors *source)
{
    for (unsigned number = 0; number < DESCRIPTORS_MAX; number++) {
        if (source->open[number]) {
            target->open[number] = source->open[number];
            target->open[number]->users++;
        }
    }
}

void descriptors_close_all(struct descriptors *table)
{
    for (unsigned number = 0; number < DESCRIPTORS_MAX; number++)
        if (table->open[number])
            descriptor_close(table, number);
}

struct open_file *descriptor_find(const struct descriptors *table, uint32_t number)
{
    return number < DESCRIPTORS_MAX ? table->open[number] : NULL;
}

int descriptor_open(struct descriptors *table, const struct open_file *model)
{
    int number = 0;

    while (table->open[number])
        if (++number == DESCRIPTORS_MAX)
            return -EMFILE;

    struct open_file *open = kmalloc(sizeof *open);
    if (!open)
        return -ENOMEM;
    *open = *model;
    open->users = 1;
    file_share(open->file);
    table->open[number] = open;
    return number;
}

void descriptor_close(struct descriptors *table, uint32_t number)
{
    struct open_file *open = table->open[number];

    table->open[number] = NULL;
    if (--open->users)
        return;
    file_release(open->file);
    kfree(open);
}
