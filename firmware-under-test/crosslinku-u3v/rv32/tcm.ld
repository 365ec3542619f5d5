/* Code, data and stack all lie in the TCM, which the bitstream fills. The link fails if they do not fit. */
ENTRY(_start)

MEMORY { tcm (rwx) : ORIGIN = 0, LENGTH = 192K }

SECTIONS {
    .text : { KEEP(*(.text.start)) *(.text*) *(.rodata*) *(.srodata*) } > tcm
    .data : { *(.data*) *(.sdata*) } > tcm
    .bss (NOLOAD) : ALIGN(4) { __bss_start = .; *(.sbss*) *(.bss*) *(COMMON) . = ALIGN(4); __bss_end = .; } > tcm
    .stack (NOLOAD) : ALIGN(16) { . += 8K; __stack_top = .; } > tcm
}
