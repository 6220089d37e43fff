# What the programs in user/demos/ need beyond the one rule of mk/user.mk.

DEMO_OBJECTS := build/user/obj/user/demos
DEMO_PROGRAMS := $(patsubst user/demos/%.c,build/user/elf/%,$(wildcard user/demos/*.c))

$(DEMO_PROGRAMS): $(DEMO_OBJECTS)/common/demo.o
build/user/elf/placement: $(DEMO_OBJECTS)/placement/trial.o
build/user/elf/pager: $(DEMO_OBJECTS)/pager/server.o

# Code that a program loads for itself is linked apart, by its own script, into a flat image.
build/user/demos/%.bin: $(DEMO_OBJECTS)/%.o user/demos/%.ld
	@mkdir -p $(@D)
	$(Q)$(TARGET_LD) -m elf_i386 -e 0 -z noexecstack -T user/demos/$*.ld $< -o $(@:.bin=.elf)
	$(Q)$(TARGET_OBJCOPY) -O binary $(@:.bin=.elf) $@

$(DEMO_OBJECTS)/overlay.o: build/user/demos/overlay/passes.bin
$(DEMO_OBJECTS)/dynload.o: build/user/demos/dynload/library.bin
$(DEMO_OBJECTS)/dynload/library.o: USER_CFLAGS += -fPIC
