/*
 * Section numbers are those of the Multiboot Specification 0.6.96 and the Multiboot2
 * Specification 2.0. Every address and length that the loader gives is checked before use.
 */
#include "boot/boot_info.h"

#include "lib/string.h"

#define MULTIBOOT1_MAGIC 0x2BADB002u
#define MULTIBOOT2_MAGIC 0x36D76289u
#define MEMORY_AVAILABLE 1

/* Multiboot 3.3: one structure, whose flags say which fields are valid. */
enum { HAS_SIZES = 1 << 0, HAS_COMMAND_LINE = 1 << 2, HAS_MODULES = 1 << 3, HAS_MAP = 1 << 6 };

/* KiB of memory from address 0, and from 1 MiB. They serve when there is no map. */
struct memory_sizes {
    uint32_t lower, upper;
} PACKED;

struct multiboot1_info {
    uint32_t flags;
    struct memory_sizes sizes;
    uint32_t boot_device, command_line, module_count, modules, symbols[4], map_length, map;
} PACKED;

/* Multiboot2 3.6: a total size and a reserved word, then tags, each aligned to 8 bytes. */
enum { TAG_END = 0, TAG_COMMAND_LINE = 1, TAG_MODULE = 3, TAG_SIZES = 4, TAG_MAP = 6 };

struct multiboot2_header {
    uint32_t total_size, reserved;
} PACKED;

struct tag {
    uint32_t type, size; /* the size includes these two words, but no padding */
} PACKED;

struct map_header {
    uint32_t entry_size, entry_version;
} PACKED;

/* Both protocols describe a module and a stretch of memory alike. */
struct module {
    uint32_t start, end;
} PACKED;

struct map_entry {
    uint64_t start, length;
    uint32_t type;
} PACKED;

struct parser {
    struct boot_info *info;
    const char *memory;
    uint32_t memory_size;
};

static const char outside[] = "the boot information points outside memory";
static const char bad_map[] = "the boot loader's memory map is malformed";
static const char bad_tag[] = "a multiboot2 tag has an impossible size";

/* Physical bytes [address, address + length), or NULL if they cannot all be read. */
static const void *bytes_at(const struct parser *parser, uint32_t address, uint32_t length)
{
    if (address > parser->memory_size || length > parser->memory_size - address)
        return NULL;
    return parser->memory + address;
}

/* Ranges beyond the table's room are left unused, which is always safe. */
static void add_ram(const struct parser *parser, uint64_t start, uint64_t length)
{
    struct boot_info *info = parser->info;

    if (length == 0 || start >= parser->memory_size || info->ram_count == BOOT_MAX_RANGES)
        return;
    uint64_t end = start + MIN(length, parser->memory_size - start);
    info->ram[info->ram_count++] = (struct boot_range){(uint32_t)start, (uint32_t)end};
}

static void add_map_entry(const struct parser *parser, const struct map_entry *entry)
{
    if (entry->type == MEMORY_AVAILABLE)
        add_ram(parser, entry->start, entry->length);
}

static void add_sizes(const struct parser *parser, const struct memory_sizes *sizes)
{
    add_ram(parser, 0, (uint64_t)MIN(sizes->lower, 640) * KIB);
    add_ram(parser, (uint64_t)MIB, (uint64_t)sizes->upper * KIB);
}

static const char *set_archive(const struct parser *parser, const struct module *module)
{
    if (module->start > module->end || module->end > parser->memory_size)
        return "the boot archive lies outside the memory that the kernel can use";
    parser->info->archive = (struct boot_range){module->start, module->end};
    return NULL;
}

/*
 * QEMU starts a multiboot1 command line with the kernel's path, and GRUB 2 does not. The path is
 * a first word that is no setting, and may hold spaces anywhere before its last slash.
 */
static const char *skip_kernel_path(const char *text)
{
    const char *rest = text;

    for (const char *word = text; *word;) {
        const char *end = word;
        bool has_slash = false;
        for (; *end && *end != ' '; end++) {
            if (*end == '=' && !has_slash)
                return rest;
            has_slash |= *end == '/';
        }
        while (*end == ' ')
            end++;
        if (word == text || has_slash)
            rest = end;
        word = end;
    }
    return rest;
}

/* At most `room` bytes can be read at `text`. */
static const char *set_command_line(struct boot_info *info, const char *text, uint32_t room)
{
    if (!memchr(text, 0, room))
        return "the kernel command line has no end";
    if (info->protocol == 1)
        text = skip_kernel_path(text);

    size_t length = strlen(text);
    if (length >= BOOT_COMMAND_LINE_MAX)
        return "the kernel command line is longer than 1023 bytes";
    memcpy(info->command_line, text, length + 1);
    return NULL;
}

/* Each entry follows a word that gives its size. */
static const char *read_multiboot1_map(const struct parser *parser, uint32_t address, uint32_t left)
{
    const char *next = bytes_at(parser, address, left);

    if (!next)
        return outside;
    while (left > 0) {
        const struct {
            uint32_t size;
            struct map_entry entry;
        } PACKED *item = (const void *)next;

        if (left < sizeof *item || item->size < sizeof item->entry ||
            item->size > left - sizeof item->size)
            return bad_map;
        add_map_entry(parser, &item->entry);
        next += sizeof item->size + item->size;
        left -= sizeof item->size + item->size;
    }
    return NULL;
}

static const char *read_multiboot1(const struct parser *parser, uint32_t address)
{
    const struct multiboot1_info *given = bytes_at(parser, address, sizeof *given);
    const char *error = NULL;

    if (!given)
        return outside;
    if (given->flags & HAS_MAP)
        error = read_multiboot1_map(parser, given->map, given->map_length);
    else if (given->flags & HAS_SIZES)
        add_sizes(parser, &given->sizes);

    if (!error && (given->flags & HAS_COMMAND_LINE)) {
        const char *text = bytes_at(parser, given->command_line, 1);
        uint32_t room = parser->memory_size - given->command_line;
        error = text ? set_command_line(parser->info, text, room) : outside;
    }
    if (!error && (given->flags & HAS_MODULES) && given->module_count > 0) {
        const struct module *module = bytes_at(parser, given->modules, sizeof *module);
        error = module ? set_archive(parser, module) : outside;
    }
    return error;
}

static const char *read_multiboot2_map(const struct parser *parser, const char *body, uint32_t size)
{
    const struct map_header *map = (const void *)body;

    if (size < sizeof *map || map->entry_size < sizeof(struct map_entry))
        return bad_map;
    parser->info->ram_count = 0; /* the map replaces what the two sizes said */
    for (uint32_t at = sizeof *map; size - at >= map->entry_size; at += map->entry_size)
        add_map_entry(parser, (const void *)(body + at));
    return NULL;
}

static const char *read_tag(const struct parser *parser, const struct tag *tag)
{
    struct boot_info *info = parser->info;
    const void *body = tag + 1;
    uint32_t size = tag->size - sizeof *tag;

    switch (tag->type) {
    case TAG_COMMAND_LINE:
        return set_command_line(info, body, size);
    case TAG_MODULE:
        if (size < sizeof(struct module))
            return bad_tag;
        return info->archive.end ? NULL : set_archive(parser, body);
    case TAG_SIZES:
        if (size < sizeof(struct memory_sizes))
            return bad_tag;
        if (info->ram_count == 0)
            add_sizes(parser, body);
        return NULL;
    case TAG_MAP:
        return read_multiboot2_map(parser, body, size);
    default:
        return NULL;
    }
}

static const char *read_multiboot2(const struct parser *parser, uint32_t address)
{
    const struct multiboot2_header *header = bytes_at(parser, address, sizeof *header);

    if (!header || !bytes_at(parser, address, header->total_size))
        return outside;
    for (uint64_t at = sizeof *header; at + sizeof(struct tag) <= header->total_size;) {
        const struct tag *tag = (const void *)((const char *)header + at);
        if (tag->size < sizeof *tag || tag->size > header->total_size - at)
            return bad_tag;
        if (tag->type == TAG_END)
            return NULL;
        const char *error = read_tag(parser, tag);
        if (error)
            return error;
        at = ROUND_UP(at + tag->size, 8);
    }
    return "the multiboot2 information has no end tag";
}

const char *boot_info_parse(struct boot_info *info, uint32_t magic, uint32_t address,
                            const void *memory, uint32_t memory_size)
{
    struct parser parser = {info, memory, memory_size};

    info->command_line[0] = '\0';
    info->archive = (struct boot_range){0, 0};
    info->ram_count = 0;
    if (magic != MULTIBOOT1_MAGIC && magic != MULTIBOOT2_MAGIC)
        return "not started by a multiboot loader: EAX holds neither magic number";

    info->protocol = magic == MULTIBOOT1_MAGIC ? 1 : 2;
    const char *error =
        info->protocol == 1 ? read_multiboot1(&parser, address) : read_multiboot2(&parser, address);
    if (!error && info->ram_count == 0)
        return "the boot loader reported no usable memory";
    return error;
}
