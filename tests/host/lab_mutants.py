"""Mutants of the labs' reference solutions: each has one small change, which a check must notice.

A change deletes a statement, negates a condition, drops a term, or moves a bound by one.
"""

import re
import resource
from collections import Counter
from typing import NamedTuple

from pagelab import paths
from pagelab.lab import cutting, grading, judging
from pagelab.lab.workshop import Workshop

TOKEN = re.compile(r"\w+|->|\+\+|--|&&|\|\||<<=?|>>=?|[-+*/%&|^<>=!]=|\S")
OPENING, CLOSING = "([{", ")]}"
# What ends an operand of each operator, beside a bracket that it did not open.
ENDS_OF_CONDITION = {";", ",", "?", ":", "return", "=", "|=", "&=", "+=", "-="}
ENDS = {"||": ENDS_OF_CONDITION | {"||"}, "&&": ENDS_OF_CONDITION | {"||", "&&"},
        "|": ENDS_OF_CONDITION | {"||", "&&", "|"}, "?": ENDS_OF_CONDITION}
OTHER_BOUND = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
DECLARATION = re.compile(r"(?!return\b|goto\b)\w+[\s*]+[\w\s*]*\w\s*[=;,[]")


class Mutant(NamedTuple):
    name: str  # its function and its change, which outlast a move to another line
    file: str
    function: str
    text: str  # of the whole file


class Body:
    """The tokens of a function's body, and the changes that can be made to them."""

    def __init__(self, text):
        self.text, code = text, cutting.mask(text)
        self.tokens = list(TOKEN.finditer(code, code.index("{")))
        self.words = [token[0] for token in self.tokens]
        self.changes = []  # (description, start, end, replacement)
        self.statement(0)
        for index in range(len(self.words)):
            self.operator(index)

    def source(self, first, last):
        return self.text[self.tokens[first].start():self.tokens[last].end()]

    def change(self, verb, first, last, replacement, shown=None):
        code = " ".join(cutting.mask(self.source(*shown or (first, last))).split())
        self.changes.append((f"{verb} `{code}`", self.tokens[first].start(),
                             self.tokens[last].end(), replacement))

    def negate(self, first, last):
        self.change("negate", first, last, f"!({self.source(first, last)})")

    def reach(self, index, step, ends):
        """The last token from `index` on, in that direction, before one of `ends` or a bracket."""
        enter, leave = (OPENING, CLOSING) if step > 0 else (CLOSING, OPENING)
        depth = 0
        while depth or not (self.words[index] in ends or self.words[index] in leave):
            depth += (self.words[index] in enter) - (self.words[index] in leave)
            index += step
        return index - step

    def condition(self, bracket):
        """Gives the closing bracket."""
        first, last = bracket + 1, self.reach(bracket + 1, 1, ())
        if self.words[bracket - 1] == "for":
            start = self.reach(first, 1, {";"}) + 2
            end = self.reach(start, 1, {";"})
            if start <= end:
                self.negate(start, end)
            if end + 2 <= last:
                self.change("delete", end + 2, last, "")
        elif self.words[bracket - 1] in ("if", "while"):
            self.negate(first, last)
        return last + 1

    def statement(self, first):
        """Gives its last token."""
        word = self.words[first]
        if word == "{":
            last = first
            while self.words[last + 1] != "}":
                last = self.statement(last + 1)
            return last + 1
        if word in ("case", "default"):
            return self.words.index(":", first)
        if word == "do":
            return self.condition(self.statement(first + 1) + 2) + 1
        if word in ("if", "while", "for", "switch") or "for_each" in word:
            head = self.condition(first + 1)
            last = self.statement(head + 1)
            if word == "if" and self.words[last + 1] == "else":
                last = self.statement(last + 2)
            elif self.words[head + 1] == "{":  # else it is as if its one statement were deleted
                self.change("delete", first, last, ";", shown=(first, head))
            return last
        last = self.reach(first, 1, {";"}) + 1
        # Without its last `return` a function gives whatever a register holds.
        is_last_return = word == "return" and last + 2 == len(self.words)
        if not is_last_return and not DECLARATION.match(self.source(first, last)):
            self.change("delete", first, last, ";")
        if word == "return" and {"&&", "||", "==", "!=", "true", "false", *OTHER_BOUND} & {
                *self.words[first:last]} and "?" not in self.words[first:last]:
            self.negate(first + 1, last - 1)
        return last

    def operator(self, index):
        word = self.words[index]
        if word == "?":
            self.negate(self.reach(index - 1, -1, ENDS[word]), index - 1)
        elif word in ENDS:
            first, last = (self.reach(index + step, step, ENDS[word]) for step in (-1, 1))
            if self.words[first - 1] != word:
                self.change("drop", first, index, "", shown=(first, index - 1))
            self.change("drop", index, last, "", shown=(index + 1, last))
        elif word in OTHER_BOUND:
            sides = tuple(self.reach(index + step, step, ENDS["|"]) for step in (-1, 1))
            self.change(f"{OTHER_BOUND[word]} in", index, index, OTHER_BOUND[word], shown=sides)
        elif word in ("+", "-") and self.words[index + 1] == "1" and (
                self.words[index - 1] not in (*ENDS_OF_CONDITION, "(")):
            self.change("drop", index, index + 1, "")


def mutants(lab):
    """Every change to the lines that the lab's starter lacks."""
    seen = Counter()
    for file in lab.files:
        text = (paths.ROOT / file).read_text()
        for item, first, end in cutting.solution(lab, file, text):
            for description, start, stop, replacement in Body(item.text).changes:
                if first <= start and stop <= end:
                    name = f"{item.name}: {description}"
                    seen[name] += 1
                    changed = item.text[:start] + replacement + item.text[stop:]
                    yield Mutant(name + f" #{seen[name]}" * (seen[name] > 1), file, item.name,
                                 text.replace(item.text, changed))


class Hunt:
    """Builds a lab's mutants, one file and one link each, and tries them until a check fails."""

    def __init__(self, lab, workdir, crew):
        self.lab, self.workdir, self.crew = lab, workdir, crew
        self.workshops, self.references = {}, {}

    def build(self, mutant):
        if mutant.file not in self.workshops:
            own = [piece for piece in self.lab.pieces if piece.file == mutant.file]
            self.workshops[mutant.file] = Workshop(
                self.lab._replace(pieces=own), self.workdir / mutant.file, self.crew.cancelled)
        return self.workshops[mutant.file].build({mutant.file: mutant.text}, self.workdir / "built")

    def reference(self, check, seed):
        """What it does, and a limit for a mutant that is well above the CPU time that it takes."""
        if (check.name, seed) not in self.references:
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            expected = grading.ask_reference([check], seed, self.crew)
            used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            self.references[check.name, seed] = expected, 1 + 3 * used
        return self.references[check.name, seed]

    def first_failure(self, built, seed, likeliest=""):
        """With no `likeliest` check this is the failure that a student's report would lead with."""
        for check in sorted(self.lab.checks, key=lambda check: check.name != likeliest):
            expected, seconds = self.reference(check, seed)
            mark = grading.try_check(self.lab, check, seed, expected, built, seconds,
                                     self.crew.cancelled)
            if mark.verdict != judging.PASSED:
                return mark
        return None
