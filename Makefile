# `make` builds build/grainbench. Every other target lives in a fragment under mk/.
BUILD ?= build
CFLAGS ?= -O2 -g
# A sanitizer list such as address,undefined; give each its own BUILD.
SANITIZE ?=

# CI makes warnings errors. A newer compiler's new warning must not stop a user's build.
WERROR ?=
COMPILER_FAMILY := $(if $(findstring clang,$(shell $(CC) --version 2>/dev/null)),clang,gcc)
# -Wno-psabi: gcc notes each wide vector that an inline function takes.
WARNINGS := -Wall -Wextra -Wconversion -Wno-psabi $(WERROR)
# Integer constants are written as enumerators, which newer clang will not mix with a double.
WARNINGS += $(if $(filter clang,$(COMPILER_FAMILY)),-Wno-enum-float-conversion)
LIBRARIES := -lhwloc -lpfm -ljansson -lm -ldl -pthread
SANITIZER_FLAGS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all)
LANGUAGE := -std=c11 -D_GNU_SOURCE -pthread -Ibench/include -I.
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) $(CFLAGS) $(SANITIZER_FLAGS) $(LDFLAGS) -Wl,--dynamic-list=mk/exports.list

# Files the binary needs at run time; `make install` copies this folder whole.
SHARE := $(BUILD)/share

# For targets that install packages first. It uses every CPU unless -j was given.
SUBMAKE = $(MAKE) -s --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

# Objects depend on this record of how they were compiled.
SETTINGS := $(BUILD)/settings
SETTINGS_NOW := $(strip $(foreach name,CC CPPFLAGS CFLAGS LDFLAGS SANITIZE WERROR,$(name)=$($(name))))
NEEDED_PACKAGES := build
quoted = '$(subst ','\'',$(1))'

sources_under = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
OBJECT_SOURCES := $(filter-out impls/peers/%,$(call sources_under,impls refs))
HARNESS_SOURCES := $(filter-out bench/cli/%,$(call sources_under,bench))
CLI_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(call sources_under,bench/cli))
CORE_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(HARNESS_SOURCES) $(OBJECT_SOURCES))

.PHONY: all clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:
all: $(BUILD)/grainbench $(patsubst bench/%,$(SHARE)/%,$(wildcard bench/include/*.h))

$(BUILD)/grainbench: $(CLI_OBJECTS) $(CORE_OBJECTS) mk/exports.list
	$(LINK) -o $@ $(filter %.o,$^) $(LIBRARIES)

# Only the harness sees the harness: impls/ and refs/ are compiled without -Ibench.
$(BUILD)/obj/bench/%.o $(BUILD)/obj/tests/%.o $(BUILD)/obj/benchmarks/%.o: LANGUAGE += -Ibench
$(BUILD)/obj/%.o: %.c $(SETTINGS)
	@mkdir -p $(@D)
	$(COMPILE) $(SANITIZER_FLAGS) -c -o $@ $<

$(SHARE)/include/%: bench/include/%
	install -D -m 644 $< $@

ifneq ($(SETTINGS_NOW),$(file <$(SETTINGS)))
$(SETTINGS): FORCE
endif
$(SETTINGS):
	@scripts/setup.sh --check $(NEEDED_PACKAGES)
	@mkdir -p $(@D)
	@printf %s $(call quoted,$(SETTINGS_NOW)) >$@

clean:
	rm -rf $(BUILD) $(addprefix $(BUILD)-,asan tsan compilers aarch64 lint)

include $(sort $(wildcard mk/*.mk))

DEPENDENCY_FILES := $(shell find $(BUILD) -name '*.d' 2>/dev/null)
$(DEPENDENCY_FILES:.d=.o): $(SETTINGS)
-include $(DEPENDENCY_FILES)
