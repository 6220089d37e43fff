"""Marks for people, for Gradescope, for JUnit's readers and for spreadsheets."""

from __future__ import annotations

import csv
import io
import re
import textwrap
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from pagelab import terminal
from pagelab.lab.grading import Report
from pagelab.lab.judging import NOT_WRITTEN, PASSED, WRONG, Mark
from pagelab.lab.model import Lab
from pagelab.lab.workshop import ERROR_LINE

INDENT = " " * 4


def _preamble(report: Report) -> Iterator[str]:
    yield from (f"Note: {note}" for note in report.notes)
    if report.problem:
        yield f"{report.marks[0].verdict.capitalize()}:\n{textwrap.indent(report.problem, INDENT)}"
    if report.compiler:
        yield f"The compiler warned:\n{textwrap.indent(report.compiler, INDENT)}"


def _summary(report: Report, seed: int) -> str:
    return terminal.printable("\n".join([f"Seed {seed}", *_preamble(report)]))


def _wrapped(text: str) -> str:
    """Only hints are prose. A command stays on one line, to be copied."""
    width = max(terminal.columns() - len(INDENT), 40)
    return "\n".join(textwrap.fill(line, width, subsequent_indent=" " * len("Hint: "))
                     if line.startswith("Hint: ") else line for line in text.split("\n"))


def as_text(lab: Lab, report: Report, seed: int) -> str:
    lines = [terminal.printable(line) for line in (
        f"Lab {lab.name}, in {report.folder}, with --seed {seed}", *_preamble(report), "")]
    rows = terminal.table([
        [f"{mark.score:>2}/{mark.check.points}", mark.check.name, mark.verdict, mark.check.title]
        for mark in report.marks], left=4).split("\n")
    for row, mark in zip(rows, report.marks):
        lines.append(terminal.paint(row, "" if mark.verdict == PASSED else "red"))
        if mark.text:
            gap = "" if mark.verdict == NOT_WRITTEN else "\n"
            lines.append(textwrap.indent(_wrapped(mark.text), INDENT) + gap)
    return "\n".join(lines).rstrip() + f"\n\nScore: {report.score} of {report.max_score}"


def _explanation(report: Report, mark: Mark) -> str:
    if mark.text or mark.verdict == PASSED:
        return mark.text
    return terminal.printable(f"{mark.verdict}:\n{report.problem}")


def as_gradescope(lab: Lab, report: Report, seed: int) -> dict[str, object]:
    return {
        "score": report.score, "max_score": report.max_score, "output": _summary(report, seed),
        "extra_data": {"lab": lab.name, "seed": seed, "folder": report.folder},
        "tests": [{
            "name": f"{mark.check.name}: {mark.check.title}", "number": str(number),
            "score": mark.score, "max_score": mark.check.points,
            "status": "passed" if mark.verdict == PASSED else "failed",
            "output": _explanation(report, mark), "visibility": "visible",
            "extra_data": {"check": mark.check.name, "verdict": mark.verdict},
        } for number, mark in enumerate(report.marks, 1)],
    }


def as_junit(lab: Lab, reports: Sequence[Report], seed: int) -> bytes:
    """A wrong answer is a failure; a kernel that did not build or did not finish is an error."""
    def counts(marks: Sequence[Mark]) -> dict[str, str]:
        verdicts = [mark.verdict for mark in marks if mark.verdict != PASSED]
        return {"tests": str(len(marks)), "failures": str(verdicts.count(WRONG)),
                "errors": str(len(verdicts) - verdicts.count(WRONG))}

    root = ElementTree.Element(
        "testsuites", counts([mark for report in reports for mark in report.marks]), name=lab.name)
    for report in reports:
        name = terminal.printable(report.folder)
        suite = ElementTree.SubElement(root, "testsuite", counts(report.marks), name=name)
        properties = ElementTree.SubElement(suite, "properties")
        for key, value in (("seed", seed), ("score", report.score),
                           ("max_score", report.max_score)):
            ElementTree.SubElement(properties, "property", name=key, value=str(value))
        for mark in report.marks:
            case = ElementTree.SubElement(suite, "testcase", name=mark.check.name,
                                          classname=f"{lab.name}.{name}")
            if mark.verdict != PASSED:
                ElementTree.SubElement(
                    case, "failure" if mark.verdict == WRONG else "error", type=mark.verdict,
                    message=f"{mark.verdict}: {mark.check.title}").text = _explanation(report, mark)
        ElementTree.SubElement(suite, "system-out").text = _summary(report, seed)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _cell(text: str) -> str:
    """A spreadsheet takes =A1 for a formula and 007 or 1-2 for a number, even between quotes."""
    text = terminal.printable(text).replace("\n", "\\n")
    return f"'{text}" if re.match(r"[=+\-@'\s]|[\d.,/:%eE+-]*\d[\d.,/:%eE+-]*$", text) else text


def as_csv(lab: Lab, reports: Sequence[Report], seed: int) -> str:
    out = io.StringIO()
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(["name", "lab", "seed", "score", "max_score",
                     *(check.name for check in lab.checks), "problems"])
    for report in reports:
        problems = [*dict.fromkeys(mark.verdict for mark in report.marks if mark.verdict != PASSED),
                    *(ERROR_LINE.findall(report.problem) or report.problem.splitlines())[:1]]
        writer.writerow([_cell(report.folder), lab.name, seed, report.score, report.max_score,
                         *(mark.score for mark in report.marks), _cell("; ".join(problems))])
    return out.getvalue()
