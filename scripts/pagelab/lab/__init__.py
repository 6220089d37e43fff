"""Students' trees: writing, building and grading them."""
