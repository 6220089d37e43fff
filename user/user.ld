/* A program's layout. Text, data and bss each start a page, so that every page is of one kind. */
ENTRY(_start)

PHDRS
{
    text PT_LOAD FLAGS(5);       /* read, execute */
    data PT_LOAD FLAGS(6);       /* read, write */
    stack 0x6474e551 FLAGS(6);   /* PT_GNU_STACK: without it Linux makes all memory executable */
}

SECTIONS
{
    . = 0x08048000;
    .text : { *(.text .text.*) } :text
    .rodata : {
        *(.rodata .rodata.*)
        . = ALIGN(4);
        init_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
        KEEP(*(.init_array))
        init_array_end = .;
    } :text
    PROVIDE(etext = .);

    . = ALIGN(4096);
    .data : {
        *(.data .data.* .got .got.plt)
        PROVIDE(edata = .);
        . = ALIGN(4096);
    } :data
    .bss : { *(.bss .bss.* COMMON) } :data
    PROVIDE(end = .);

    /DISCARD/ : { *(.note .note.* .comment .eh_frame) }
}
