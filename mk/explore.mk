# The explorer and the cache model run a second build of impls/ and refs/, in which the compiler
# reports every memory access. Users' plug-ins get the same flags, read from $(SHARE)/explore.
INSTRUMENT := bench/explore/instrument/share
LIBRARIES += -ldw
EXPLORE_SHARE := $(SHARE)/explore
ARCHITECTURE_FLAGS := $(if $(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),-mcx16)
INSTRUMENTED_OBJECTS := $(patsubst %.c,$(BUILD)/instrumented/%.o,$(OBJECT_SOURCES))
INSTRUMENT_FILES := $(addprefix $(INSTRUMENT)/,common.flags $(COMPILER_FAMILY).flags)

ifeq ($(SANITIZE),)
all: $(addprefix $(EXPLORE_SHARE)/,builtins.so link.flags) $(patsubst $(INSTRUMENT)/%,$(EXPLORE_SHARE)/%, \
	$(wildcard $(addprefix $(INSTRUMENT)/,*.flags prelude.h x86_entry.s substitutes/*)))
endif

$(BUILD)/instrumented/%.o: %.c $(INSTRUMENT_FILES) $(SETTINGS)
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(ARCHITECTURE_FLAGS) $(shell cat $(INSTRUMENT_FILES)) \
		-include $(INSTRUMENT)/prelude.h -MMD -MP -c -o $@ $<

# Each __wrap_NAME that the explorer defines takes the place of NAME.
$(EXPLORE_SHARE)/link.flags: $(filter $(BUILD)/obj/bench/explore/%,$(CORE_OBJECTS))
	@mkdir -p $(@D)
	{ echo '-shared -Wl,-Bsymbolic,-z,now,-z,relro,--as-needed'; \
		nm --defined-only $^ | sed -n 's/.* [A-Z] __wrap_/-Wl,--wrap=/p'; } >$@

$(EXPLORE_SHARE)/builtins.so: $(INSTRUMENTED_OBJECTS) $(EXPLORE_SHARE)/link.flags
	$(CC) @$(EXPLORE_SHARE)/link.flags -o $@ $(INSTRUMENTED_OBJECTS) -lm

$(EXPLORE_SHARE)/%: $(INSTRUMENT)/%
	install -D -m 644 $< $@

# To explore a peer by name, its source is compiled again; a recipe is a file name and its flags.
PEER_STEMS := $(notdir $(basename $(wildcard impls/peers/*.c impls/peers/*.cpp)))
PEER_COPIES := $(patsubst impls/peers/%,$(SHARE)/peers/sources/%,$(wildcard impls/peers/*.*))
$(PEER_STEMS:%=$(SHARE)/peers/%.so): $(SHARE)/peers/%.so: | $(SHARE)/peers/%.recipe $(PEER_COPIES)

$(SHARE)/peers/%.recipe: mk/peers.mk $(SETTINGS)
	@mkdir -p $(@D)
	echo $(call quoted,$(notdir $(wildcard impls/peers/$*.c impls/peers/$*.cpp)) -D_GNU_SOURCE \
		-DNDEBUG $(PEER_INCLUDES_$(peer_library)) $(PEER_LIBRARIES_$(peer_library))) >$@

$(SHARE)/peers/sources/%: impls/peers/%
	install -D -m 644 $< $@

$(BUILD)/benchmarks/schedules: $(BUILD)/obj/benchmarks/explore/schedules.o $(CORE_OBJECTS)
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(LIBRARIES)

$(BUILD)/benchmarks/relacy_treiber: benchmarks/explore/relacy_treiber.cpp
	@scripts/setup.sh relacy
	@mkdir -p $(@D)
	$(CXX) -std=c++11 -O2 -DNDEBUG -U_FORTIFY_SOURCE -w -o $@ $<

.PHONY: bench-explore
bench-explore: all $(BUILD)/benchmarks/schedules $(BUILD)/benchmarks/relacy_treiber
	@GRAINBENCH_SHARE=$(SHARE) $(BUILD)/benchmarks/schedules benchmarks/explore/treiber_plugin.c \
		$(BUILD)/benchmarks/relacy_treiber
	@benchmarks/explore/exhaustive.sh $(BUILD)/grainbench

# The explorer's differential tests, on 50 times as many random programs.
.PHONY: test-explore-long
test-explore-long:
	+@GRAINBENCH_TEST_SCALE=50 $(SUBMAKE) run-tests ONLY="test_rc11 test_reduction test_graphs"

.PHONY: bench-cache
bench-cache: all
	@benchmarks/cache_ranking.sh $(BUILD)/grainbench
