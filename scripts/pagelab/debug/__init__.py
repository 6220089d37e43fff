"""What stands between gdb and QEMU in `pagelab debug`."""
