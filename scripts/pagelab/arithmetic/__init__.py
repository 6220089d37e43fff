"""Questions about addresses, table sizes and access time, which need no run."""

DISCLAIMER = "This is arithmetic, not a run of the kernel."
