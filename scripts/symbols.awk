# Turns `nm -n` output into the table that kernel/cpu/panic.c reads: an address and a
# NUL-terminated name for each function, then a zero address.
BEGIN { print "section .rodata\nglobal kernel_symbols\nkernel_symbols:" }
$2 ~ /^[tT]$/ && $3 !~ /^kernel_text_/ { printf "dd 0x%s\ndb \"%s\", 0\n", $1, $3 }
END { print "dd 0" }
