#include "lib/elf.h"
#include "tests/fuzz/fuzz.h"

#define LOWEST  PAGE_SIZE
#define HIGHEST 0xC0000000u

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct elf_program program = {0};
    uint64_t end = LOWEST;
    uint32_t offset;

    if (!elf_parse(data, size, LOWEST, HIGHEST, &program)) {
        assert(program.segment_count >= 1 && program.segment_count <= ELF_MAX_SEGMENTS);
        for (unsigned i = 0; i < program.segment_count; i++) {
            const struct elf_segment *segment = &program.segments[i];
            assert(segment->address >= end && segment->memory_size > 0);
            assert(segment->file_size <= segment->memory_size);
            assert(!segment->file_size || (uint64_t)segment->offset + segment->file_size <= size);
            assert(segment->address % PAGE_SIZE == segment->offset % PAGE_SIZE);
            end = (uint64_t)segment->address + segment->memory_size;
        }
        assert(end <= HIGHEST && program.entry >= LOWEST && program.entry < end);
    }

    const char *name = elf_symbol(data, size, program.entry, &offset);
    assert(!name ||
           (name >= (const char *)data && name + strlen(name) < (const char *)data + size));
    return 0;
}
