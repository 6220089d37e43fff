/* The kernel's side of `replay`: its time, its ticks, and the record of each step. */
#pragma once

#include "mm/fault.h"
#include "mm/observe/stage.h"
#include "mm/observe/steps.h"

struct replay {
    struct space *space; /* NULL when no replay is running */
    struct file *file;
    const uint32_t *references;
    uint32_t count;
    uint32_t now; /* the references made so far, counting one that is faulting */

    struct resident_sizes sizes; /* they last until the result has been written */

    struct step step; /* of the reference being made */
    char reason[POLICY_REASON_SIZE];
};

extern struct replay replay;

extern const char *const page_source_names[];

/* Fills in `plan`. The pool must be empty. Returns 0 or -errno. */
int replay_begin(struct space *space, struct file *file, struct replay_plan *plan);

/* Sets the scene, once the arena is mapped. Returns 0, or says why not and returns -EOPNOTSUPP. */
int replay_set_scene(void);
void replay_end(void);

/* The program has trapped, perhaps on the arena. */
static inline void replay_note_trap(vaddr_t address, const struct trap_frame *frame)
{
    if (address - REPLAY_ARENA < REPLAY_MAX_PAGES * PAGE_SIZE)
        replay.now = frame->esi + 1;
}

/* Whether the reference after the one being made goes to another page. */
static inline bool replay_moves_on(void)
{
    return replay.space && replay.now < replay.count &&
           REFERENCE_PAGE(replay.references[replay.now]) !=
               REFERENCE_PAGE(replay.references[replay.now - 1]);
}

/* A fault has been counted: with shares, it is now up to the instance of the page's process. */
void replay_note_owner(struct fault *fault);

static inline bool replay_share_is_full(const struct space *space)
{
    return stage.scene.has.shares && space->policy->resident_count >= space->policy->capacity;
}

void replay_note_fault(const struct fault *fault);
void replay_tick(uint32_t references_made);
void replay_report_step(uint32_t index);
