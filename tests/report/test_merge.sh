#!/usr/bin/env bash
# shellcheck source=tests/support/cli.sh
. "$SOURCE_ROOT/tests/support/cli.sh"
# shellcheck source=tests/report/sample.sh
. "$SOURCE_ROOT/tests/report/sample.sh"

rows() { echo $(($(wc -l <"$1/runs.csv") - 1)); }

test_shards_join_and_missing_ones_are_named() {
    for shard in 1 2 3 4; do made_up_sweep "s$shard" "threads=$shard" "index=$shard" count=4; done
    expect 0 merge s1 s3 -o odd
    has err "missing shards 2/4 and 4/4"
    expect 0 plot odd
    has odd/index.html "missing shards 2/4 and 4/4"
    expect 2 merge --strict s1 s3 -o strict
    [ ! -e strict ] || fail "--strict wrote something"
    expect 0 merge --strict odd s2 s4 -o all
    lacks err "missing"
    [ "$(rows all)" -eq $((4 * $(rows s1))) ] || fail "rows were lost or doubled"
}

# with_fact DIR KEY TEXT: puts TEXT into its meta.json, before KEY.
with_fact() { sed -i "s/\"$2\":/$3, &/" "$1/meta.json"; }

test_shards_of_different_sweeps_are_not_called_whole() {
    for shard in 1 2; do made_up_sweep "s$shard" "threads=$shard" "index=$shard" count=2; done
    with_fact s1 rounds '"objects": ["quick", "slow"]'
    with_fact s2 rounds '"objects": ["slow", "quick"]'
    expect 2 merge --strict s1 s2 -o all
    expect 0 merge s1 s2 -o all
    has err "shards 1 and 2 list different objects"
}

test_two_versions_of_a_plugin_are_not_pooled() {
    made_up_sweep one
    made_up_sweep two seed=5
    with_fact one compiler '"plugins": {"quick": "01"}'
    with_fact two compiler '"plugins": {"quick": "02"}'
    expect 2 merge one two -o both
    has err "differ in plugins (quick 01 and 02)"
}

test_a_failure_names_its_machine() {
    made_up_sweep one
    made_up_sweep two machine=beta
    sed -i 's/"failures": \[/&{"impl": "quick", "machine": "beta", "cause": "it crashed"}/' two/meta.json
    expect 0 merge one two -o both
    expect 0 plot both --table
    grep -qE 'quick +beta +no number' out || fail "the machine is not named"
}

test_machines_are_never_pooled() {
    made_up_sweep one objects=same:impl:90:0
    made_up_sweep two objects=same:impl:1:0 machine=beta
    expect 0 merge one two -o both
    expect 0 plot both --table
    grep -qE 'same +pairs +alpha +beats' out || fail "alpha's verdict"
    grep -qE 'same +pairs +beta +never' out || fail "beta's verdict"
    expect 0 compare two both
    lacks err "machines differ"
}

test_an_object_meets_only_the_locks_it_ran_beside() {
    made_up_sweep one objects=first:impl:60:0 threads=1
    made_up_sweep two objects=second:impl:60:0 threads=1 seed=5
    awk -F, -v OFS=, 'NR > 1 { $8 *= 9; $10 *= 9 } 1' two/runs.csv >faster && mv faster two/runs.csv
    expect 0 merge one two -o both
    expect 0 plot both --table
    [ "$(grep -cE 'beats its best lock at 1 thread \((1\.9|2\.0)' out)" -eq 2 ] || fail "rounds were mixed"
}

test_a_chance_repeat_is_not_a_sweep_given_twice() {
    made_up_sweep one
    made_up_sweep two seed=5
    { head -n 3 one/runs.csv && tail -n +4 two/runs.csv; } >mixed && mv mixed two/runs.csv
    expect 0 merge one two -o both
    [ "$(rows both)" -eq $((2 * $(rows one))) ] || fail "rows were lost"
    expect 2 merge both two -o again
    has err "the same rows"
}

test_events_keep_their_names() {
    made_up_sweep one threads=1
    made_up_sweep two threads=2
    sed -i '1s/$/,event:a/; 1!s/$/,11/' one/runs.csv
    sed -i '1s/$/,event:b,event:a/; 1!s/$/,22,33/' two/runs.csv
    expect 0 merge one two -o both
    [ "$(cut -d, -f43- both/runs.csv | uniq | xargs)" = "event:a,event:b 11, 33,22" ] || fail "events moved"
}

test_refinements_join_with_or_without_a_sweep() {
    made_up_refinement r1 quick violation 1 3
    made_up_refinement r2 slow pass 2 3
    expect 0 merge r1 r2 -o checked
    has err "the refinement is missing shard 3/3"
    made_up_sweep swept
    expect 0 merge swept checked -o all
    expect 0 plot all --table
    has out "not ranked: it fails refinement"
    has out "no violation found"
}

test_what_would_mislead_or_overwrite_is_refused() {
    made_up_sweep one
    expect 2 merge one one -o twice
    has err "the same rows"
    made_up_sweep wider seed=5 keys=128
    expect 2 merge one wider -o mixed
    has err "key_range 64 and 128"
    made_up_sweep half count=2
    made_up_sweep again count=2 seed=5
    made_up_sweep third count=3 threads=8
    expect 2 merge half again -o doubled
    has err "shard 1/2 is given twice"
    expect 2 merge half third -o split
    has err "one of 3"
    cp -r wider kept
    expect 2 merge one -o wider
    diff -r wider kept >out || fail "an earlier result changed"
    expect 2 merge one
}

run_cases
