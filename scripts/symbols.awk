# Turns `nm -n` output into the table that kernel/cpu/panic.c reads: an address and a
# NUL-terminated name for each function, then a zero address. NASM's local labels are left out.
BEGIN { print "section .rodata\nglobal kernel_symbols\nkernel_symbols:" }
$2 ~ /^[tT]$/ && $3 !~ /^kernel_text_/ && ($3 !~ /\.[a-z_]+$/ || $3 ~ /\.cold$/) {
    printf "dd 0x%s\ndb \"%s\", 0\n", $1, $3
}
END { print "dd 0" }
