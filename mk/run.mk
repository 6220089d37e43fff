# make run: install what is missing, build, and boot through GRUB into the tour and the shell.

# Only x86 hosts have GRUB for PCs among their packages.
BOOT ?= $(if $(filter x86_64 amd64 i%86,$(shell uname -m)),grub,direct)

.PHONY: run
run:
	$(Q)scripts/setup.sh run
	$(Q)$(PYTHON) pagelab shell --tour --boot $(BOOT)

# How the command compiles and links a student's file.
all: build/user/toolchain
build/user/toolchain: mk/toolchain.mk
	@mkdir -p $(@D)
	$(Q)printf '%s\n' '$(TARGET_CC)' '$(TARGET_LD)' > $@

# The shell and the tour read the kernel's table of settings, and share their view of the kernel.
build/user/elf/shell build/user/elf/tour: $(addprefix build/user/obj/,lib/settings.o lib/json.o)
build/user/elf/tour: build/user/obj/user/shell/system.o
