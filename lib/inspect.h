/*
 * The system calls behind the shell. All are for system programs only (lib/abi.h). Those that
 * inspect change nothing, not even an accessed bit, and give ENOENT when there is no such thing.
 */
#pragma once

#include "lib/abi.h"
#include "lib/settings.h"

enum {
    SYS_WAIT_KEY = 1010, /* (milliseconds, only Ctrl-C or -Z?): a byte, unechoed; or EAGAIN */
    SYS_FOREGROUND,      /* (pid or 0): gives it and its descendants the terminal, on a new line */

    SYS_INSPECT_SYSTEM,  /* (struct system_info *) */
    SYS_INSPECT_POLICY,  /* (struct policy_info *, index) */
    SYS_INSPECT_FILE,    /* (struct file_info *, index) */
    SYS_INSPECT_PROCESS, /* (struct process_info *, pid): the first with this pid or a higher */
    SYS_INSPECT_REGION,  /* (struct region_info *, pid, address): the first that ends after it */
    SYS_INSPECT_FRAME,   /* (struct page_info *, frame) */
    SYS_INSPECT_SLOT,    /* (struct page_info *, slot): the first in use from this one on */
    SYS_INSPECT_ADDRESS, /* (struct translation *, pid, address) */
};

#define WAIT_FOR_EVER UINT32_MAX
#define CTRL(letter)  ((letter) - '@')
#define KEY_ERASE     0x7F

static inline bool is_utf8_tail(char byte)
{
    return (byte & 0xC0) == 0x80;
}

#define INFO_NONE      UINT32_MAX /* for a frame, a slot or a count */
#define INFO_NAME_SIZE 104
#define INFO_TEXT_SIZE 120
#define INFO_NOTE_SIZE 16

struct system_info {
    struct settings settings;
    struct paging_counts counts;
    uint32_t zero_fills, file_reads, cow_copies, suspensions;
    uint32_t free_frames, slots, used_slots, disk_queue;
    uint32_t hand; /* of the one policy; with local replacement, each process has its own */
    bool local;
    bool approximate; /* programs' counts are, for want of a trap flag */
    uint32_t beats;   /* half seconds of real time, for pacing a display (drivers/rtc.h) */
    uint64_t now_us, user_us, idle_us; /* like the counts, since the experiment began */
    char policy_state[INFO_TEXT_SIZE];
    char legend[INFO_TEXT_SIZE]; /* what the policy's notes on pages mean */
};

struct policy_info {
    char name[POLICY_NAME_MAX];
    char summary[INFO_TEXT_SIZE];
};

struct file_info {
    char name[INFO_NAME_SIZE];
    uint32_t size;
    bool program, system;
};

enum process_state {
    PROCESS_RUNNING,
    PROCESS_READY,
    PROCESS_PAGING, /* waiting for the disk or for a frame */
    PROCESS_SLEEPING,
    PROCESS_STOPPED,
    PROCESS_SUSPENDED, /* by load control */
    PROCESS_ZOMBIE,
};

/* Pages that have been touched. Those in neither count can be made again from their region. */
struct page_counts {
    uint32_t resident, swapped;
};

struct process_info {
    int pid, parent;
    char name[INFO_NAME_SIZE];
    enum process_state state;
    bool system;
    struct page_counts pages;
    uint32_t frames;      /* of the pool; a shared one counts for the last to map it */
    uint32_t working_set; /* INFO_NONE unless it is being measured */
    uint32_t hand;
    struct paging_counts counts;
    uint64_t user_us;
};

struct region_info {
    uint32_t start, end;
    enum region_kind kind;
    unsigned protection;
    bool shared, locked;
    struct page_counts pages;
    char name[INFO_NAME_SIZE]; /* of its file, or of its unusual way of paging */
    uint32_t library_faults;   /* if that is a library: the process's, in all its regions; else 0 */
};

enum page_state {
    PAGE_NONE, /* an empty frame, or an address that has not been touched */
    PAGE_IN_POOL,
    PAGE_LOCKED,
    PAGE_IN_TRANSIT,
    PAGE_ON_STANDBY, /* freed by the daemon, but still in its frame */
    PAGE_SWAPPED,
    PAGE_DROPPED, /* evicted clean, with no slot */
};

struct page_info {
    enum page_state state;
    uint32_t frame, slot;
    uint32_t mappings;
    int pid; /* of the last to map it, or 0 */
    uint32_t address;
    enum region_kind kind;
    bool referenced, dirty;
    char note[INFO_NOTE_SIZE];
};

/* What the MMU would find for an address, and what the kernel knows besides. */
struct translation {
    uint32_t cr3, pde, pte;
    struct page_info page;
};
