MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 32K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}

ENTRY(on_reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
  /* QEMU loads this section and clears the next, so there is no start-up copy. */
  .data : { *(.data*) } > RAM
  .bss : { *(.bss*) } > RAM
  stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
