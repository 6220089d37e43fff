"""The kinds of exercise that are arithmetic, and so have no run."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from pagelab.arithmetic import access, layout
from pagelab.arithmetic.quantities import show_size, show_time
from pagelab.quiz.exercises import Answer, Dice, Exercise, Question
from pagelab.terminal import count


def _worked(question: str, value: object, steps: Iterable[str]) -> Question:
    answer = Answer(value, ". ".join(steps) + ".")
    return Question(question, lambda results: answer)


def sizes(dice: Dice) -> Exercise:
    shape = layout.Layout(1 << dice.between(9, 14), dice.between(30, 52), dice.pick((4, 8)))
    entries = 1 << dice.between(4, 10)
    reach = entries * shape.page_size
    return Exercise(
        [f"A machine has virtual addresses of {shape.address_bits} bits and pages of "
         f"{show_size(shape.page_size)}. An entry of a page table takes "
         f"{show_size(shape.entry_size)}, and the TLB holds {entries:,} entries."],
        [_worked("How many bits has the offset, and how many the page number?",
                 [shape.offset_bits, shape.page_bits], layout.split_steps(shape)),
         _worked("How many bytes does a flat page table take?", shape.flat_table_bytes,
                 layout.flat_steps(shape)),
         _worked("No table may be larger than a page, and only the outermost may be smaller. How "
                 "many bits index each level, from the outermost?", shape.index_bits,
                 layout.level_steps(shape)),
         _worked("How many bytes can the TLB reach?", reach,
                 [f"{entries:,} x {show_size(shape.page_size)} = {show_size(reach)}"])],
        [], lambda results: shape.index_bits[0] < shape.index_bits[-1])


def access_time(dice: Dice) -> Exercise:
    levels, percent = dice.between(1, 4), dice.pick((75, 80, 85, 90, 95, 96, 98))
    dirty, clean_ms, slowdown = 10 * dice.between(2, 7), dice.between(4, 9), 5 * dice.between(1, 5)
    memory = access.Memory(
        Fraction(10 * dice.between(5, 20)), levels, Fraction(dice.pick((1, 2, 5, 10, 20))),
        Fraction(percent, 100), Fraction(clean_ms * 10**6), Fraction(dirty, 100),
        Fraction(2 * clean_ms * 10**6))
    slower = memory.access * (100 + slowdown) / 100
    without_faults, a_fault = access.mean_steps(memory)
    return Exercise(
        [f"An access to memory takes {show_time(memory.memory_time)}. Each access by a program "
         f"first spends {show_time(memory.tlb_time)} in the TLB, which hits {percent}% of the "
         f"time. A miss walks a page table of {count(levels, 'level')} in memory.",
         f"An access that faults takes {show_time(memory.fault_time)} in all, or "
         f"{show_time(memory.dirty_time)} if the victim is dirty, as {dirty}% are."],
        [_worked("With no faults, what is the effective access time, in ns?", float(memory.access),
                 [*access.translation_steps(memory), without_faults]),
         _worked("How long does a fault take on average, in ms?", float(memory.fault / 10**6),
                 [a_fault]),
         _worked(f"What is the highest fault rate that adds no more than {slowdown}% to the "
                 "effective access time?", float(memory.highest_fault_rate(slower)),
                 access.fault_rate_steps(memory, slower))],
        [])
