#include "mm/stats.h"

#include "mm/moment.h"

struct stats stats;
uint32_t listen_from_fault;

void stats_count_fault(struct fault *fault, const struct page *page, enum page_source source)
{
    COUNT(faults, fault->space, fault->region->kind);
    fault->number = stats.counts.faults;
    fault->cold = !page->loaded_before;
    fault->source = source;
    fault->eviction.happened = false;
    if (fault->number == listen_from_fault)
        listening = true;
}

void stats_count_load(const struct fault *fault)
{
    stats.cold_faults += fault->cold;
    if (fault->source == FROM_ZEROS)
        stats.zero_fills++;
    else if (fault->source == FROM_SWAP)
        COUNT(swap_ins, fault->space, fault->region->kind);
    else if (fault->source == FROM_FILE)
        stats.file_reads++;
    else
        stats.cow_copies++;
}
