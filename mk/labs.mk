# `pagelab lab grade` links a student's files with the other objects of a build without LTO.
#   LAB_FILES   the sources that will be the student's, and need not compile here

.PHONY: lab-objects
lab-objects: $(filter-out $(LAB_FILES:%.c=build/release/%.o),$(call kernel_objects,release))
