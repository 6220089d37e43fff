# Each file in mk/ holds the rules for one part. All output goes to build/.
# Paths are relative throughout, so that the checkout's own path may hold spaces.

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:

.PHONY: all clean
all:

include mk/toolchain.mk
include $(filter-out mk/toolchain.mk,$(sort $(wildcard mk/*.mk)))

clean:
	rm -rf build

-include $(shell find build -name '*.d' 2>/dev/null)
