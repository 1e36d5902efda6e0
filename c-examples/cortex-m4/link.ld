/* QEMU's mps2-an386 board, cut down to a small part: the link fails if the firmware needs more. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 512K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 160000
}

STACK_BYTES = 12K;
ENTRY(reset)

SECTIONS {
    .text : {
        KEEP(*(.vectors))
        *(.text .text.*)
    } > FLASH
    .rodata : { *(.rodata .rodata.*) } > FLASH

    /* The stack comes first, so that an overflow leaves the RAM and faults, and spoils no data. */
    .stack (NOLOAD) : {
        stack_bottom = .;
        . += STACK_BYTES;
        stack_top = .;
    } > RAM
    .bss (NOLOAD) : ALIGN(4) {
        bss_start = .;
        *(.bss .bss.* COMMON)
        bss_end = ALIGN(4);
    } > RAM
    .data : { *(.data .data.*) } > RAM AT > FLASH

    /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}

ASSERT(SIZEOF(.data) == 0, "board.c does not copy initialised data to RAM")
