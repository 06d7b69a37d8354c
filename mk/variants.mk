# The same sources under sanitizers, other compilers and another processor, each in its own folder.
# Each runs a slice of the tests, and is built without the debugging information that costs most.
.PHONY: sanitize sanitize-address sanitize-thread test-compilers test-clang cross run-emulated-tests

# gcc's warnings are unreliable under a sanitizer, so they are not errors here.
SANITIZED = $(SUBMAKE) CFLAGS="-Og -g1" WERROR=
# The explorer switches stacks and stands in for ThreadSanitizer, so sanitizer builds lack it.
NEEDS_EXPLORER := explore cache claims
READERS_OF_INPUT := check/test_command check/test_jepsen.sh replicated/test_check \
	report/test_compare report/test_merge

sanitize:
	+@$(SUBMAKE) sanitize-address
	+@$(SUBMAKE) sanitize-thread

sanitize-address:
	@scripts/setup.sh build run test
	+@$(SANITIZED) BUILD=$(BUILD)-asan SANITIZE=address,undefined run-tests \
		ONLY=".c $(READERS_OF_INPUT) measure/test_sweep.sh" SKIP="$(NEEDS_EXPLORER) test_programs"
	$(BUILD)-asan/grainbench refine --mode sequential,stress --budget 15 -o $(BUILD)-asan/results

sanitize-thread: export TSAN_OPTIONS += halt_on_error=1
sanitize-thread:
	@scripts/setup.sh build run test
	+@$(SANITIZED) BUILD=$(BUILD)-tsan SANITIZE=thread run-tests \
		ONLY="tests/impls/ tests/papers/" SKIP="$(NEEDS_EXPLORER) .sh test_large_keyed"
	$(BUILD)-tsan/grainbench refine --mode stress --budget 20 -o $(BUILD)-tsan/results

# Debian's oldest and newest gcc and clang, except the one that `make test` uses.
COMPILER_TESTS := $(addprefix explore/test_,litmus x86_order assembly exhaustive faulty unseen) \
	impls/test_scenarios papers/test_conservation check/test_jepsen.sh
version_of = "$$(echo __VERSION__ | $(1) -E -P -)"

test-clang: test-compilers
test-compilers:
	@scripts/setup.sh build run test compilers
	+@for compiler in $$(echo gcc-OLDEST gcc-NEWEST clang-OLDEST clang-NEWEST | scripts/versions.sh); do \
		[ $(call version_of,$$compiler) = $(call version_of,$(CC)) ] || \
			$(SUBMAKE) test-with-$$compiler || exit; \
	done

test-with-%: FORCE
	@echo "With $*:"
	+@$(SUBMAKE) BUILD=$(BUILD)-compilers/$* CC=$* CXX=$(subst gcc,g++,$(subst clang,clang++,$*)) \
		CFLAGS=-O2 WERROR=-Werror ONLY="$(or $(ONLY),$(COMPILER_TESTS))" run-tests

# aarch64 under qemu-user. The folder holds Debian's arm64 libraries, the build, and for each program
# a script that emulates it, so the machine needs neither multiarch nor binfmt_misc.
CROSS := $(BUILD)-aarch64
CROSS_ROOT = $(abspath $(CROSS))/root
CROSS_LIBRARIES := libhwloc-dev libpfm4-dev libjansson-dev libdw-dev libcmocka-dev libatomic1 libstdc++6
CROSS_TESTS := $(addprefix explore/test_,litmus exhaustive faulty real_code unseen)

cross:
	@scripts/setup.sh test cross
	@test -d $(CROSS)/root || scripts/unpack.sh --architecture arm64 $(CROSS)/root $(CROSS_LIBRARIES)
	+@$(SUBMAKE) CROSS=$(CROSS) BUILD=$(CROSS)/build CC=aarch64-linux-gnu-gcc CXX=aarch64-linux-gnu-g++ \
		CFLAGS=-O2 CPPFLAGS=--sysroot=$(CROSS_ROOT) LDFLAGS=--sysroot=$(CROSS_ROOT) \
		ONLY="$(or $(ONLY),$(CROSS_TESTS))" run-emulated-tests

EMULATED_TESTS = $(TEST_PROGRAMS:$(BUILD)/%=$(CROSS)/emulated/%)
run-emulated-tests: all $(CROSS)/emulated/grainbench $(EMULATED_TESTS)
	@ln -sfnr $(SHARE) $(CROSS)/emulated/share
	@ln -sf "$$(command -v aarch64-linux-gnu-objdump)" $(CROSS)/emulated/objdump
	@PATH="$(abspath $(CROSS))/emulated:$$PATH" tests/run.sh $(CROSS)/emulated $(EMULATED_TESTS) $(filter %.sh,$(TESTS))

# The default processor signs return addresses, which is slow to emulate.
$(CROSS)/emulated/%: $(BUILD)/%
	printf '#!/bin/sh\nexec qemu-aarch64 -cpu neoverse-n1 -L "%s" "%s" "$$@"\n' $(CROSS_ROOT) $(abspath $<) | \
		install -D /dev/stdin $@
