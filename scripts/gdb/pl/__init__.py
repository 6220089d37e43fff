"""The `pl` commands, pretty-printers and unwinding. This package runs inside gdb."""
