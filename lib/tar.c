#include "lib/tar.h"

#include "lib/string.h"

#define TAR_BLOCK 512u

/* One block. Numbers are octal text; the file's bytes follow, padded to whole blocks. */
struct tar_header {
    char name[TAR_NAME_MAX], mode[8], owner[8], group[8], size[12], time[12], checksum[8];
    char type, link[100], magic[6], version[2], owner_name[32], group_name[32];
    char device_major[8], device_minor[8], prefix[155], padding[12];
};

enum { TYPE_OLD_FILE = '\0', TYPE_FILE = '0', TYPE_DIRECTORY = '5' };

/* Digits, perhaps after spaces, up to a space, a NUL or the end of the field. */
static bool read_octal(const char *field, size_t width, uint32_t *value)
{
    size_t i = 0;

    while (i < width && field[i] == ' ')
        i++;
    size_t first = i;
    for (*value = 0; i < width && field[i] >= '0' && field[i] <= '7'; i++) {
        if (*value > UINT32_MAX / 8)
            return false;
        *value = *value * 8 + (uint32_t)(field[i] - '0');
    }
    return i > first && (i == width || field[i] == ' ' || field[i] == '\0');
}

static uint32_t sum_bytes(const void *start, size_t size)
{
    const unsigned char *bytes = start;
    uint32_t sum = 0;

    for (size_t i = 0; i < size; i++)
        sum += bytes[i];
    return sum;
}

/* `sum` is that of the whole header. The checksum counts its own field as spaces. */
static const char *check_header(const struct tar_header *header, uint32_t sum)
{
    size_t width = sizeof header->checksum;
    uint32_t checksum;

    if (memcmp(header->magic, "ustar", 5) != 0)
        return "not a ustar archive; make it with tar --format=ustar";
    if (!read_octal(header->checksum, width, &checksum) ||
        checksum != sum - sum_bytes(header->checksum, width) + ' ' * width)
        return "bad checksum in a header";
    if (header->type != TYPE_FILE && header->type != TYPE_OLD_FILE &&
        header->type != TYPE_DIRECTORY)
        return "an entry is a link, a device or an extended header; "
               "use plain files and tar --format=ustar";
    return NULL;
}

static const char *read_name(const struct tar_header *header, char name[TAR_NAME_MAX + 1])
{
    /* GNU tar, whose magic ends in a space, keeps other things where POSIX has the prefix. */
    if (header->magic[5] == '\0' && header->prefix[0] != '\0')
        return "a file's name is longer than 100 bytes";

    size_t skipped = memcmp(header->name, "./", 2) == 0 ? 2 : 0;
    memcpy(name, header->name + skipped, TAR_NAME_MAX - skipped);
    name[TAR_NAME_MAX - skipped] = '\0';
    return name[0] ? NULL : "a file has no name";
}

/* `room` is what the archive holds after this header. */
static const char *read_file(const struct tar_header *header, size_t room, struct tar_entry *entry)
{
    uint32_t size;

    if (!read_octal(header->size, sizeof header->size, &size))
        return "a file's size is not an octal number below 4 GiB";
    if (!read_octal(header->mode, sizeof header->mode, &entry->mode))
        return "a file's mode is not an octal number";
    if (size > ROUND_DOWN(room, TAR_BLOCK))
        return "truncated: the archive ends inside a file";
    entry->data = (const char *)(header + 1);
    entry->size = size;
    return read_name(header, entry->name);
}

bool tar_next(struct tar_reader *reader, struct tar_entry *entry)
{
    for (;; reader->position += TAR_BLOCK) {
        size_t left = reader->size - reader->position;
        if (left < TAR_BLOCK) {
            /* No archive at all is an empty one. Any other must end with a block of zeros. */
            reader->error = reader->size ? "truncated: the archive has no end marker" : NULL;
            return false;
        }

        const struct tar_header *header = (const void *)(reader->archive + reader->position);
        uint32_t sum = sum_bytes(header, TAR_BLOCK);
        reader->error = sum ? check_header(header, sum) : NULL;
        if (sum == 0 || reader->error)
            return false;
        if (header->type == TYPE_DIRECTORY)
            continue;

        reader->error = read_file(header, left - TAR_BLOCK, entry);
        if (reader->error)
            return false;
        reader->position += TAR_BLOCK + ROUND_UP(entry->size, TAR_BLOCK);
        return true;
    }
}
