#!/usr/bin/env bash
# Objects that fail, and sweeps that are stopped, resumed or split.
# shellcheck source=tests/measure/sweeps.sh
source "$SOURCE_ROOT/tests/measure/sweeps.sh"

# The probe fails as $1 says, with exit status $2 and the words $3, and the sweep goes on.
fails_alone() {
    BEHAVIOUR=$1 brief "$2" "$probe" --rounds 2 "${@:4}"
    has err "$3"
    has r/meta.json "$3"
    has_rows 0 'c["impl"] == "probe"'
    [ "$(grep -c 'probe gets no number' err)" -eq 1 ] || fail "the probe was tried again"
}

test_a_crash_is_reported() {
    ASAN_OPTIONS=handle_segv=0 TSAN_OPTIONS=handle_segv=0 fails_alone crash 1 "Segmentation fault"
    has_rows 2 'c["role"] == "ref"'
}

test_an_exit_is_no_success() { fails_alone exit 1 "exited with status"; }
test_a_refusal_is_inconclusive() { fails_alone refuse 3 "create returned NULL"; }
test_a_hang_is_cut_short() { fails_alone hang 3 "it hung" --timeout 0.5 --rounds 1; }

test_a_round_is_stopped_before_memory_runs_out() {
    if under_sanitizer; then return; fi
    ulimit -d $((400 << 10))
    fails_alone outgrow 3 "it outgrew 300 MiB" --allocator system
}

test_a_failed_allocation_is_no_crash() {
    if under_sanitizer; then return; fi
    fails_alone starve 3 "it ran out of memory"
}

test_what_an_object_prints_stays_out_of_the_results() {
    BEHAVIOUR=print brief 0 "$probe"
    has err chatter
    lacks out chatter
}

# The pipe stays open for as long as any process of the sweep lives.
test_a_forked_process_ends_with_its_round() {
    BEHAVIOUR=fork "$GRAINBENCH" sweep "$probe" -d 2 --rounds 1 -t 1 --locks mutex --timeout 120 \
        --no-model -o r 2>&1 | timeout 90 cat >out || fail "the fork outlived its round"
    has_rows 2 1
}

test_a_late_failure_takes_the_earlier_rows_away() {
    fails_alone lose-with-two 1 "conservation check failed" -t 1,2
    has_rows 4 'c["role"] == "ref"'
    expect 1 sweep --resume -o r
    has_rows 4 1
}

test_results_are_never_overwritten() {
    brief 0 mksync-counter
    cp -r r before
    brief 2 mksync-counter
    has err "already holds results"
    brief 2 mksync-counter --resume -d 3
    has err "it has duration_ms '2.0', not '3.0'"
    brief 0 mksync-counter --resume
    diff -r before r || fail "the results changed"
    sed -i 's/"format_version": 1/"format_version": 99/' r/meta.json
    expect 2 sweep --resume -o r
    has err "format version 99"
}

# After resuming, r has $1 different rows and starts with the whole lines that ./kept has.
is_whole() {
    has_rows "$1" 1
    has_rows "$1" '!seen[c["impl"], c["threads"], c["round"]]++ && NF == length(names)'
    head -n "$(wc -l <kept)" r/runs.csv | cmp -s - kept || fail "earlier rows changed"
    has r/meta.json '"complete": true'
}

test_a_killed_sweep_resumes() {
    BEHAVIOUR=kill-sweep-with-two brief 137 "$probe" -t 1,2 --rounds 2
    has_rows 2 'c["threads"] == 1'
    has r/meta.json '"complete": false'
    cp r/runs.csv kept
    printf 'probe,impl,,counter,increment,2,1,12' >>r/runs.csv
    expect 0 sweep --resume -o r
    is_whole 8
}

test_an_interrupted_sweep_says_how_to_go_on() {
    BEHAVIOUR=stop-sweep-with-two brief 143 "$probe" -t 1,2
    has err "--resume -o r"
    cp r/runs.csv kept
    brief 0 "$probe" -t 1,2 --resume
    is_whole 4
}

test_an_edited_plugin_does_not_resume() {
    cp "$probe" mine.so
    brief 0 ./mine.so
    echo >>mine.so
    brief 2 ./mine.so --resume
    has err "it has plugins"
}

test_a_full_disk_leaves_the_rows_readable() {
    (
        ulimit -f 2
        brief 2 mksync-counter --rounds 8 --pin "$cpu" --machine "$(printf 'm%.0s' {1..150})"
    )
    has err "the earlier rows are intact"
    [ "$(rows 1)" -gt 0 ] || fail "no row was kept"
    cp r/runs.csv kept
    expect 0 sweep --resume -o r
    is_whole 8
}

test_shards_merge_into_the_whole_sweep() {
    for index in 1 2 3; do
        brief 0 treiber-stack faa-counter --shard "$index/3" -o "part$index"
    done
    has err "Nothing is left to measure in this shard"
    [ "$(grep -c ,stack, part1/runs.csv)" -eq 2 ] || fail "the stack left its reference"
    expect 0 merge part1 part2 part3 -o r
    has_rows 4 1
}

run_cases
