#!/usr/bin/env bash
# The options, exit statuses and files of `refine`.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"
stack=$SOURCE_ROOT/tests/refine/plugins/stack.c
quick=(--mode sequential --budget 0.02)

refused() {
    expect 2 refine "${@:2}"
    has err "$1"
    [ ! -s out ] || fail "it started anyway"
}

test_bad_usage_is_refused_before_any_work() {
    refused "did you mean 'stress'" --mode stres
    refused "--memory" --memory tso
    refused "--budget" --budget 0
    refused "--seed" --seed -1
    refused "--shard" --shard 3/2
    refused "did you mean 'treiber-stack'" trieber-stack
    refused "did you mean 'quiescent'" --condition quiesent
    refused "for the type counter" treiber-stack --condition quantitative
    refused "column 10" treiber-stack --program 'pop() || pish(1)'
    refused "missing/report.xml" treiber-stack --junit missing/report.xml
    touch file
    refused "file/below" treiber-stack -o file/below
}

test_a_report_never_replaces_a_plugin() {
    echo precious >mine.c
    refused "an XML file" --junit mine.c "${quick[@]}"
    has mine.c precious
}

test_a_condition_overrides_the_claim() {
    expect 0 refine faa-counter --condition quantitative "${quick[@]}"
    has out "faa-counter against mksync-counter, quantitative"
    expect 0 refine "$stack" --cflags "-DCONDITION='\"none\"'" "${quick[@]}"
    has out "mksync-stack, linearizable"
    refused "'test-stack' has a bad .condition: there is no condition 'fast'" "$stack" --cflags "-DCONDITION='\"fast\"'"
}

test_without_targets_a_program_selects_the_objects() {
    expect 0 refine --program 'push(1) || pop()' "${quick[@]}"
    has out "treiber-stack"
    lacks out "counter"
    has err "leaving out"
}

test_a_scenario_needs_a_program_and_explore() {
    cat >scenario.c <<'SOURCE'
#include <grainbench.h>
static char self;
static void *create(const gb_config *config) { (void)config; return &self; }
static void destroy(void *object) { (void)object; }
static gb_value run(void *object, unsigned thread, gb_value part) { (void)object, (void)thread; return part; }
GB_SCENARIO(.name = "mine", .create = create, .destroy = destroy, .run = run);
SOURCE
    refused "--program" scenario.c
    expect 3 refine scenario.c --program 'run(1) || run(2)' --mode stress --junit report.xml
    has out "skipped"
    has report.xml 'errors="1"'
}

test_a_violation_does_not_stop_the_other_objects() {
    expect 1 refine sticky-map faa-counter "${quick[@]}" --budget 0.5 -o verdicts --junit report.xml
    has out "1 of 2 passed"
    has out "violation: sticky-map"
    has report.xml 'tests="2" failures="1"'
    has report.xml '<failure message="'
    has verdicts/refine.json '"format_version": 1'
    has verdicts/refine.json '"verdict": "violation"'
    has verdicts/refine.json '"name": "faa-counter"'
    [ -s verdicts/sticky-map-sequential.csv ] || fail "the history is not beside refine.json"
}

test_earlier_verdicts_are_kept() {
    expect 0 refine faa-counter "${quick[@]}" -o verdicts
    expect 0 refine spin-counter "${quick[@]}" -o verdicts
    has err "refine.json.1"
    has verdicts/refine.json.1 faa-counter
    has verdicts/refine.json spin-counter
}

test_names_stay_text() {
    cat >name.h <<'SOURCE'
#define NAME "../a_b \"c\" <d> & \xff \xc3\xa9"
SOURCE
    expect 1 refine "$stack" --cflags "-DFAULT=SLOT_SHORT -include '$PWD/name.h'" --budget 200 \
        -o verdicts --junit report.xml
    has report.xml 'name="../a_b &#34;c&#34; &#60;d&#62; &#38; ? é"'
    has verdicts/refine.json '"../a_b \"c\" <d> & ? é"'
    compgen -G 'verdicts/a_b-c-d-sequential.csv' >/dev/null || fail "the history left its folder"
}

test_shards_cover_every_object_once() {
    local shard objects=(faa-counter spin-counter treiber-stack)
    for shard in 1 2; do
        expect 0 refine "${objects[@]}" "${quick[@]}" --shard "$shard/2" -o "part$shard"
        has "part$shard/refine.json" "\"index\": $shard"
    done
    [ "$(cat part?/refine.json | grep -c '"name"')" -eq 3 ] || fail "an object is lost or doubled"
    has part2/refine.json spin-counter
    expect 0 refine faa-counter "${quick[@]}" --shard 2/2
    has out "0 of 0"
}

test_a_report_that_cannot_be_written_is_an_error() {
    expect 2 refine faa-counter "${quick[@]}" --junit /dev/full
    has err "/dev/full"
}

test_a_library_passes_with_its_gap_named_unless_explore_was_asked_for() {
    cc -shared -fPIC -I"$GRAINBENCH_SHARE/include" "$stack" -o stack.so
    expect 0 refine ./stack.so --budget 0.3 --junit report.xml
    has out "gap: test-stack passes without a verdict from explore"
    has report.xml 'errors="0" skipped="1"'
    expect 3 refine ./stack.so --budget 0.1 --mode stress,explore
    expect 3 refine ./stack.so --budget 0.1 --memory c11
}

test_reads_that_are_not_monotonic_are_caught_and_replayed() {
    expect 1 refine hinted-has-map --mode explore --memory sc --budget 200 -o has \
        --program 'put(1, 5) || get(1); has(5)'
    has out "monotonic"
    expect 1 refine lagging-size-queue --mode explore --memory sc --budget 200 -o size \
        --program 'enqueue(1) || enqueue(2); dequeue(); size()'
    has out "monotonic"
    expect 1 refine --replay has/*.replay --junit report.xml
    has out "hinted-has-map against mksync-array-map, has=monotonic"
    has report.xml 'failures="1"'
    refused "one object" queue --replay size/*.replay
    refused "missing.replay" --replay missing.replay
}

run_cases
