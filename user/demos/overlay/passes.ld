/* OVERLAY links both passes for one address, and stores them one after the other in the image. */
SECTIONS
{
    .directory 0 : { *(.directory) }

    overlay_area = 0x20000000;
    OVERLAY 0x20000000 : AT(4096)
    {
        .pass0 { *(.pass0) *(.pass0.end) }
        .pass1 { *(.pass1) *(.pass1.end) }
    }
    pass0_offset = LOADADDR(.pass0);
    pass1_offset = LOADADDR(.pass1);

    /DISCARD/ : { *(.note .note.* .comment .eh_frame) }
}
