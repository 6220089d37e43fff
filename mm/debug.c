#include "mm/debug.h"

#include "lib/base.h"

void debug_note_fault(UNUSED struct fault *fault)
{
}

void debug_note_eviction(UNUSED struct page *victim)
{
}
