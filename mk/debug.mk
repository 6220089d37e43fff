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

# replay for stepping. It has no clock, so its speed changes no answer.
REPLAY_SOURCES := $(wildcard user/replay.c user/replay/*.c)
debug-build: build/debug/replay

build/debug/replay: $(REPLAY_SOURCES:%.c=build/debug/user/%.o) build/user/crt0.o build/user/libc.a
	$(Q)$(TARGET_LD) $(USER_LDFLAGS) $^ -o $@

build/debug/user/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILING)$(TARGET_CC) $(USER_CFLAGS) -O0 -c $< -o $@

# A struct fault is filled in step by step. Until then a student should see zeros in it, and not the
# fault before. Only there: elsewhere this would hide the very bugs that gdb is asked about.
ZEROED := -ftrivial-auto-var-init=zero
build/debug/kernel/user_trap.o build/debug/mm/map/user.o: DEBUG_EXTRA = \
	$(shell $(TARGET_CC) $(ZEROED) -E - </dev/null >/dev/null 2>&1 && echo $(ZEROED))
