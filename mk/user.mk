# Programs for ring 3, and their C library. A program is one file, or one folder user/NAME/.
#   build/user/elf/NAME     with debug information, for gdb
#   build/user/bin/NAME     without, for the boot archive; symbols stay, for crash messages
#   build/user/tests/NAME   the guest tests
#   build/user/cflags, ldflags, crt0.o, libc.a    to build a student's file, from this folder:
#       cc @build/user/cflags -c mine.c && ld @build/user/ldflags mine.o build/user/libc.a

# Our headers and the compiler's own, such as stdarg.h, wherever it is installed; not the host's.
USER_INCLUDES := -Iuser/libc/include $(if $(LLVM),-nostdlibinc,-nostdinc -iwithprefix include)
USER_CFLAGS := $(TARGET_CFLAGS) $(USER_INCLUDES) -O2 -ffunction-sections -fdata-sections
USER_LDFLAGS := -m elf_i386 -static -T user/user.ld --gc-sections -z max-page-size=4096 \
	-z noexecstack
USER_RUNTIME := build/user/crt0.o build/user/libc.a user/user.ld

# Not optimised, so that every access in the source is made. Hosted, so that main may just end.
STUDENT_CFLAGS := -std=gnu17 -g -O0 -Wall -Werror=implicit-function-declaration -m32 -march=i686 \
	-fno-pie -fno-stack-protector -fno-asynchronous-unwind-tables -fcf-protection=none \
	-U_FORTIFY_SOURCE -include lib/integer_types.h $(USER_INCLUDES) -I.
# A student's own `format` or `write` must neither clash with the library's nor stand in for it.
# GCC can make every name but main local; with clang the first definition wins.
STUDENT_CFLAGS += $(if $(LLVM),,-fwhole-program)
STUDENT_LDFLAGS := $(USER_LDFLAGS) -z muldefs build/user/crt0.o

user_objects = $(patsubst %.c,build/user/obj/%.o,$(1))

# What programs share goes into the library too; each links only the parts that it calls.
LIBC_SOURCES := $(filter-out %/crt0.c,$(wildcard user/libc/*.c user/workloads/common/*.c)) \
	$(wildcard $(addprefix lib/,string.c format.c divide.c bitmap.c heap.c heap_*.c))
USER_FILES := $(wildcard user/*.c user/workloads/*.c user/demos/*.c)
USER_FOLDERS := $(filter-out user/libc/ user/workloads/ user/demos/, \
	$(sort $(dir $(wildcard user/*/*.c))))
USER_PROGRAMS := $(sort $(basename $(notdir $(USER_FILES) $(USER_FOLDERS:/=))))
GUEST_FILES := $(wildcard tests/guest/*.c)
GUEST_TESTS := $(basename $(notdir $(GUEST_FILES)))

.PHONY: user guest-tests
all: user guest-tests
user: $(USER_PROGRAMS:%=build/user/bin/%) $(USER_PROGRAMS:%=build/user/elf/%) $(USER_RUNTIME) \
	build/user/cflags build/user/ldflags
guest-tests: $(GUEST_TESTS:%=build/user/tests/%) build/user/tests/linux/init

build/user/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILING)$(TARGET_CC) $(USER_CFLAGS) -c $< -o $@

# Tests build faster this way, and do more nearly what their source says.
build/user/obj/tests/%.o: USER_CFLAGS += -Og

build/user/crt0.o: build/user/obj/user/libc/crt0.o
	$(Q)cp $< $@

build/user/libc.a: $(call user_objects,$(LIBC_SOURCES))
	$(Q)rm -f $@ && $(TARGET_AR) rcs $@ $^

build/user/cflags: mk/user.mk
	@mkdir -p $(@D)
	$(Q)echo $(STUDENT_CFLAGS) > $@

build/user/ldflags: mk/user.mk
	@mkdir -p $(@D)
	$(Q)echo $(STUDENT_LDFLAGS) > $@

# $(call user_program,OUTPUT,SOURCES). Another file of mk/ may add objects as prerequisites.
define user_program
$(1): $(call user_objects,$(2)) $(USER_RUNTIME)
	@mkdir -p $$(@D)
	$$(Q)$$(TARGET_LD) $$(USER_LDFLAGS) $$(filter %.o,$$^) $$(filter %.a,$$^) -o $$@
endef

$(foreach file,$(USER_FILES), \
	$(eval $(call user_program,build/user/elf/$(basename $(notdir $(file))),$(file))))
$(foreach folder,$(USER_FOLDERS), \
	$(eval $(call user_program,build/user/elf/$(notdir $(folder:/=)),$(wildcard $(folder)*.c))))
$(foreach name,$(GUEST_TESTS), \
	$(eval $(call user_program,build/user/tests/$(name), \
		tests/guest/$(name).c $(wildcard tests/guest/common/*.c))))
$(eval $(call user_program,build/user/tests/linux/init,tests/guest/linux/init.c))

build/user/bin/%: build/user/elf/%
	@mkdir -p $(@D)
	$(Q)$(TARGET_OBJCOPY) --strip-debug $< $@
