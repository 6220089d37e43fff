/* An address space: all that the memory manager knows about one process. */
#pragma once

#include "kernel/sched/thread.h"
#include "mm/pte.h"
#include "mm/stats.h"

#define SPACE_NAME_MAX 32

/* Code, source and target can each straddle two pages. Copying on write needs one page more. */
#define INSTRUCTION_MAX_PAGES 8

struct page;
struct pager;
struct policy;
struct region;

/* The instruction that is faulting its pages in, until it has run (instruction.h). */
struct instruction {
    bool active;
    struct trap_frame registers; /* at its first fault */
    bool stepping;               /* we have set the trap flag */
    bool program_steps;          /* the program had set it already */

    uint64_t ticket; /* its place among the instructions that compete for frames; 0 for none */
    bool waiting;    /* for a frame */
    unsigned hold_count;
    struct hold {
        struct page *page;
        bool loaded;
    } holds[INSTRUCTION_MAX_PAGES];

    unsigned exposed_count; /* pages that exact tracking has let it see */
    vaddr_t exposed[INSTRUCTION_MAX_PAGES];
};

/* What the remedies for thrashing (mm/remedy/) keep about a process. */
struct demand {
    int nice;
    uint32_t share; /* of the frames, with local replacement */

    uint32_t clock;           /* its virtual time in ms, plus 1, at the last sample */
    cycles_t sampled_at;      /* the same, exactly */
    uint32_t working_set;     /* in pages, at the last sample */
    uint64_t working_set_sum; /* over the ms of `clock`, for the mean */

    uint32_t pff_frames;
    cycles_t last_fault; /* in virtual time */

    bool suspended, swapped_out; /* by load control, which first decides and then acts */
    cycles_t since;              /* when it was last suspended or let in */
    cycles_t suspended_time;
    cycles_t user_time_at_entry; /* when it was last let in */
    uint32_t faults_at_entry;
};

struct space {
    struct list link; /* in `spaces`, oldest first */
    int pid;
    char name[SPACE_NAME_MAX];
    struct thread *thread;

    pde_t *directory;
    struct list regions; /* in order of address */
    struct region *recent_region;
    unsigned region_count;
    vaddr_t heap_start, heap_end;
    bool lock_future; /* new regions are locked */

    struct list mappings;                     /* one for each PTE in use */
    uint32_t mapped, resident, peak_resident; /* in pages */
    uint32_t outside_pool;                    /* frames of its huge pages and of its pager */
    struct pager *pager;                      /* if it serves others' faults (pager.h) */

    struct policy *policy; /* takes charge of the pages that it faults in */
    struct instruction instruction;
    struct demand demand;

    uint32_t traps;
    struct paging_counts counts, region_counts[REGION_KINDS];
};

extern struct list spaces;

/* Set when something changes on which the sharing-out of frames depends. */
extern bool shares_stale;

extern const char *const region_kind_names[REGION_KINDS];

#define for_each_space(item) list_for_each(item, &spaces, struct space, link)

/* Adds one to a field of struct paging_counts: the system's, and the owner's if any. */
#define COUNT(field, owner, kind)                                                                  \
    do {                                                                                           \
        struct space *counted = (owner);                                                           \
        stats.counts.field++;                                                                      \
        if (counted) {                                                                             \
            counted->counts.field++;                                                               \
            counted->region_counts[kind].field++;                                                  \
        }                                                                                          \
    } while (0)

/* Says "NAME (pid N) killed: WHY". The process dies before it next runs in ring 3. */
void space_kill(struct space *space, int signal, const char *why, ...) PRINTF_LIKE(3, 4);
