/*
 * Converts between traces as people keep them and reference words (lib/abi.h). It reads standard
 * input and answers as tools/reply.h says. scripts/pagelab/input/reader.py is its only caller.
 *
 *   trace (typed | file) WORDS FORMAT PAGE_SIZE    from UTF-8 text; "auto" and 0 if not given
 *   trace renumber WORDS                           from a recording
 *   trace print                                    from a recording, to `rw` text
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/abi.h"
#include "tools/addresses.h"
#include "tools/detect.h"
#include "tools/lines.h"
#include "tools/numbering.h"
#include "tools/page_string.h"

#define RECORDING_HEADER  "# pagelab recording, format "
#define RECORDING_VERSION 1

static const char *const format_names[FORMATS] = {"pages", "digits", "rw", "lackey"};

static void check_recording_version(void)
{
    struct text sample = lines_sample();
    size_t length = strlen(RECORDING_HEADER);
    uint64_t version;

    if ((size_t)(sample.end - sample.start) < length ||
        memcmp(sample.start, RECORDING_HEADER, length) != 0)
        return;
    sample.start += length;
    if (scan_decimal(&sample.start, sample.end, &version) && version > RECORDING_VERSION)
        reply_refuse(1, "this recording has format %" PRIu64 ", which needs a newer pagelab",
                     version);
}

static void read_text(bool typed, const char *format_name, uint64_t page_size)
{
    check_recording_version();

    enum format format = 0;
    while (format < FORMATS && strcmp(format_name, format_names[format]) != 0)
        format++;
    bool chose = format < FORMATS;
    if (!chose)
        format = detect_format(typed, page_size != 0);
    if (!page_size && (format == FORMAT_RW || format == FORMAT_LACKEY))
        page_size = PAGE_SIZE;

    if (format == FORMAT_RW)
        addresses_read_rw(page_size);
    else if (format == FORMAT_LACKEY)
        addresses_read_lackey(page_size);
    else if (format == FORMAT_DIGITS)
        page_string_read_digits();
    else
        page_string_read(page_size, chose);
    numbering_finish(format_names[format], page_size);
}

static void for_each_recorded(void (*visit)(uint32_t page, bool write))
{
    uint32_t words[4096];
    for (size_t count; (count = fread(words, sizeof *words, COUNT_OF(words), stdin)) > 0;)
        for (size_t i = 0; i < count; i++)
            visit(REFERENCE_PAGE(words[i]), REFERENCE_WRITE(words[i]));
}

static void renumber(uint32_t page, bool write)
{
    numbering_add(page, true, write, 0);
}

static void print(uint32_t page, bool write)
{
    printf("%05" PRIx32 "000 %c\n", page, write ? 'W' : 'R');
}

int main(int argc, char **argv)
{
    if (argc == 5) {
        numbering_open(argv[2]);
        read_text(strcmp(argv[1], "typed") == 0, argv[3], strtoull(argv[4], NULL, 10));
    } else if (argc == 3 && strcmp(argv[1], "renumber") == 0) {
        numbering_open(argv[2]);
        for_each_recorded(renumber);
        numbering_finish("recording", PAGE_SIZE);
    } else if (argc == 2 && strcmp(argv[1], "print") == 0) {
        printf(RECORDING_HEADER "%d: the address of a 4 KiB page, and R or W\n", RECORDING_VERSION);
        for_each_recorded(print);
    } else {
        reply_refuse(0, "this program is run by ./pagelab; see tools/trace.c");
    }
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
