; void context_switch(uint32_t *save_esp, uint32_t load_esp), with the arguments in EAX and EDX
; Saves a struct context (thread.c) on this stack and resumes from the one on the other.

section .text
global context_switch
context_switch:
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
