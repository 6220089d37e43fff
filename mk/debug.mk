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
