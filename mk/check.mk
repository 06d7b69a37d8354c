# The history checker's long tests, its fuzzer and its benchmark.
HISTORIES ?= 1000000
FUZZ_SECONDS ?= 60
CHECK_INPUTS ?= $(BUILD)/check-inputs

.PHONY: test-monitors fuzz bench-check
test-monitors: $(addprefix $(BUILD)/tests/check/test_,properties shortcuts sequences jepsen_workloads)
	for test in $^; do HISTORIES=$(HISTORIES) $$test || exit; done

$(BUILD)/benchmarks/make_history: $(BUILD)/obj/benchmarks/make_history.o
	@mkdir -p $(@D)
	$(LINK) -o $@ $^

bench-check: all $(BUILD)/benchmarks/make_history
	@scripts/setup.sh timing
	benchmarks/check.sh $(BUILD)/grainbench $(BUILD)/benchmarks/make_history $(CHECK_INPUTS)

# A run for each reader, from the samples in its format.
FUZZ_SEEDS_csv := queue.csv ordered.csv map.csv
FUZZ_SEEDS_calls := calls.log limo.log
FUZZ_SEEDS_intervals := intervals.log
FUZZ_SEEDS_edn := register.edn kv.edn transactions.edn counter.edn set.edn drain.edn
FUZZ_SEEDS_json := register.json set.jsonl
FUZZ_SEEDS_jepsen := jepsen.log long_errors.log
FUZZED ?= csv calls intervals edn json jepsen

fuzz:
	@scripts/setup.sh build clang
	+@$(SUBMAKE) BUILD=$(BUILD)/fuzz CC=clang SANITIZE=fuzzer-no-link,address,undefined \
		$(FUZZED:%=fuzz/%)

fuzz/%: $(BUILD)/fuzz_readers FORCE
	@mkdir -p $(BUILD)/corpus/$*
	cp $(addprefix tests/check/samples/,$(FUZZ_SEEDS_$*)) $(BUILD)/corpus/$*
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=20 -verbosity=0 -print_final_stats=1 \
		-artifact_prefix=$(BUILD)/ $(BUILD)/corpus/$*

FUZZ_SOURCES = tests/check/fuzz_readers.c bench/catalogue/registry.c bench/report/timeline.c \
	bench/report/escape.c $(call sources_under,bench/base bench/types bench/history bench/check refs)
$(BUILD)/fuzz_readers: $(patsubst %.c,$(BUILD)/obj/%.o,$(FUZZ_SOURCES))
	$(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBRARIES)

# PUBLISHED holds other tools' histories, and a verdicts.tsv of each one's path and verdict.
# Other checkers call a run in which nothing succeeded linearizable.
.PHONY: test-published
test-published: all
	@test -f "$(PUBLISHED)/verdicts.tsv" || { echo "set PUBLISHED to a folder with verdicts.tsv"; exit 2; }
	cd "$(PUBLISHED)" && cut -f1 verdicts.tsv | xargs -d '\n' $(abspath $(BUILD))/grainbench check | \
		sed -e '/: inconclusive/{N;/No call succeeded/s/: inconclusive.*/: linearizable/}' \
			-e '/^ /d; s/: not /\tnot-/; s/: /\t/' | diff - verdicts.tsv
