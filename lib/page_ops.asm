; See page_ops.h. The SSE forms move 16 bytes at a time and are unrolled, so a page costs 512
; instructions to copy and 256 to clear. They borrow XMM0 from the program and put it back.

PAGE_SIZE equ 4096

section .bss align=16
saved_xmm0: resb 16
global page_ops_use_sse
page_ops_use_sse: resb 1

section .text
global page_copy
page_copy:                              ; to EAX, from EDX
    cmp byte [page_ops_use_sse], 0
    jne .sse
    xchg edi, eax
    xchg esi, edx
    mov ecx, PAGE_SIZE / 4
    rep movsd
    mov edi, eax
    mov esi, edx
    ret
.sse:
    movaps [saved_xmm0], xmm0
%assign offset 0
%rep PAGE_SIZE / 16
    movaps xmm0, [edx + offset]
    movaps [eax + offset], xmm0
%assign offset offset + 16
%endrep
    movaps xmm0, [saved_xmm0]
    ret

global page_clear
page_clear:                             ; at EAX
    cmp byte [page_ops_use_sse], 0
    jne .sse
    mov edx, edi
    mov edi, eax
    xor eax, eax
    mov ecx, PAGE_SIZE / 4
    rep stosd
    mov edi, edx
    ret
.sse:
    movaps [saved_xmm0], xmm0
    xorps xmm0, xmm0
%assign offset 0
%rep PAGE_SIZE / 16
    movaps [eax + offset], xmm0
%assign offset offset + 16
%endrep
    movaps xmm0, [saved_xmm0]
    ret
