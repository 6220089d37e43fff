/*
 * Where gdb stops. Any stop moves QEMU's clock, even for a condition that turns out false, so the
 * kernel matches the conditions itself. gdb writes them into `debug_wanted`, and has a watchpoint
 * on `debug_stop`, which is written on a match.
 *
 * A test that fails runs the same instructions whatever gdb has asked for. Otherwise asking would
 * shift a program's schedule, and fault 17 would be another fault.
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
} debug_wanted;

extern volatile struct debug_stop {
    struct fault *fault;
    struct page *victim;
} debug_stop;

static inline bool debug_matches(const struct debug_pattern *pattern, vaddr_t address, int pid,
                                 unsigned kind)
{
    uint32_t differences = ((address ^ pattern->address) & pattern->address_mask) |
                           (((uint32_t)pid ^ pattern->pid) & pattern->pid_mask);

    return differences < pattern->kinds[kind]; /* none, and the kind is wanted: with no branch */
}

/* These are macros so that gdb stops in the handler itself. The barrier brings memory up to date.
 */
#define DEBUG_STOP_IF(condition, field, value)                                                     \
    do {                                                                                           \
        if (__builtin_expect(condition, 0)) {                                                      \
            __asm__ volatile("" : : : "memory");                                                   \
            debug_stop.field = (value);                                                            \
        }                                                                                          \
    } while (0)

/* A fault has been counted, and is about to get a frame. */
#define debug_note_fault(counted)                                                                  \
    DEBUG_STOP_IF((counted)->number == debug_wanted.number ||                                      \
                      debug_matches(&debug_wanted.fault, (counted)->address,                       \
                                    (counted)->space->pid,                                         \
                                    2 * (counted)->source + (counted)->write),                     \
                  fault, counted)

/* A victim has been chosen, and is about to be evicted. */
#define debug_note_eviction(page)                                                                  \
    DEBUG_STOP_IF((page)->mappings                                                                 \
                      ? debug_matches(&debug_wanted.eviction, (page)->mappings->address,           \
                                      (page)->mappings->space->pid, 0)                             \
                      : debug_matches(&debug_wanted.eviction, 0, 0, 0),                            \
                  victim, page)

/* A policy's state in its own words. gdb sets the first two fields and calls debug_describe. */
extern struct debug_description {
    struct policy *policy;
    uint32_t first_frame; /* that of notes[0] */

    uint32_t hand; /* or NO_FRAME */
    char state[120];
    char notes[DEBUG_NOTES][DEBUG_NOTE_SIZE];
} debug_description;

void debug_describe(void);
