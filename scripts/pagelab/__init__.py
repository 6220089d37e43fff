"""The pagelab command: it reads arguments, starts QEMU and presents what the kernel reported."""

VERSION = "1.0.0"
SCHEMA = 1  # of --json; keys may be added without changing it
