"""Classic mistakes, as patches to the reference solution, with the words that must lead to each."""

from typing import NamedTuple

from pagelab import paths
from pagelab.lab import model


class Patch(NamedTuple):
    lab: str
    name: str
    file: str
    old: str
    new: str
    check: str = ""  # one that must lose its points
    words: str = ""  # in that check's message

    def write(self, folder):
        """Leaves the lab's files in `folder`, with this change made."""
        for file in model.find(self.lab).files:
            text = (paths.ROOT / file).read_text()
            if file == self.file:
                assert text.count(self.old) == 1, \
                    f"the patch {self.name} no longer applies: {file} has {self.old!r} " \
                    f"{text.count(self.old)} times"
                text = text.replace(self.old, self.new)
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_text(text)
        return folder


TABLE, FAULT, PAGE, EVICT = "mm/pagetable.c", "mm/fault.c", "mm/page.c", "mm/evict.c"
BACKING, REGION, FORK = "mm/backing.c", "mm/region.c", "mm/map/lifecycle.c"
FIFO, CLOCK = "mm/policy/fifo.c", "mm/policy/clock.c"
AGING, WSCLOCK = "mm/policy/aging.c", "mm/policy/wsclock.c"
PFF, LOAD = "mm/remedy/pff.c", "mm/remedy/load_control.c"

MISTAKES = [
    Patch("walk", "physical-as-pointer", TABLE, "*table = phys_to_kernel(pte_address(pde));",
          "*table = (pte_t *)pte_address(pde).value;", "find", "phys_to_kernel"),
    Patch("walk", "table-not-cleared", TABLE, "        page_clear(table);\n        *pde",
          "        *pde", "recycled", "does not clear"),
    Patch("walk", "pde-without-user", TABLE, "| PDE_ALLOW_ALL;", "| PTE_PRESENT | PTE_WRITABLE;",
          "find", "user bits"),
    Patch("walk", "no-write-check", TABLE, " | (write ? PTE_WRITABLE : 0);\n\n", ";\n\n",
          "rights", "writable bit"),
    Patch("walk", "no-user-check", TABLE, "needed = PTE_PRESENT | PTE_USER", "needed = PTE_PRESENT",
          "huge", "user bit"),
    Patch("walk", "no-dirty-bit", TABLE, " | (write ? PTE_DIRTY : 0)", "", "dirty", "dirty bit"),
    Patch("walk", "small-offset", TABLE, "(huge ? TABLE_SPAN : PAGE_SIZE)", "PAGE_SIZE",
          "huge", "22 bits"),

    Patch("demand", "not-zeroed", BACKING, "default:\n        page_clear(page->frame->memory);",
          "default:", "zeros", "clear all"),
    Patch("demand", "quarter-zeroed", BACKING, "default:\n        page_clear(page->frame->memory);",
          "default:\n        memset(page->frame->memory, 0, 1024);", "zeros", "4,096"),
    Patch("demand", "always-new", FAULT, "*page = uses_page_of_file(fault)", "*page = false",
          "files", "same struct page"),
    Patch("demand", "not-rounded", REGION, "start = ROUND_DOWN(address, PAGE_SIZE);",
          "start = address;", "growth", "round the address down"),
    Patch("demand", "no-limit", REGION, " || start < region_stack_floor()", "", "limit",
          "region_stack_floor"),
    Patch("demand", "limit-off-by-one", REGION, "start < region_stack_floor()",
          "start <= region_stack_floor()", "limit", "last that the stack may have"),
    Patch("demand", "any-region-grows", REGION, "region->kind != REGION_STACK || start", "start",
          "only-stacks", "only a REGION_STACK"),
    Patch("demand", "no-guard", REGION, "below->end < STACK_GUARD", "below->end < 1", "guard",
          "STACK_GUARD"),

    Patch("swap", "no-invlpg", PAGE, "    tlb_flush_page(mapping->address);\n", "", "accessed",
          "invlpg"),
    Patch("swap", "lost-dirty-bit", PAGE, "mapping->page->dirty = true;", "(void)0;", "dirty",
          "dirty bit"),
    Patch("swap", "always-written", EVICT, "    page_hide(page);\n",
          "    page_hide(page);\n    page->dirty = true;\n", "clean", "only a dirty one"),
    Patch("swap", "never-clean", BACKING, "    page_clear_dirty(page);\n    COUNT", "    COUNT",
          "mixed", "makes the page clean"),
    Patch("swap", "new-slot-each-time", BACKING, "backing_is_file(page) || page->slot != NO_SLOT)",
          "backing_is_file(page))", "slots", "uses it again"),
    Patch("swap", "not-in-transit", EVICT, "    page->in_transit = true;\n", "", "slow-disk",
          "in_transit"),

    Patch("clock", "hand-stays", CLOCK, "            return page;\n",
          "            clock->hand = page->frame;\n            return page;\n", "clock",
          "must advance past the victim"),
    Patch("clock", "hand-restarts", CLOCK, "    uint32_t cleared = 0;\n",
          "    uint32_t cleared = clock->hand = 0;\n", "clock", "begins where the last"),
    Patch("clock", "r-not-cleared", CLOCK, "        page_clear_referenced(page);\n", "", "clock",
          "clear R"),
    Patch("clock", "clock-takes-held", CLOCK, "if (!page_evictable(page))", "if (false)",
          "clock-programs", "page_evictable"),
    Patch("clock", "clears-r-of-held", CLOCK, "if (!page_evictable(page))",
          "if (!page_evictable(page) && (page_clear_referenced(page), true))", "clock-programs",
          "keeps its R bit"),
    Patch("clock", "victim-leaves-queue", FIFO, "return queue_first_evictable(queue);",
          "struct policy_page *page = queue_first_evictable(queue);\n"
          "queue_remove(page);\nreturn page;", "fifo-programs", "stays in the queue"),
    Patch("clock", "newest-first", FIFO, "queue_first_evictable(queue)", "queue_last(queue)",
          "fifo", "loaded earliest"),
    Patch("clock", "fifo-takes-held", FIFO, "queue_first_evictable(queue)", "queue_first(queue)",
          "fifo-programs", "page_evictable"),
    Patch("clock", "stays-in-queue", FIFO, "    queue_remove(page);\n", "    (void)page;\n", "fifo",
          "leaves it in fifo_evicted"),

    Patch("aging", "shift-left", AGING, "*counter(page) >>= 1;", "*counter(page) <<= 1;",
          "counters", "shifts the counter right"),
    Patch("aging", "r-not-cleared", AGING, "        page_clear_referenced(page);\n", "", "counters",
          "R must be cleared"),
    Patch("aging", "old-counter", AGING, "*counter(page) = 0;", "(void)page;", "aging",
          "new page's counter is 0"),
    Patch("aging", "last-of-equals", AGING, "recency(page) < recency", "recency(page) <= recency",
          "aging", "a tie goes"),
    Patch("aging", "takes-held", AGING, "page_evictable(page) && ", "", "aging-programs",
          "page_evictable"),
    Patch("aging", "old-at-tau", WSCLOCK, "> policy->settings->tau", ">= policy->settings->tau",
          "wsclock-clean", "not when it equals tau"),
    Patch("aging", "not-stamped", WSCLOCK, "            last_use_stamp(page);\n", "",
          "wsclock-clean", "Stamp a page"),
    Patch("aging", "clears-r-of-writing", WSCLOCK, "if (!page_evictable(page))\n",
          "if (!page_evictable(page) && (page_clear_referenced(page), true))\n", "wsclock-slow",
          "and on no other"),
    Patch("aging", "takes-dirty", WSCLOCK, "is_old(policy, page) && !page_dirty(page)",
          "is_old(policy, page)", "wsclock-dirty", "start its write"),
    Patch("aging", "no-write-limit", WSCLOCK, " && policy->writes < policy->settings->max_writes",
          "", "wsclock-slow", "max_writes"),
    Patch("aging", "never-waits", WSCLOCK, "if (policy->writes > 0)", "if (false)", "wsclock-slow",
          "Return NULL to wait"),

    Patch("cow", "no-flush", FORK, "    tlb_flush_all();", "", "parent", "flush the TLB"),
    Patch("cow", "parent-stays-writable", FORK,
          "*mapping->pte &= ~PTE_WRITABLE;\n        *pte = *mapping->pte & ~(",
          "(void)0;\n        *pte = *mapping->pte & ~(PTE_WRITABLE | ", "parent",
          "parent's PTEs read-only"),
    Patch("cow", "only-resident", FORK, "ok && share_page(mapping, child)",
          "ok && (!mapping->page->frame || share_page(mapping, child))", "swapped", "not present"),
    Patch("cow", "not-copied", FAULT, "    page_copy(frame->memory, original->frame->memory);\n",
          "", "file", "bytes of the original"),
    Patch("cow", "shared-is-copied", FAULT, "!region->shared && (page->file", "(page->file",
          "shared", "never needs a copy"),
    Patch("cow", "pin-not-dropped", FAULT, "    pool_unpin(copy);\n", "", "child",
          "not decremented"),

    Patch("thrashing", "rate-reversed", PFF, "if (faults_faster_than(space, settings.pff_high))",
          "if (!faults_faster_than(space, settings.pff_high))", "pff-grow", "high rate"),
    Patch("thrashing", "time-not-noted", PFF, "demand->last_fault = space->thread->user_time;", "",
          "pff-grow", "last_fault"),
    Patch("thrashing", "always-grows", PFF, "if (faults_faster_than(space, settings.pff_high))",
          "if (true)", "pff-calm", "last fault"),
    Patch("thrashing", "never-shrinks", PFF, "if (!faults_faster_than(space, settings.pff_low))",
          "if (false)", "pff-shrink", "falls to the working set"),
    Patch("thrashing", "always-shrinks", PFF, "if (!faults_faster_than(space, settings.pff_low))",
          "if (true)", "pff-shrink", "only once"),
    Patch("thrashing", "runs-away", PFF, "space->policy->resident_count + 1",
          "demand->pff_frames + 1", "pff-grow", "more than the process has"),
    Patch("thrashing", "never-suspends", LOAD, "load.demand > pool.size && ", "false && ",
          "overload", "until the rest fit"),
    Patch("thrashing", "always-suspends", LOAD, "load.demand > pool.size && ", "", "fits",
          "only while"),
    Patch("thrashing", "suspends-the-last", LOAD, " && load.newest != load.oldest", "", "too-big",
          "only process"),
    Patch("thrashing", "no-turns", LOAD, "while (load.next_in && ", "while (false && ", "turns",
          "starves"),
    Patch("thrashing", "oldest-out", LOAD, "suspend(load.newest);", "suspend(load.oldest);",
          "turns", "newest goes out first"),
]
