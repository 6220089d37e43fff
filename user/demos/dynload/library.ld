PHDRS { all PT_LOAD FLAGS(5); }  /* read, execute */

/* The first page has the exports and what the routines share. */
SECTIONS
{
    .exports 0 : { *(.exports) *(.rodata .rodata.*) *(.text.__x86.*) } :all
    .got : { *(.got .got.plt) }
    .text : { *(.text .text.*) }

    /DISCARD/ : { *(.note .note.* .comment .eh_frame) }
}
