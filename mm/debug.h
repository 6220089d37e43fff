/* Where gdb stops. The kernel matches the conditions itself, because any stop moves QEMU's clock.
 */
#pragma once

struct fault;
struct page;

/* A fault has been counted, and is about to get a frame. */
void debug_note_fault(struct fault *fault);

/* A victim has been chosen, and is about to be evicted. */
void debug_note_eviction(struct page *victim);
