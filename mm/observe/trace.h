/* Telling whoever is watching about each fault. */
#pragma once

#include "mm/fault.h"

/* Before a policy chooses a victim, and after: has it say why, if anyone will read that. */
void trace_ask_for_reason(struct policy *policy);
void trace_note_victim(struct page *victim, struct eviction *eviction);

/* The page has its frame and its bytes. */
void trace_report_fault(const struct fault *fault);

/* Reports who holds the frames, as a `sample` event. */
void trace_report_frames(void);

/* When the experiment began. Events give their times from here. */
extern cycles_t trace_epoch;
