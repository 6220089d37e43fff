#include "mm/observe/load_ref.h"

#include "mm/progress/trap_flag.h"

void load_ref_ask_for_step(struct space *space, struct trap_frame *frame)
{
    if (space->instruction.hold_count)
        trap_flag_set(space, frame);
}

void load_ref_undo(struct space *space)
{
    struct instruction *instruction = &space->instruction;

    for (unsigned i = 0; i < instruction->hold_count; i++)
        if (instruction->holds[i].loaded)
            page_clear_referenced(&instruction->holds[i].page->policy);
}
