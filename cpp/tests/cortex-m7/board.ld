MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = flash_size
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}

ENTRY(on_reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH
  /* QEMU loads this section and clears the next, so there is no start-up copy. */
  .data : { *(.data*) } > RAM
  .bss : { *(.bss*) } > RAM
  stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
