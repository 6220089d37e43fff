/* Reads address traces, one reference a line: the formats `rw` and `lackey`. */
#pragma once

#include "tools/reply.h"

struct access {
    uint64_t address;
    struct text digits; /* the address as written */
    bool write;
    bool has_third; /* lackey's size, or the third column of a load or store */
};

bool addresses_parse_rw(struct text line, struct access *access);
bool addresses_parse_lackey(struct text line, struct access *access);

/* Whether the line begins with ==pid==. */
bool addresses_is_valgrind_message(struct text line);

void addresses_read_rw(uint64_t page_size);
void addresses_read_lackey(uint64_t page_size);
