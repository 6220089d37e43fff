# `pagelab lab grade` links a student's files with the other objects of a build without LTO.
#   LAB_FILES   the sources that will be the student's, and need not compile here

.PHONY: lab-objects
lab-objects: $(filter-out $(LAB_FILES:%.c=build/release/%.o),$(call kernel_objects,release))

# For a lab that is the program in user/$(LAB_PROGRAM)/. The library comes ready built.
build/release/program: $(patsubst %.c,build/user/obj/%.o,$(wildcard user/$(LAB_PROGRAM)/*.c))
	@mkdir -p $(@D)
	$(Q)$(TARGET_LD) $(USER_LDFLAGS) $^ build/user/crt0.o build/user/libc.a -o $@
