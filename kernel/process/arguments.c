#include "kernel/process/arguments.h"

#include "kernel/process/process.h"
#include "lib/string.h"
#include "mm/heap/kmalloc.h"
#include "mm/map/user.h"

int arguments_init(struct arguments *arguments)
{
    *arguments = (struct arguments){.text = kmalloc(ARGUMENTS_MAX)};
    return arguments->text ? 0 : -ENOMEM;
}

void arguments_free(struct arguments *arguments)
{
    kfree(arguments->text);
}

/* Each string also takes a pointer on the stack. */
static uint32_t room_left(const struct arguments *arguments)
{
    uint32_t used = arguments->length + (arguments->count + 1) * sizeof(vaddr_t);

    return used < ARGUMENTS_MAX ? ARGUMENTS_MAX - used : 0;
}

int arguments_add(struct arguments *arguments, const char *string)
{
    uint32_t size = strlen(string) + 1;

    if (size > room_left(arguments))
        return -E2BIG;
    memcpy(arguments->text + arguments->length, string, size);
    arguments->length += size;
    arguments->count++;
    return 0;
}

int arguments_add_from_user(struct arguments *arguments, vaddr_t list)
{
    for (vaddr_t string; list; list += sizeof string) {
        if (!user_read(current_space(), &string, list, sizeof string))
            return -EFAULT;
        if (!string)
            break;

        char *end = arguments->text + arguments->length;
        int length = user_read_string(current_space(), end, string, room_left(arguments));
        if (length < 0)
            return length == -ENAMETOOLONG ? -E2BIG : length;
        arguments->length += (uint32_t)length + 1;
        arguments->count++;
    }
    return 0;
}
