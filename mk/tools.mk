# Host programs that read and analyze traces. The tests also run them under the sanitizers.

TRACE_PARTS := trace addresses detect lines numbering page_string preamble reply tokens
ANALYZE_PARTS := analyze distances working_set

all: build/host/trace build/host/analyze
test-build: build/host/asan/trace

build/host/trace: $(TRACE_PARTS:%=build/host/obj/tools/%.o)
	$(Q)$(HOST_CC) $^ -o $@

build/host/asan/trace: $(TRACE_PARTS:%=build/host/asan/tools/%.o)
	$(Q)$(HOST_CC) $(SANITIZE) $^ -o $@

build/host/analyze: $(ANALYZE_PARTS:%=build/host/obj/tools/%.o)
	$(Q)$(HOST_CC) $^ -o $@
