"""The machine that the kernel runs on: QEMU, the boot archive, and the events that come back."""
