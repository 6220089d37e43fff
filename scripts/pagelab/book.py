"""For `replay --book N`: which of the conventions that books differ on gives N faults."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from pagelab import catalog, effects, engine, terminal
from pagelab.catalog import Value
from pagelab.experiment import Event, Experiment
from pagelab.terminal import count

# The values that books use of a convention that is a number. Of a choice, all are tried.
NUMBERS: Mapping[str, Sequence[Value]] = {"load_ref": (0, 1), "keep_counts": (0, 1), "tick": (0, 1)}
# A policy that books give the same name to.
NAMESAKES = {"working-set": "ws-window"}
# The ways to count: a column's heading, and what a book that counts so does.
COUNTS = {
    "all": ("all faults", ""),
    "evictions": ("frames full", "leaves out the faults that fill the frames"),
    "warm": ("not cold", "leaves out each page's first fault"),
}
MARK = "<"


def _values(name: str, experiment: Experiment) -> list[Value]:
    """The user's own value first."""
    own = experiment.setting(name)
    row = catalog.settings()[name]
    others = [*(row["choices"] or ()), *NUMBERS.get(name, ())]
    if name == "tau":  # a window may or may not include its ends
        others = [tau for tau in (int(own) - 1, int(own) + 1) if 0 < tau <= row["highest"]]
    return list(dict.fromkeys([own, *others]))


def _changes(experiment: Experiment) -> Iterator[dict[str, Value]]:
    """Each combination of the policy's conventions, as it differs from the user's."""
    names = catalog.policy(str(experiment.setting("policy")))["conventions"]
    for values in product(*(_values(name, experiment) for name in names)):
        change = {name: value for name, value in zip(names, values)
                  if value != experiment.setting(name)}
        if not any(effects.why_not(name, experiment.changed(**change)) for name in change):
            yield change


def _variants(experiment: Experiment, frames_given: bool) -> list[tuple[Event, Experiment]]:
    starts: list[dict[str, Value]] = [{}]
    if namesake := NAMESAKES.get(str(experiment.setting("policy"))):
        starts.append({"policy": namesake})
    changes = sorted(({**start, **change} for start in starts
                      for change in _changes(experiment.changed(**start))), key=len)
    quiet = experiment.changed(steps=0, trace="off")
    runs = [quiet.changed(**change) for change in changes]
    return list(zip(changes, runs if frames_given else [one.with_enough_frames() for one in runs]))


def search(faults: int, experiment: Experiment, frames_given: bool,
           machine: engine.Options) -> Event:
    """Runs the replay under every variant, those with the fewest changes first."""
    variants = _variants(experiment, frames_given)
    tried = []
    for (change, one), outcome in zip(variants, engine.run([one for _, one in variants], machine)):
        result = outcome.result
        tried.append({"settings": change, "counts": {
            "all": result["faults"], "evictions": None if one.shrinks() else result["evictions"],
            "warm": result["faults"] - result["cold_faults"]}})
    matches = [{"settings": trial["settings"], "counted": way} for trial in tried
               for way, number in trial["counts"].items() if number == faults]
    matches.sort(key=lambda match: len(match["settings"]) + (match["counted"] != "all"))
    return {"faults": faults, "matches": matches, "tried": tried}


def _options(change: Mapping[str, Value]) -> str:
    return " ".join(f"--policy {value}" if name == "policy" else f"--set {name}={value}"
                    for name, value in change.items())


def _simplest(matches: Sequence[Event]) -> Iterator[Event]:
    """Leaves out a match that only adds to another some change that makes no difference."""
    for match in matches:
        if not any(other["counted"] == match["counted"]
                   and other["settings"].items() < match["settings"].items() for other in matches):
            yield match


def _sentence(match: Event) -> str:
    ways = [COUNTS[match["counted"]][1]]
    if match["settings"]:
        helps = (catalog.policy(value)["summary"] if name == "policy"
                 else catalog.settings()[name]["help"] for name, value in match["settings"].items())
        ways.insert(0, f"goes by {_options(match['settings'])} ({'; '.join(helps)})")
    return "Perhaps the book " + " and ".join(filter(None, ways)) + "."


def _other_causes(wanted: int, answer: Event) -> Iterator[str]:
    yield f"No convention that is known for {answer['policy']} gives {wanted:,}."
    if wanted == answer["references"] - answer["faults"]:
        yield "That is the number of hits, though."
    elif not answer["cold_faults"] <= wanted <= answer["references"]:
        yield (f"Every policy has from {answer['cold_faults']:,} to "
               f"{count(answer['references'], 'fault')} here.")
    if "seed" in catalog.policy(answer["policy"])["conventions"]:
        yield "This policy can choose at random, so the book may have drawn other victims."
    yield "Check the string and the frames, then hold the book's table against --explain."


def text(found: Event, answer: Event) -> Iterator[str]:
    """`answer` is that of the user's own replay."""
    wanted = found["faults"]

    def cell(number: int | None) -> str:
        return "" if number is None else f"{number:,} {MARK if number == wanted else ' '}"

    yield "\n" + terminal.paint(f"The book has {count(wanted, 'fault')}", "bold")
    yield terminal.table([
        ["with", *(f"{heading}  " for heading, _ in COUNTS.values())],
        *([_options(trial["settings"]) or "your options", *map(cell, trial["counts"].values())]
          for trial in found["tried"])]) + "\n"
    if wanted == answer["faults"]:
        yield "That is the answer above."
    elif found["matches"]:
        yield from (terminal.wrap(_sentence(match), "", "  ")
                    for match in _simplest(found["matches"]))
    else:
        yield terminal.wrap(" ".join(_other_causes(wanted, answer)))
