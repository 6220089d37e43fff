# make debug: stop gdb in the fault handler.
#   make debug FAULT=3 ARGS='replay --policy lru 1 2 3 1 4'
#   make debug FAULT=20 ARGS='run --frames 16 sort'

FAULT ?= 7
ARGS ?= replay --policy clock --frames 3 7 0 1 2 0 3 0 4 2 3

.PHONY: debug
debug:
	$(Q)scripts/setup.sh debug
	$(Q)$(PYTHON) pagelab debug $(if $(FAULT),--fault $(FAULT)) $(ARGS)

test-build: debug-build

# NASM's debug information is wrong for a file with code in two sections, and gdb would say so at
# every backtrace from kernel_main.
build/debug/boot/entry.o build/release/boot/entry.o: boot/entry.asm mk/debug.mk
	@mkdir -p $(@D)
	$(Q)$(NASM) -f elf32 $< -o $@
