# The ways into the runtime from rewritten assembly; see x86_mailbox.h. They keep every register.

        .att_syntax
        .bss
        .balign 16
        .globl gb_x86_mailbox
        .protected gb_x86_mailbox
gb_x86_mailbox:
        .zero 80

        .macro save_sse
        and $-16, %rsp
        sub $256, %rsp
        .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        movaps %xmm\n, \n*16(%rsp)
        .endr
        .endm

        .macro restore_sse
        .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        movaps \n*16(%rsp), %xmm\n
        .endr
        .endm

        # The x87, SSE, AVX and AVX-512 registers. xrstor needs a header of zeros.
        .macro choose_extended
        mov $0xe7, %eax
        xor %edx, %edx
        .endm

        .macro save_extended
        and $-64, %rsp
        sub $2688, %rsp
        .irp n, 0, 1, 2, 3, 4, 5, 6, 7
        movq $0, 512+\n*8(%rsp)
        .endr
        choose_extended
        xsave (%rsp)
        emms
        .endm

        .macro restore_extended
        choose_extended
        xrstor (%rsp)
        .endm

        .macro entry name, save, restore
        .text
        .globl \name
        .hidden \name
        .type \name, @function
\name:
        .cfi_startproc
        push %rbp
        .cfi_def_cfa_offset 16
        .cfi_offset %rbp, -16
        mov %rsp, %rbp
        .cfi_def_cfa_register %rbp
        pushfq
        .irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
        push %\register
        .endr
        \save
        lea gb_x86_mailbox(%rip), %rdi
        mov 8(%rbp), %rsi
        lea -80(%rbp), %rdx
        call *gb_x86_request@GOTPCREL(%rip)
        \restore
        lea -80(%rbp), %rsp
        .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
        pop %\register
        .endr
        popfq
        pop %rbp
        .cfi_def_cfa %rsp, 8
        ret
        .cfi_endproc
        .size \name, . - \name
        .endm

        entry gb_x86_enter, save_sse, restore_sse
        entry gb_x86_enter_extended, save_extended, restore_extended

        .section .note.GNU-stack, "", @progbits
