/*
 * Where gdb stops. Any stop moves QEMU's clock, even for a condition that turns out false, so the
 * kernel matches the conditions itself. gdb writes them into `debug_wanted`, and has a watchpoint
 * on `debug_stop`, which is written on a match.
 *
 * Asking for a stop must not add instructions before it, or a program's schedule would shift and
 * fault 17 would be another fault. A number costs one compare, asked for or not. Patterns cost
 * more, so they are always tried in a run with trace=on, which is where people see the numbers,
 * and a miss takes the same instructions whatever the pattern.
 */
#pragma once

#include "boot/layout.h"

#define DEBUG_KINDS     8 /* of fault: 2 * enum page_source, plus 1 for a write */
#define DEBUG_NOTES     64
#define DEBUG_NOTE_SIZE 32

struct fault;
struct page;
struct policy;

/* Only the bits that are set in a mask are compared. All zeros matches nothing. */
struct debug_pattern {
    vaddr_t address, address_mask;
    uint32_t pid, pid_mask;
    uint32_t kinds[DEBUG_KINDS]; /* 1 for each that is wanted */
};

extern struct debug_wanted {
    uint32_t number; /* of a fault; 0 for none */
    struct debug_pattern fault, eviction;
    uint32_t has_patterns;
    uint32_t skip; /* no fault up to this number can match; 0 has it worked out again */
} debug_wanted;

extern volatile struct debug_stop {
    struct fault *fault;
    struct page *victim;
} debug_stop;

bool debug_fault_matches(uint32_t number, vaddr_t address, int pid, unsigned kind);
bool debug_eviction_matches(const struct page *victim);

/* The hooks are macros so that gdb stops in the handler itself, ready for `next`. */

/* A fault has been counted, and is about to get a frame. */
#define debug_note_fault(counted)                                                                  \
    do {                                                                                           \
        if (__builtin_expect((counted)->number > debug_wanted.skip, 0) &&                          \
            debug_fault_matches((counted)->number, (counted)->address, (counted)->space->pid,      \
                                2 * (counted)->source + (counted)->write))                         \
            debug_stop.fault = (counted);                                                          \
    } while (0)

/* A victim has been chosen, and is about to be evicted. */
#define debug_note_eviction(page)                                                                  \
    do {                                                                                           \
        if (__builtin_expect(!debug_wanted.skip, 0) && debug_eviction_matches(page))               \
            debug_stop.victim = (page);                                                            \
    } while (0)

/* A policy's state in its own words. gdb sets the first two fields and calls debug_describe. */
extern struct debug_description {
    struct policy *policy;
    uint32_t first_frame; /* that of notes[0] */

    uint32_t hand; /* or NO_FRAME */
    char state[120];
    char notes[DEBUG_NOTES][DEBUG_NOTE_SIZE];
} debug_description;

void debug_describe(void);
