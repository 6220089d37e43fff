#include "boot/boot_info.h"
#include "tests/fuzz/fuzz.h"

/* The input is EAX, EBX, and then all of physical memory. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct boot_info info;
    uint32_t registers[2];

    if (size < sizeof registers)
        return 0;
    memcpy(registers, data, sizeof registers);
    uint32_t memory_size = (uint32_t)(size - sizeof registers);
    if (boot_info_parse(&info, registers[0], registers[1], data + sizeof registers, memory_size))
        return 0;

    assert(memchr(info.command_line, 0, sizeof info.command_line));
    assert(info.archive.start <= info.archive.end && info.archive.end <= memory_size);
    assert(info.ram_count >= 1 && info.ram_count <= BOOT_MAX_RANGES);
    for (unsigned i = 0; i < info.ram_count; i++)
        assert(info.ram[i].start < info.ram[i].end && info.ram[i].end <= memory_size);
    return 0;
}
