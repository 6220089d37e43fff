#include "lib/elf.h"

#include "lib/string.h"

/* The structures are packed because nothing makes a file place them at aligned offsets. */
struct file_header {
    char magic[4];
    uint8_t word_size, byte_order, identity_version, padding[9];
    uint16_t type, machine;
    uint32_t version, entry, segments_offset, sections_offset, flags;
    uint16_t header_size, segment_header_size, segment_count;
    uint16_t section_header_size, section_count, section_names;
} PACKED;

struct segment_header {
    uint32_t type, offset, address, physical_address, file_size, memory_size, flags, alignment;
} PACKED;

struct section_header {
    uint32_t name, type, flags, address, offset, size, link, info, alignment, entry_size;
} PACKED;

struct symbol {
    uint32_t name, address, size;
    uint8_t info, visibility;
    uint16_t section;
} PACKED;

enum { ELFCLASS32 = 1, ELFCLASS64 = 2, ELFDATA2LSB = 1, EM_386 = 3 };
enum { ET_REL = 1, ET_EXEC = 2, ET_DYN = 3 };
enum { PT_LOAD = 1, PT_DYNAMIC = 2, PT_INTERP = 3 };
enum { PF_X = 1, PF_W = 2 };
enum { SHT_SYMTAB = 2, STT_FUNC = 2, SYMBOL_TYPE_MASK = 0xf };

/* Bytes [offset, offset + length) of the file, or NULL if the file ends before they do. */
static const void *part_of(const void *file, size_t size, uint32_t offset, size_t length)
{
    return offset <= size && length <= size - offset ? (const char *)file + offset : NULL;
}

static const char *check_header(const void *file, size_t size)
{
    const struct file_header *header = file;

    if (size < sizeof header->magic || memcmp(file, "\177ELF", sizeof header->magic) != 0)
        return "not an ELF file";
    if (size < sizeof *header)
        return "truncated: the file ends inside the ELF header";
    if (header->word_size == ELFCLASS64)
        return "a 64-bit ELF file; build it for i386 (-m32)";
    if (header->word_size != ELFCLASS32 || header->byte_order != ELFDATA2LSB ||
        header->machine != EM_386)
        return "an ELF file for another processor; build it for i386";
    if (header->type == ET_REL)
        return "an object file, not an executable; link it first";
    if (header->type == ET_DYN)
        return "a position-independent executable (PIE) or a shared library; "
               "link it with -static -no-pie";
    if (header->type != ET_EXEC)
        return "an ELF file, but not an executable";
    return NULL;
}

static const char *add_segment(struct elf_program *program, const struct segment_header *header,
                               size_t size, uint32_t lowest, uint32_t highest)
{
    /* A segment of nothing but zeros reads no byte, so linkers leave any offset in it. */
    uint32_t offset = header->file_size ? header->offset : header->address % PAGE_SIZE;

    if (header->file_size > header->memory_size)
        return "a segment is larger in the file than in memory";
    if (header->memory_size == 0)
        return NULL;
    if (header->file_size && (offset > size || header->file_size > size - offset))
        return "truncated: the file ends inside a segment";
    if (header->address < lowest || header->address > highest ||
        header->memory_size > highest - header->address)
        return "a segment lies outside the addresses that a program may use";
    if (offset % PAGE_SIZE != header->address % PAGE_SIZE)
        return "a segment's address and file offset differ within a page, so it cannot be mapped";
    if (program->segment_count == ELF_MAX_SEGMENTS)
        return "too many loadable segments";
    if (program->segment_count > 0) {
        const struct elf_segment *previous = &program->segments[program->segment_count - 1];
        if (header->address < previous->address + previous->memory_size)
            return "segments overlap or are out of order";
    }

    program->segments[program->segment_count++] = (struct elf_segment){
        .address = header->address,
        .memory_size = header->memory_size,
        .offset = offset,
        .file_size = header->file_size,
        .writable = header->flags & PF_W,
        .executable = header->flags & PF_X,
    };
    return NULL;
}

static bool is_loaded(const struct elf_program *program, uint32_t address)
{
    for (unsigned i = 0; i < program->segment_count; i++)
        if (address - program->segments[i].address < program->segments[i].memory_size)
            return true;
    return false;
}

const char *elf_parse(const void *file, size_t size, uint32_t lowest, uint32_t highest,
                      struct elf_program *program)
{
    const struct file_header *header = file;
    const char *error = check_header(file, size);

    if (error)
        return error;
    if (header->segment_count && header->segment_header_size != sizeof(struct segment_header))
        return "the program headers have the wrong size";
    const struct segment_header *segments =
        part_of(file, size, header->segments_offset, header->segment_count * sizeof *segments);
    if (!segments)
        return "truncated: the file ends inside the program headers";

    program->entry = header->entry;
    program->segment_count = 0;
    for (unsigned i = 0; i < header->segment_count && !error; i++) {
        if (segments[i].type == PT_INTERP || segments[i].type == PT_DYNAMIC)
            return "dynamically linked; link it with -static";
        if (segments[i].type == PT_LOAD)
            error = add_segment(program, &segments[i], size, lowest, highest);
    }
    if (error)
        return error;
    if (program->segment_count == 0)
        return "no loadable segment";
    return is_loaded(program, program->entry) ? NULL : "the entry point lies in no segment";
}

/* The string at `offset` in the section `strings`, if it ends within that section. */
static const char *string_at(const void *file, size_t size, const struct section_header *strings,
                             uint32_t offset)
{
    const char *text = part_of(file, size, strings->offset, strings->size);

    if (!text || offset >= strings->size || !memchr(text + offset, 0, strings->size - offset))
        return NULL;
    return text + offset;
}

static const struct symbol *function_around(const void *file, size_t size,
                                            const struct section_header *table, uint32_t address)
{
    const struct symbol *symbols = part_of(file, size, table->offset, table->size);

    for (size_t i = 0; symbols && i < table->size / sizeof *symbols; i++)
        if ((symbols[i].info & SYMBOL_TYPE_MASK) == STT_FUNC && address >= symbols[i].address &&
            address - symbols[i].address < symbols[i].size)
            return &symbols[i];
    return NULL;
}

const char *elf_symbol(const void *file, size_t size, uint32_t address, uint32_t *offset)
{
    const struct file_header *header = file;

    if (check_header(file, size) || header->section_header_size != sizeof(struct section_header))
        return NULL;
    const struct section_header *sections =
        part_of(file, size, header->sections_offset, header->section_count * sizeof *sections);

    for (unsigned i = 0; sections && i < header->section_count; i++) {
        if (sections[i].type != SHT_SYMTAB)
            continue;
        /* A file has one symbol table at most, and its `link` is the section with the names. */
        const struct symbol *symbol = function_around(file, size, &sections[i], address);
        if (!symbol || sections[i].link >= header->section_count)
            return NULL;
        *offset = address - symbol->address;
        return string_at(file, size, &sections[sections[i].link], symbol->name);
    }
    return NULL;
}
