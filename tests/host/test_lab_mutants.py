"""Mutation testing of the labs' checks and hints. With -s it prints the score."""

import re

import pytest
from lab_equivalents import EQUIVALENT, excuse
from lab_mutants import Body, Hunt, mutants

from pagelab import paths
from pagelab.lab import cutting, grading, model

LABS = [lab for lab in model.labs().values() if lab.pieces]
SEEDS = (101, 102, 103)


def test_each_kind_of_change_is_made():
    text = """int f(int n) {
        int sum = n > 0 ? A | B : 0;
        for (int i = 0; i < n - 1; i++) { if (a(i) && (b || c)) sum++; else break; }
        return sum; }"""
    changed = {name: " ".join((text[:start] + new + text[end:]).split())
               for name, start, end, new in Body(text).changes}
    for name, part in {
            "delete `sum++;`": "c)) ; else", "delete `i++`": "n - 1; )",
            "negate `n > 0`": "= !(n > 0) ?", "negate `i < n - 1`": "; !(i < n - 1);",
            "negate `a(i) && (b || c)`": "if (!(a(i) && (b || c)))", "drop `a(i)`": "if ( (b",
            "drop `(b || c)`": "if (a(i) )", "drop `c`": "(b )", "drop `A`": "? B :",
            "<= in `i < n - 1`": "i <= n", ">= in `n > 0`": "n >= 0",
            "drop `- 1`": "< n ;"}.items():
        assert part in changed[name], name
    assert not any(name.startswith(("delete `int", "delete `return")) for name in changed)


@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.name)
def test_every_step_has_mutants_and_every_excuse_a_mutant(lab):
    found = list(mutants(lab))
    assert {step for mutant in found for step in steps_of(lab, mutant)} == {
        piece.function for piece in lab.pieces}
    for pattern in EQUIVALENT.get(lab.name, ()):
        assert any(re.search(pattern, mutant.name) for mutant in found), pattern


def steps_of(lab, mutant):
    """The lab's functions that the changed one is, or is a helper of."""
    own = {piece.function for piece in lab.pieces}
    items = list(cutting.items((paths.ROOT / mutant.file).read_text()))
    reached = {mutant.function}
    while not reached & own:
        reached |= {item.name for item in items if item.words & reached}
    return reached & own


@pytest.mark.soak
@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.name)
def test_mutants_lose_points_and_no_hint_points_at_correct_code(lab, tmp_path):
    complaints, killed, hinted, excused = [], 0, 0, 0
    with grading.crew_of(1) as crew:
        hunt = Hunt(lab, tmp_path, crew)
        for mutant in mutants(lab):
            built = hunt.build(mutant)
            assert built.folder, f"{mutant.name} does not compile:\n{built.log}"
            first = hunt.first_failure(built, SEEDS[0])
            if excuse(lab.name, mutant.name):
                excused += 1
                if first:
                    complaints.append(f"{mutant.name} is listed as equivalent: {first.symptom}")
            elif not first or not all(hunt.first_failure(built, seed, first.check.name)
                                      for seed in SEEDS[1:]):
                complaints.append(f"{mutant.name} keeps full marks")
            else:
                killed += 1
                hinted += bool(first.hint)
                blamed = {piece.function for piece in lab.pieces
                          if re.search(rf"\b{piece.function}\b", first.hint)}
                if blamed and not blamed & steps_of(lab, mutant):
                    complaints.append(f"{mutant.name} is blamed on {blamed}: {first.symptom}")
    print(f"\n{lab.name}: {killed} killed, {hinted} of them with a hint; {excused} equivalent")
    assert not complaints, "\n".join(complaints)
