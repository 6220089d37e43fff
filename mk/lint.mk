# make lint checks all code, tests too; make format lays the C out, or only FILES.
# clang-tidy is slow, so it looks at a file again only when that file or a header has changed.

source_files = $(sort $(shell find $(wildcard $(1)) -type f -name '$(2)'))
C_FOLDERS := boot drivers kernel lib mm tools user tests docs labs
C_SOURCES = $(call source_files,$(C_FOLDERS),*.c)
C_HEADERS = $(call source_files,$(C_FOLDERS),*.h)
PYTHON_SOURCES = $(call source_files,scripts labs,*.py) $(wildcard web/*.py)
SHELL_SOURCES = $(call source_files,scripts tests,*.sh) $(call source_files,scripts,*.bash) .ci/run

# Each file is read as it is compiled: for the kernel, for ring 3 or for the host.
TIDY_TARGET_FLAGS := --target=i686-unknown-elf -ffreestanding
TIDY_FLAGS = $(TIDY_TARGET_FLAGS)
build/lint/user/% build/lint/tests/% build/lint/docs/%: \
	TIDY_FLAGS = $(TIDY_TARGET_FLAGS) -nostdlibinc -Iuser/libc/include
build/lint/tools/% build/lint/tests/unit/% build/lint/tests/fuzz/%: TIDY_FLAGS =
build/lint/tests/host/programs/on_glibc%: TIDY_FLAGS =

.PHONY: lint lint-layout lint-tidy lint-python lint-types lint-shell format
lint:
	$(Q)scripts/setup.sh lint
	$(Q)$(MAKE) -s -k $(EVERY_CORE) lint-types lint-python lint-layout lint-shell lint-tidy \
		TIDY_STAMPS='$(C_SOURCES:%=build/lint/%.ok)'
	@echo "lint: clean"

lint-layout:
	$(Q)scripts/layout.sh check $(or $(FILES),$(C_SOURCES) $(C_HEADERS))

lint-tidy: $(TIDY_STAMPS)

build/lint/%.ok: % .clang-tidy mk/lint.mk $(if $(TIDY_STAMPS),$(C_HEADERS))
	@mkdir -p $(@D)
	$(Q)clang-tidy --quiet $< -- $(filter-out -MMD -MP,$(COMMON_CFLAGS)) $(TIDY_FLAGS) \
		> $@ 2>&1 || { cat $@; exit 1; }

lint-python:
	$(Q)$(PYTHON) -m flake8

lint-types:
	$(Q)$(PYTHON) -m mypy --strict --no-error-summary $(PYTHON_SOURCES)

lint-shell:
	$(Q)shellcheck $(SHELL_SOURCES)

format:
	$(Q)scripts/layout.sh format $(or $(FILES),$(C_SOURCES) $(C_HEADERS))
