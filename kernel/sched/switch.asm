; void context_switch(uint32_t *save_esp, uint32_t load_esp)
; Saves a struct context (thread.c) on this stack and resumes from the one on the other.

section .text
global context_switch
context_switch:
    mov eax, [esp + 4]
    mov edx, [esp + 8]
    push ebp
    push ebx
    push esi
    push edi
    push fs
    push gs
    mov [eax], esp
    mov esp, edx
    pop gs
    pop fs
    pop edi
    pop esi
    pop ebx
    pop ebp
    ret
