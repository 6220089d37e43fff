#include "kernel/process/exec.h"

#include "kernel/cpu/gdt.h"
#include "kernel/file/fs.h"
#include "kernel/signal/signal.h"
#include "lib/elf.h"
#include "lib/string.h"
#include "mm/backing.h"
#include "mm/heap/kmalloc.h"
#include "mm/map/lifecycle.h"
#include "mm/map/map.h"
#include "mm/map/user.h"
#include "mm/observe/future.h"
#include "mm/progress/kill.h"
#include "mm/store/pageout.h"

#define ARGUMENTS_MAX (128 * KIB)

/* All that exec prepares before it gives up the old program. */
struct image {
    struct file *file;
    struct elf_program elf;
    struct file *stack; /* the top of the stack as the program will find it */
    vaddr_t esp;
};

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

/*
 * The entry stack of the System V i386 ABI, from ESP upwards:
 *     argc, argv..., 0, environment..., 0, auxiliary pairs..., the strings
 * It is built in a file with no name, from which the stack's top pages fault in like any data.
 */
static bool build_stack(struct image *image, const struct arguments *arguments)
{
    const uint32_t auxiliary[] = {AT_PAGESZ, PAGE_SIZE, AT_ENTRY, image->elf.entry, AT_NULL, 0};
    vaddr_t strings = USER_TOP - arguments->length;

    image->esp =
        ROUND_DOWN(strings - sizeof auxiliary - (arguments->count + 3) * sizeof(vaddr_t), 16);
    vaddr_t base = ROUND_DOWN(image->esp, PAGE_SIZE);
    image->stack = file_create("", NULL, 0);
    if (!image->stack || !file_resize(image->stack, USER_TOP - base))
        return false;

    uint32_t *word = (uint32_t *)(image->stack->data + (image->esp - base));
    *word++ = arguments->argc;
    for (uint32_t i = 0, offset = 0; i < arguments->count; i++) {
        word[i + (i >= arguments->argc)] = strings + offset; /* the zeros are there already */
        offset += strlen(arguments->text + offset) + 1;
    }
    memcpy(word + arguments->count + 2, auxiliary, sizeof auxiliary);
    memcpy(image->stack->data + (strings - base), arguments->text, arguments->length);
    return true;
}

/* On success the caller must release image->stack. */
static int prepare(struct image *image, const char *path, const struct arguments *arguments,
                   const char **why)
{
    image->stack = NULL;
    image->file = fs_find(path);
    *why = "there is no such program";
    if (!image->file)
        return -ENOENT;

    backing_sync_file(image->file, 0, WHOLE_FILE);
    *why = elf_parse(image->file->data, image->file->size, USER_BOTTOM,
                     region_stack_floor() - ARGUMENTS_MAX - STACK_GUARD, &image->elf);
    if (*why)
        return -ENOEXEC;

    *why = "the kernel is out of memory";
    if (build_stack(image, arguments))
        return 0;
    file_release(image->stack);
    return -ENOMEM;
}

/* A segment is a part of the file and then zeros. Whole pages of zeros get a region of their own.
 */
static bool map_segment(struct space *space, struct file *file, const struct elf_segment *segment)
{
    vaddr_t file_end = segment->address + segment->file_size;
    uint32_t end_offset = segment->offset + segment->file_size;
    bool ends_in_zeros = segment->memory_size > segment->file_size;
    struct region from_file = {
        .start = ROUND_DOWN(segment->address, PAGE_SIZE),
        .end = segment->file_size ? ROUND_UP(file_end, PAGE_SIZE) : ROUND_DOWN(file_end, PAGE_SIZE),
        .kind = segment->writable ? REGION_DATA : REGION_TEXT,
        .protection = PROT_READ | (segment->writable ? PROT_WRITE : 0) |
                      (segment->executable ? PROT_EXEC : 0),
        .file = file,
        .file_shift = segment->offset / PAGE_SIZE - segment->address / PAGE_SIZE,
        .zeros_from = ends_in_zeros ? end_offset : WHOLE_FILE,
    };
    struct region zeros = {
        .start = from_file.end,
        .end = ROUND_UP(segment->address + segment->memory_size, PAGE_SIZE),
        .kind = REGION_BSS,
        .protection = from_file.protection,
    };

    space->heap_start = space->heap_end = zeros.end;
    return (from_file.start == from_file.end || map_add(space, &from_file) == 0) &&
           (zeros.start == zeros.end || map_add(space, &zeros) == 0);
}

static bool map_image(struct space *space, const struct image *image)
{
    struct region stack = {
        .start = USER_TOP - image->stack->size,
        .end = USER_TOP,
        .kind = REGION_STACK,
        .protection = PROT_READ | PROT_WRITE,
        .file = image->stack,
        .file_shift = -((USER_TOP - image->stack->size) / PAGE_SIZE),
        .zeros_from = image->stack->size, /* pages below wrap round to beyond this, so are zeros */
    };

    for (unsigned i = 0; i < image->elf.segment_count; i++)
        if (!map_segment(space, image->file, &image->elf.segments[i]))
            return false;
    return map_add(space, &stack) == 0;
}

/* Gives an empty process the program. */
static bool install(struct process *process, const struct image *image)
{
    file_release(process->program);
    process->program = file_share(image->file);
    format(process->space.name, SPACE_NAME_MAX, "%s", image->file->name);
    process->space.lock_future = process->thread.system;

    *thread_user_frame(&process->thread) = (struct trap_frame){
        .eip = image->elf.entry,
        .esp = image->esp,
        .eflags = EFLAGS_INTERRUPTS,
        .cs = USER_CODE,
        .ss = USER_DATA,
        .ds = USER_DATA,
        .es = USER_DATA,
    };
    process->thread.fpu = fpu_initial_state;
    return map_image(&process->space, image);
}

int exec_replace(const char *path, const struct arguments *arguments, const char **why)
{
    struct process *self = current_process();
    struct image image;
    int error = prepare(&image, path, arguments, why);

    if (error)
        return error;

    /* From here there is no old program to return to. Clearing may sleep, so keep the file. */
    file_share(image.file);
    space_clear(&self->space);
    if (self->signals)
        signals_exec(self->signals);
    self->thread.system &= image.file->system;
    if (!install(self, &image))
        space_kill(&self->space, SIGKILL, "there is no memory for the regions of its new program");
    fpu_restore(&self->thread.fpu);
    file_release(image.file);
    file_release(image.stack);
    return 0;
}

static int start_process(struct process *parent, const struct image *image, const char **why)
{
    struct process *process;

    if (!image->file->system && (pool.type->needs & NEEDS_FUTURE) && !future_is_known()) {
        *why = "the policy needs the future, which is known only for a replay or a recorded run";
        return -EINVAL;
    }

    int error = process_create(parent, image->file->system, &process);
    if (error == -EAGAIN)
        *why = "there are too many processes";
    if (error)
        return error;
    if (!install(process, image)) {
        process_abandon(process);
        return -ENOMEM;
    }
    process->from_jobs = !parent;
    descriptors_open_console(&process->descriptors);
    thread_wake(&process->thread);
    return process->space.pid;
}

int exec_spawn(struct process *parent, const char *path, const struct arguments *arguments,
               const char **why)
{
    struct image image;
    int result = prepare(&image, path, arguments, why);

    if (result)
        return result;
    result = start_process(parent, &image, why);
    file_release(image.stack);
    return result;
}
