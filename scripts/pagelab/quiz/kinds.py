"""The kinds of exercise. Each draws a draft from the dice, and says what makes one worth doing.

A change to the order of the throws, or to IN_TURN, changes the exercise of every seed handed out.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from pagelab import terminal
from pagelab.quiz.calculations import access_time, sizes
from pagelab.quiz.exercises import Answer, Dice, Exercise, Question, Results, Run, rehearse
from pagelab.quiz.parts import FAULTS, is_lively, listed, with_locality
from pagelab.quiz.resident import state, working_set
from pagelab.terminal import count

NAMES = {"fifo": "FIFO", "lru": "LRU", "opt": "OPT", "clock": "Clock",
         "enhanced-clock": "Enhanced Clock", "aging": "Aging", "ws-window": "The working set",
         "second-chance": "Second chance"}
RULES = {
    "fifo": "FIFO evicts the page that was loaded earliest.",
    "lru": "LRU evicts the page that was used least recently.",
    "opt": "OPT evicts the page whose next use is latest; of several that are never used again, "
           "the one loaded earliest.",
    "clock": "Clock's hand starts at frame 0 and moves only in search of a victim. Every access "
             "sets the page's R bit, even the one that loads it. The hand clears R and moves on "
             "until it finds R clear, replaces that page, and rests on the next frame.",
    "enhanced-clock": "Enhanced Clock has the same hand and bits. It goes round once for a page "
                      "with (R, M) = (0, 0), changing nothing; then once for (0, 1), clearing R on "
                      "each page that it passes; and repeats both if it must.",
    "aging": "Aging gives each page an 8-bit counter, 0 when the page is loaded. Every access sets "
             "the page's R bit, even the one that loads it. A tick shifts each counter right, puts "
             "R in at the top, and clears R. The victim has the lowest (R, counter); of equals, it "
             "is the one loaded earliest.",
}
GROUND_RULES = ("The frames start empty and fill from frame 0; after that a page takes its "
                "victim's frame. A page's first use counts as a fault.")

BELADY_STRING = (1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5)
BELADY_MUTATIONS = 24


def _setting(opening: str, string: Iterable[str], *policies: str) -> list[str]:
    return [opening, "  " + " ".join(string),
            " ".join([GROUND_RULES, *(RULES[policy] for policy in policies)])]


def _victims(results: Results) -> Answer:
    victims = [step["victim"] for step in results[0]["steps"] if step["victim"]]
    return Answer(victims, f"{listed(victims)}.")


def _last_frames(results: Results) -> Answer:
    pages = results[0]["steps"][-1]["frames"]
    return Answer(pages, f"From frame 0: {listed(pages)}.")


def _by_policy(key: str) -> Callable[[Results], Answer]:
    def answer(results: Results) -> Answer:
        counts = {result["policy"]: result[key] for result in results}
        return Answer(counts, listed(f"{NAMES[name]} {n}" for name, n in counts.items()) + ".")

    return answer


def _first_difference(results: Results) -> Answer:
    one, other = next(pair for pair in zip(results[0]["steps"], results[1]["steps"])
                      if pair[0]["victim"] != pair[1]["victim"])
    time = one["index"] + 1
    return Answer(time, f"At time {time}. " + " ".join(
        f"{NAMES[result['policy']]} evicts page {step['victim']}: {step['reason']}."
        for result, step in zip(results, (one, other))))


VICTIMS = Question("Which pages are evicted, in order?", _victims)


def table(dice: Dice) -> Exercise:
    policy, frames = dice.pick(("fifo", "lru", "opt", "clock")), dice.between(3, 4)
    string = with_locality(dice, frames, dice.between(14, 18))
    rival = "lru" if policy == "fifo" else "fifo"
    return Exercise(
        _setting(f"A process has {frames} frames under {NAMES[policy]}, and uses these pages:",
                 string, policy),
        [FAULTS, VICTIMS, Question("Which page is in each frame at the end?", _last_frames)],
        [Run(string, policy, frames), Run(string, rival, frames, worked=False)],
        # Following the wrong rule must not give the right count.
        lambda results: is_lively(results[0]) and results[0]["faults"] != results[1]["faults"])


def compare(dice: Dice) -> Exercise:
    policies, frames = ("fifo", "lru", "opt"), dice.between(3, 4)
    string = with_locality(dice, frames, dice.between(15, 18))
    return Exercise(
        _setting(f"A process has {frames} frames, and uses these pages:", string, *policies),
        [Question("How many page faults are there under FIFO, LRU and OPT?", _by_policy("faults")),
         Question("Counting references from 1, when do FIFO and LRU first evict different pages?",
                  _first_difference)],
        [Run(string, policy, frames) for policy in policies],
        lambda results: len({result["faults"] for result in results}) == len(policies))


def _anomalous_string(dice: Dice) -> list[str]:
    """Few random strings show the anomaly, so this walks away from one that does."""
    names = [str(name) for name in dice.shuffled(range(10))[:7]]
    string = [names[page - 1] for page in BELADY_STRING]
    for _ in range(BELADY_MUTATIONS):
        at = dice.between(0, len(string))
        draft = [*string[:at], dice.pick(names), *string[at + dice.chance(40):]]
        if len(draft) <= 17 and all(page != after for page, after in zip(draft, draft[1:])):
            small, large = rehearse([Run(draft, "fifo", 3), Run(draft, "fifo", 4)])
            string = draft if large["faults"] > small["faults"] else string
    return string


def belady(dice: Dice) -> Exercise:
    def counts(pair: Results, remark: str) -> Answer:
        small, large = (result["faults"] for result in pair)
        return Answer([small, large], f"{small} with 3 frames and {large} with 4. {remark}")

    def first_loss(results: Results) -> Answer:
        time, page = next(
            (small["index"] + 1, page)
            for small, large in zip(results[0]["steps"], results[1]["steps"])
            for page in small["frames"] if page and page not in large["frames"])
        return Answer({"time": time, "page": page},
                      f"After time {time}, page {page} is in the 3 frames but not in the 4. Only "
                      "such a page can fault in the larger memory and hit in the smaller.")

    string = _anomalous_string(dice)
    return Exercise(
        _setting("A process uses these pages:", string, "fifo", "lru"),
        [Question("How many page faults are there under FIFO with 3 frames, and with 4?",
                  lambda results: counts(results[:2], "More memory, more faults: this is Belady's "
                                         "anomaly.")),
         Question("Counting references from 1, when does FIFO first hold a page with 3 frames that "
                  "it does not hold with 4? Which page?", first_loss),
         Question("How many faults are there under LRU with 3 frames, and with 4? Could any string "
                  "make the second number the larger?",
                  lambda results: counts(results[2:], "No: the 3 pages used most recently are "
                                         "always among the 4 used most recently."))],
        [Run(string, policy, frames) for policy in ("fifo", "lru") for frames in (3, 4)])


def dirty(dice: Dice) -> Exercise:
    def waits(results: Results) -> Answer:
        totals = {result["policy"]: (result["faults"] + result["writebacks"]) * disk_ms
                  for result in results}
        return Answer(totals, " ".join(
            f"{NAMES[result['policy']]}: ({result['faults']} + {result['writebacks']}) x {disk_ms} "
            f"= {totals[result['policy']]} ms." for result in results))

    policies, frames, disk_ms = ("clock", "enhanced-clock"), dice.between(3, 4), dice.between(4, 9)
    string = with_locality(dice, frames, dice.between(13, 16), write_percent=35)
    return Exercise(
        [*_setting(f"A process has {frames} frames, and uses these pages. A w marks a write, which "
                   "sets the page's M bit:", string, *policies),
         "A victim with M set is written back. A page is loaded with M clear, and pages that are "
         "left at the end are not written."],
        [Question("How many page faults are there under Clock, and under Enhanced Clock?",
                  _by_policy("faults")),
         Question("How many write-backs are there under each?", _by_policy("writebacks")),
         Question(f"Suppose that each fault and each write-back takes {disk_ms} ms. How long does "
                  "the process wait under each?", waits)],
        [Run(string, policy, frames) for policy in policies],
        lambda results: is_lively(results[0])
        and results[0]["writebacks"] > results[1]["writebacks"] > 0)


def aging(dice: Dice) -> Exercise:
    def counters(results: Results) -> Answer:
        last = results[0]["steps"][-1]
        found = dict(zip(last["frames"], last["notes"]))
        return Answer(found, listed(f"page {page}: {bits}" for page, bits in found.items()) + ".")

    frames, tick = dice.between(3, 4), dice.between(2, 4)
    string = with_locality(dice, frames, tick * (16 // tick))
    marked = [page + " |" * (time % tick == 0) for time, page in enumerate(string, 1)]
    return Exercise(
        _setting(f"A process has {frames} frames under Aging, and uses these pages. Each | is a "
                 "tick of the clock:", marked, "aging"),
        [FAULTS, VICTIMS,
         Question("What is each resident page's counter after the last tick?", counters)],
        [Run(string, "aging", frames, {"tick": tick}), Run(string, "lru", frames, worked=False)],
        lambda results: is_lively(results[0]) and _victims(results) != _victims(results[1:]))


def addresses(dice: Dice) -> Exercise:
    def split(results: Results) -> Answer:
        return Answer(string, f"{listed(string)}: each address divided by {size} ({size:#x}), "
                      "rounded down.")

    def physical(results: Results) -> Answer:
        frame, offset = results[0]["steps"][-1]["frames"].index(string[-1]), virtual[-1] % size
        address = frame * size + offset
        return Answer(address, f"{address:#06x}. Page {string[-1]} is then in frame {frame}, and "
                      f"the offset is {offset:#x}: {frame} x {size:#x} + {offset:#x}.")

    policy, size = dice.pick(("fifo", "lru", "clock")), dice.pick((256, 512, 1024, 2048, 4096))
    string = with_locality(dice, 3, 12)
    virtual = [int(page) * size + dice.between(0, size // 4 - 1) * 4 for page in string]
    return Exercise(
        _setting(f"A machine has pages of {size} bytes and 3 frames, of which frame 0 is at "
                 f"physical address 0. Under {NAMES[policy]}, a process reads these virtual "
                 "addresses:", (f"{address:#06x}" for address in virtual), policy),
        [Question("Which page does each address lie in?", split), FAULTS,
         Question("What physical address does the last read go to?", physical)],
        [Run(string, policy, 3)],
        lambda results: is_lively(results[0])
        and physical(results).value not in (virtual[-1], virtual[-1] % size))


def _distances(results: Results) -> Answer:
    """A reference's distance is the fewest frames with which it hits."""
    distances = [next((result["frames"] for result, step in zip(results, steps)
                       if not step["fault"]), None)
                 for steps in zip(*(result["steps"] for result in results))]
    rows = [["page", *(step["page"] for step in results[0]["steps"])],
            ["distance", *(str(distance or "-") for distance in distances)]]
    return Answer(distances, f"With - for infinity:\n{terminal.table(rows)}")


def _fault_curve(results: Results) -> Answer:
    faults = [result["faults"] for result in results]
    return Answer(faults, f"{listed(faults)}. With n frames, the references whose distance is "
                  "above n fault.")


def stack(dice: Dice) -> Exercise:
    def enough(results: Results) -> Answer:
        result = next(result for result in results if 2 * result["faults"] <= len(string))
        return Answer(result["frames"], f"{result['frames']}, with which {result['faults']} of the "
                      f"{len(string)} references fault.")

    string = with_locality(dice, dice.between(3, 4), 2 * dice.between(7, 9))
    pages = len(set(string))
    return Exercise(
        ["A process uses these pages:", "  " + " ".join(string),
         "Keep the pages in a stack, with the one used most recently on top. A reference's "
         "distance is its page's depth just before it, from 1 at the top; a first use has an "
         "infinite distance, and counts as a fault."],
        [Question("What is the distance of each reference?", _distances),
         Question(f"From the distances alone: how many faults does LRU have with each number of "
                  f"frames from 1 to {pages}?", _fault_curve),
         Question("How many frames does it take for at least half of the references to hit?",
                  enough)],
        [Run(string, "lru", frames, worked=frames == pages) for frames in range(1, pages + 1)],
        lambda results: len({result["faults"] for result in results}) >= 5)


def matrix(dice: Dice) -> Exercise:
    def by_rows(results: Results) -> Answer:
        faults = results[0]["faults"]
        return Answer(faults, f"{faults}. A page holds {count(rows_a_page, 'row')}, so the array "
                      f"has {pages} pages, and the loop finishes each before it begins the next.")

    def by_columns(results: Results) -> Answer:
        faults = results[1]["faults"]
        return Answer(faults, f"{faults}. Each of the {columns} columns crosses all {pages} pages, "
                      f"and with {frames} frames LRU has evicted a page before its turn returns.")

    def enough(results: Results) -> Answer:
        short, ample = results[2:]
        return Answer(ample["frames"], f"{ample['frames']}, the whole array. With "
                      f"{short['frames']} there are still {short['faults']} faults, and with "
                      f"{ample['frames']} only {ample['faults']}.")

    columns, rows_a_page, pages = dice.pick((8, 16, 32)), dice.pick((1, 2, 4)), dice.between(5, 12)
    rows, frames = rows_a_page * pages, dice.between(2, 4)
    across = [str(row // rows_a_page) for row in range(rows) for _ in range(columns)]
    down = [str(row // rows_a_page) for _ in range(columns) for row in range(rows)]
    row_loop, column_loop = f"for (i = 0; i < {rows}; i++)", f"for (j = 0; j < {columns}; j++)"
    loops: Sequence[tuple[list[str], int]] = (
        (across, frames), (down, frames), (down, pages - 1), (down, pages))
    return Exercise(
        [f"The C array int a[{rows}][{columns}] starts a page. An int has 4 bytes, and a page has "
         f"{4 * columns * rows_a_page} bytes. The array has {frames} frames to itself under LRU, "
         "and they are empty when a loop starts.",
         f"  A: {row_loop} {column_loop} sum += a[i][j];",
         f"  B: {column_loop} {row_loop} sum += a[i][j];"],
        [Question("How many page faults does loop A take on the array?", by_rows),
         Question("How many does loop B take?", by_columns),
         Question("How many frames would B need to fault no more than A?", enough)],
        [Run(string, "lru", size, {"steps": 0}, worked=False) for string, size in loops])


# What a seed alone chooses from.
IN_TURN = (table, compare, belady, dirty, aging, addresses, stack, matrix)
KINDS: dict[str, Callable[[Dice], Exercise]] = {
    kind.__name__.replace("_", "-"): kind
    for kind in (*IN_TURN, state, working_set, sizes, access_time)}
