# Compilers and the flags that every part shares.
#   CROSS=i686-elf-   that GCC; CROSS=auto goes back to the host's, or one that set-up finds
#   LLVM=1            clang and lld; LLVM=0 goes back to GCC
#   WERROR=1          warnings are errors (CI only: a newer compiler must not stop a student)
#   V=1               show the commands

# The choice of CROSS and LLVM holds until another is made, also when ./pagelab rebuilds.
BUILT_CROSS := auto
BUILT_LLVM :=
-include build/toolchain.mk
CROSS ?= $(BUILT_CROSS)
LLVM ?= $(BUILT_LLVM)
override LLVM := $(filter-out 0,$(LLVM))
export CROSS LLVM

# Objects of two toolchains must not meet in one link. make starts again after this rule.
ifneq ($(CROSS)/$(LLVM),$(BUILT_CROSS)/$(BUILT_LLVM))
.PHONY: changed-toolchain
build/toolchain.mk: changed-toolchain
	@rm -rf build/release build/debug build/user && mkdir -p build
	@printf '%s\n' 'BUILT_CROSS := $(CROSS)' 'BUILT_LLVM := $(LLVM)' > $@
endif

ifdef LLVM
TARGET_CC := clang --target=i686-unknown-elf
TARGET_LD := ld.lld
TARGET_NM := llvm-nm
TARGET_OBJCOPY := llvm-objcopy
TARGET_AR := llvm-ar
else
FIND_CROSS := CROSS=auto sh scripts/setup.sh --cross
TOOL_PREFIX := $(if $(filter auto,$(CROSS)),$(shell $(FIND_CROSS)),$(CROSS))
TARGET_CC := $(TOOL_PREFIX)gcc
TARGET_LD := $(TOOL_PREFIX)ld
TARGET_NM := $(TOOL_PREFIX)nm
TARGET_OBJCOPY := $(TOOL_PREFIX)objcopy
TARGET_AR := $(TOOL_PREFIX)ar
endif
HOST_CC ?= cc
NASM ?= nasm

# Debian's python3-* packages belong to /usr/bin/python3, which may not be first on PATH.
# That of macOS is too old.
PYTHON ?= $(firstword $(if $(wildcard /System/Library),,$(wildcard /usr/bin/python3)) python3)

Q := $(if $(V),,@)
# Begins a compiler's command, and names its file unless make was told to be silent.
PROGRESS ?= $(if $(findstring s,$(firstword -$(MAKEFLAGS))),,1)
COMPILING = $(if $(PROGRESS),$(info compiling $<))$(Q)

COMMON_CFLAGS := -std=gnu17 -g -I. -MMD -MP -Wall -Wextra -Wshadow -Wstrict-prototypes \
	-Wmissing-prototypes $(if $(WERROR),-Werror)
TARGET_CFLAGS := $(COMMON_CFLAGS) -m32 -march=i686 -ffreestanding -fno-pie -fno-stack-protector \
	-fno-omit-frame-pointer -fno-asynchronous-unwind-tables -fno-strict-aliasing \
	-fcf-protection=none -U_FORTIFY_SOURCE -include lib/integer_types.h
HOST_CFLAGS := $(COMMON_CFLAGS) -O2 -fno-strict-aliasing
SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all

POLICY_SOURCES := $(sort $(wildcard mm/policy/*.c))

# Objects for the host: build/host/obj/ for the tools, build/host/asan/ for tests.
build/host/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILING)$(HOST_CC) $(HOST_CFLAGS) -c $< -o $@

build/host/asan/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILING)$(HOST_CC) $(HOST_CFLAGS) $(SANITIZE) -c $< -o $@
