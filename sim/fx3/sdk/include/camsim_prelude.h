/* camsim puts this before each of a firmware's files. It teaches the host's assembler the ARM instructions
 * that firmware writes in C: MRS and MSR on the CPSR, for a critical section, and MCR on the caches. */
#pragma once

#ifdef __x86_64__
/* clang-format off */

/* The compiler expects no call here, so all that one may change is saved, below the red zone. In between, the
 * operand lies at 88(%rbx). */
__asm__(".macro camsim_save\n"
        "    pushfq\n"
        "    .irp name, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11, rbx\n"
        "    push %\\name\n"
        "    .endr\n"
        "    mov %rsp, %rbx\n"
        "    sub $512, %rsp\n"
        "    and $-16, %rsp\n"
        "    fxsave (%rsp)\n"
        ".endm\n"
        ".macro camsim_restore\n"
        "    fxrstor (%rsp)\n"
        "    mov %rbx, %rsp\n"
        "    .irp name, rbx, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax\n"
        "    pop %\\name\n"
        "    .endr\n"
        "    popfq\n"
        ".endm\n");

/* The I and F bits, 0xC0, are the interrupt controller's mask. The mode is always Supervisor, 0x13. */
__asm__(".macro arm_mrs_cpsr target\n"
        "    lea -136(%rsp), %rsp\n"
        "    camsim_save\n"
        "    call CyU3PVicDisableAllInterrupts@PLT\n"
        "    mov %eax, %edi\n"
        "    not %eax\n"
        "    and $0xC0, %eax\n"
        "    or $0x13, %eax\n"
        "    mov %rax, 88(%rbx)\n"
        "    call CyU3PVicEnableInterrupts@PLT\n"
        "    camsim_restore\n"
        "    mov (%rsp), \\target\n"
        "    lea 136(%rsp), %rsp\n"
        ".endm\n"
        ".macro arm_msr_cpsr value\n"
        "    lea -136(%rsp), %rsp\n"
        "    mov \\value, (%rsp)\n"
        "    camsim_save\n"
        "    call CyU3PVicDisableAllInterrupts@PLT\n"
        "    mov 88(%rbx), %edi\n"
        "    not %edi\n"
        "    and $0x80, %edi\n"
        "    call CyU3PVicEnableInterrupts@PLT\n"
        "    camsim_restore\n"
        "    lea 136(%rsp), %rsp\n"
        ".endm\n");

/* A register's name becomes part of a macro's, which matches in either case. Any other is an error. There are
 * no caches, so their register, c7, has no effect. */
__asm__(".irp fields, c, fc, cf, cxsf, fsxc, all\n"
        ".macro arm_msr_cpsr_\\fields value\n"
        "    arm_msr_cpsr \\value\n"
        ".endm\n"
        ".endr\n"
        ".macro arm_mcr_p15_c7\n"
        ".endm\n"
        ".macro mrs target, source\n"
        "    arm_mrs_\\source \\target\n"
        ".endm\n"
        ".macro msr target, value\n"
        "    arm_msr_\\target \\value\n"
        ".endm\n"
        ".macro mcr processor, operation, value, target, rest:vararg\n"
        "    arm_mcr_\\processor\\()_\\target\n"
        ".endm\n");

/* clang-format on */
#endif
