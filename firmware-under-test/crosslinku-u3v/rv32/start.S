/* Start-up and the trap entry on the RV32 itself. camsim does their job when it runs the firmware. */
#define MSTATUS_MIE 0x8
#define MIE_MEIE    0x800

    .section .text.start
    .global _start
_start:
    la sp, __stack_top
    la a0, __bss_start
    la a1, __bss_end
1:  bgeu a0, a1, 2f
    sw zero, 0(a0)
    addi a0, a0, 4
    j 1b
2:  la t0, trap
    csrw mtvec, t0
    li t0, MIE_MEIE
    csrw mie, t0
    call main
3:  wfi
    j 3b

    .macro each_saved_register operation
    .set offset, 0
    .irp register, ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
    \operation \register, offset(sp)
    .set offset, offset + 4
    .endr
    .endm

    .text
    .balign 4
trap:
    addi sp, sp, -64
    each_saved_register sw
    call interrupt_handler
    each_saved_register lw
    addi sp, sp, 64
    mret

    .global cpu_enable_interrupts, cpu_disable_interrupts, cpu_wait_for_interrupt
cpu_enable_interrupts:
    csrsi mstatus, MSTATUS_MIE
    ret
cpu_disable_interrupts:
    csrci mstatus, MSTATUS_MIE
    ret
cpu_wait_for_interrupt:
    wfi
    ret
