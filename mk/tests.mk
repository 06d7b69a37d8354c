# cmocka programs are tests/**/test_*.c; command-line tests are tests/**/test_*.sh.
# ONLY="word..." keeps the tests whose path contains one of the words, and SKIP drops them.
ALL_TESTS := $(sort $(shell find tests -name 'test_*.c' -o -name 'test_*.sh'))
tests_with = $(sort $(foreach word,$(1),$(foreach path,$(ALL_TESTS),$(if $(findstring $(word),$(path)),$(path)))))
TESTS := $(filter-out $(call tests_with,$(SKIP)),$(call tests_with,$(or $(ONLY),tests/)))
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(filter %.c,$(TESTS)))
TEST_SUPPORT := $(patsubst %.c,$(BUILD)/obj/%.o,$(call sources_under,tests/support))

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(TEST_SUPPORT) $(CORE_OBJECTS)
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ -lcmocka $(LIBRARIES)

.PHONY: test run-tests test-slow
test:
	@scripts/setup.sh build run test
	+@$(SUBMAKE) run-tests

run-tests: all $(TEST_PROGRAMS)
	@tests/run.sh $(BUILD) $(TEST_PROGRAMS) $(filter %.sh,$(TESTS))

# Checks that take too long for `make test` are tests/**/slow_*.sh. ONLY chooses among them too.
SLOW_TESTS := $(foreach path,$(sort $(shell find tests -name 'slow_*.sh')), \
	$(if $(strip $(foreach word,$(or $(ONLY),tests/),$(findstring $(word),$(path)))),$(path)))
test-slow: all
	@scripts/setup.sh build run test peers clang
	@TEST_JOBS=1 tests/run.sh $(BUILD) $(SLOW_TESTS)
