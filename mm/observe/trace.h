/* Counting faults, and telling whoever is watching about each. */
#pragma once

#include "mm/fault_info.h"

/* `page` is needed and is not resident. Gives the fault its number. */
void trace_count_fault(struct fault *fault, const struct page *page, enum page_source source);

/* The page has its frame and its bytes. */
void trace_report_fault(const struct fault *fault);

/* Reports who holds the frames, as a `sample` event. */
void trace_report_frames(void);

/* When the experiment began. Events give their times from here. */
extern cycles_t trace_epoch;
