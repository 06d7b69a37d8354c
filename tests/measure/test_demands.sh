#!/usr/bin/env bash
# Objects that restrict their callers, fill up or wait, and the keys that a set is given.
# shellcheck source=tests/measure/sweeps.sh
source "$SOURCE_ROOT/tests/measure/sweeps.sh"

ring=$(build_plugin demanding.c ring) && own=$(build_plugin demanding.c own -DOWN_METHODS) &&
    keys=$(build_plugin keys.c keys) || exit 1

test_a_plain_sweep_of_a_one_producer_queue_works() {
    CALLERS='enqueue; dequeue' brief 0 "$ring" -t 1,2,4 -i 3
    has_rows 2 'c["workload"] == "pairs" && c["threads"] == 1'
    has_rows 2 'c["workload"] == "producer-consumer" && c["threads"] == 2'
    has_rows 4 'c["reference"] == "mksync-queue (single enqueue/dequeue)"'
    has err "skipping pairs at -t 2,4 (every thread would call enqueue"
    CALLERS='enqueue; dequeue' brief 2 "$ring" -t 4 -o other
    has err "cannot run at -t 4"
}

test_every_workload_keeps_to_what_is_declared() {
    local callers waits bound count
    while IFS='|' read -r callers waits bound count; do
        rm -rf r
        CALLERS=$callers WAITS=$waits BOUND=$bound brief 0 "$ring" -t 3 --workload all
        has_rows "$count" 'c["impl"] == "ring" && c["ops"] > 0'
    done <<'CASES'
dequeue|||4
enqueue|dequeue||4
enqueue; dequeue|enqueue,dequeue|1|1
|enqueue,dequeue|2|6
|enqueue|1024|6
CASES
}

test_a_bounded_queue_is_filled_and_meets_a_reference_of_its_bound() {
    BOUND=1024 brief 0 "$ring" ms-queue -i 5000
    has_rows 1 'c["impl"] == "ring" && c["statistic_value"] == 1024'
    has_rows 2 'c["reference"] == "mksync-queue-bound-1024"'
    has_rows 2 'c["reference"] == "mksync-queue"'
}

test_a_changed_value_is_caught_on_every_stream() {
    for workload in producer-consumer ping-pong open-loop; do
        rm -rf r
        LOSES=1 CALLERS='enqueue; dequeue' brief 1 "$ring" -t 2 --workload "$workload"
        has err "conservation check failed"
    done
}

test_own_methods_are_mixed_by_weight_within_the_capacity() {
    brief 0 "$own" -t 1,2 --mix 'enqueue=90, dequeue=10' --locks all -d 5
    has_rows 12 'c["workload"] == "mix" && c["ops"] > 0'
    has_rows 12 1
    rm -r r
    brief 0 "$own" --mix dequeue=1
    has_rows 2 'c["successful_ops"] == 0'
    rm -r r
    brief 0 "$own" --mix enqueue=1 -t 2 -d 60000
    has err "ends early if its capacity runs out"
    has_rows 2 'c["ops"] > 100000 && c["seconds"] < 60'
}

test_a_round_ends_though_threads_wait() {
    WAITS=enqueue,dequeue BOUND=2 brief 0 "$own" -t 1,2,3 --mix enqueue=1,dequeue=1
    has err "at -t 1 (a thread could wait for ever in enqueue or dequeue)"
    has_rows 4 'c["ops"] > 0 && c["empty_ops"] == 0'
    WAITS=dequeue brief 2 "$own" -t 2 --mix dequeue=1 -o other
    has err "could wait for ever"
}

test_a_closed_object_wins_nothing_and_is_measured_open_too() {
    WAITS=dequeue CALLERS='enqueue,close; dequeue' brief 0 "$own" -t 2,3
    has err "after close its calls are refused"
    has err "leaves work for only 2 threads"
    has_rows 2 'c["workload"] == "lasting-mix" && c["successful_ops"] > 0'
    has_rows 2 'c["workload"] == "mix"'
    expect 0 plot r
    ! grep -qF ']]>' r/*.svg || fail "an SVG is not well-formed"
    has r/index.html 'own &lt;ring&gt;'
}

test_a_crash_of_the_plain_version_is_not_the_objects() {
    FRAGILE=1 expect 2 sweep "$own" --mix enqueue=1,dequeue=1 -t 1 --locks spin -d 100 --rounds 100 \
        --no-model -o r
    has err "the fault is in the plain methods"
}

test_bad_weights_are_refused() {
    local weights message
    while IFS='|' read -r weights message; do
        brief 2 "$own" --mix "$weights"
        has err "$message"
    done <<'CASES'
enqeue=1|did you mean 'enqueue'
enqueue|needs a whole weight
enqueue=-1|needs a whole weight
enqueue=1,enqueue=2|named twice
enqueue=0|every weight is 0
CASES
    brief 2 faa-counter --mix increment=1
    has err "--mix is for"
}

test_keys_are_laid_out_as_asked() {
    KEYS=strided brief 0 "$keys" -r 64 -t 2 --keys strided --workload all
    has_rows 1 'c["impl"] == "keys" && c["workload"] == "uniform" && c["statistic_value"] == 64 * 4096'
    has_rows 1 'c["impl"] == "keys" && c["workload"] == "churn" && c["statistic_value"] > 32 * 4096'
    rm -r r
    brief 0 "$keys" -r 64 --keys scattered -u 0
    has_rows 1 'c["statistic_value"] > 2 ^ 45 && c["effective_updates"] == "0"'
}

test_growth_is_a_fixed_amount_of_work() {
    brief 0 "$keys" -r 64 -t 2 --workload grow -d 5000 --locks all
    has_rows 7 'c["ops"] == 64 && c["effective_updates"] == 64 && c["seconds"] < 50'
}

test_reads_add_the_other_baselines() {
    CALLERS=add,remove brief 0 "$keys" -r 64 -t 2 -u 50 --locks all
    has_rows 1 'c["lock"] == "rwlock"'
    has_rows 1 'c["lock"] == "striped"'
    rm -r r
    brief 0 lazy-list -r 64 --locks all
    has_rows 0 'c["lock"] == "striped"'
}

test_an_ordered_set_meets_a_tree_and_counts_ranges() {
    brief 0 btree-set skiplist --workload uniform,ranges --keys scattered
    has_rows 1 'c["impl"] == "btree-set" && c["workload"] == "ranges"'
    has_rows 1 'c["impl"] == "mksync-btree" && c["reference"] == "mksync-skiplist" && c["workload"] == "uniform"'
    has_rows 0 'c["impl"] ~ /hash/'
}

test_an_object_that_declines_one_workload_keeps_the_others() {
    KEYS=only-dense brief 3 "$keys" -r 64 --workload uniform,strided
    has_rows 1 'c["impl"] == "keys" && c["workload"] == "uniform"'
}

run_cases
