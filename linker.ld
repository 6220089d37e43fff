/* The kernel is loaded at 1 MiB and runs at 0xC0000000 + 1 MiB (boot/layout.h). */
ENTRY(boot_entry)

KERNEL_BASE = 0xC0000000;

PHDRS {
    boot PT_LOAD FLAGS(5);
    text PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    . = 1M;

    /* The multiboot headers must come early in the file. This code runs before paging is on. */
    .boot : { KEEP(*(.multiboot)) *(.boot) } :boot

    . = ALIGN(4K) + KERNEL_BASE;
    .text : AT(ADDR(.text) - KERNEL_BASE) {
        kernel_text_start = .;
        *(.text .text.*)
        kernel_text_end = .;
    } :text
    .rodata : { *(.rodata .rodata.*) }
    policies : { KEEP(*(policies)) }

    . = ALIGN(4K);
    kernel_data_start = .;
    .data : AT(ADDR(.data) - KERNEL_BASE) { *(.data .data.*) } :data
    .bss : { *(.bss .bss.* COMMON) }
    kernel_end = ALIGN(4K);

    /* A note that a newer linker places first would push the multiboot headers out of reach. */
    /DISCARD/ : { *(.note .note.* .comment .eh_frame) }
}
