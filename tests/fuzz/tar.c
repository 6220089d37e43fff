#include <stdio.h>

#include "lib/tar.h"
#include "tests/fuzz/fuzz.h"

enum { CHECKSUM = 148, MAGIC = 257, BLOCK = 512 };

static void read_all(const char *archive, size_t size)
{
    struct tar_reader reader = {.archive = archive, .size = size};
    struct tar_entry entry;

    for (size_t before = 0; tar_next(&reader, &entry); before = reader.position) {
        assert(entry.name[0] && strlen(entry.name) <= TAR_NAME_MAX);
        assert(entry.data > archive + before);
        assert(entry.data + entry.size <= archive + reader.position);
        assert(reader.position <= size);
    }
    assert(reader.position <= size);
}

static void mend_checksum(char *header)
{
    unsigned sum = ' ' * 8;

    memset(header + CHECKSUM, 0, 8);
    for (int i = 0; i < BLOCK; i++)
        sum += (unsigned char)header[i];
    snprintf(header + CHECKSUM, 8, "%o", sum);
}

/* Nearly every mutation would stop at the checksum, so each input is also read with them mended. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *archive = memcpy(malloc(size), data, size);

    read_all(archive, size);
    for (size_t at = 0; at + BLOCK <= size; at += BLOCK)
        if (archive[at + MAGIC])
            mend_checksum(archive + at);
    read_all(archive, size);
    free(archive);
    return 0;
}
