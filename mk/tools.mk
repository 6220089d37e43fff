# Host programs that read and analyze traces. The tests also run them under the sanitizers.

READER_SOURCES := $(sort $(wildcard tools/reader/*.c))
ANALYZE_PARTS := analyze distances working_set

all: build/host/trace build/host/analyze
test-build: build/host/asan/trace

# Optimised as a whole, if the linker can do that, its many small parts cost nothing on a long trace.
BUILD_READER = $(HOST_CC) $(filter-out -MMD -MP,$(HOST_CFLAGS)) $(READER_SOURCES) -o $@
build/host/trace: $(READER_SOURCES) $(wildcard tools/reader/*.h) lib/base.h lib/abi.h lib/scene.h
	@mkdir -p $(@D)
	$(Q)$(BUILD_READER) -flto -DLINK_TIME_OPTIMISED 2> /dev/null || $(BUILD_READER)

build/host/asan/trace: $(READER_SOURCES:%.c=build/host/asan/%.o)
	$(Q)$(HOST_CC) $(SANITIZE) $^ -o $@

build/host/analyze: $(ANALYZE_PARTS:%=build/host/obj/tools/%.o) build/host/obj/lib/scene.o
	$(Q)$(HOST_CC) $^ -o $@
