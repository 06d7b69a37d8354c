#!/usr/bin/env bash
# shellcheck source=tests/measure/sweeps.sh
source "$SOURCE_ROOT/tests/measure/sweeps.sh"

test_an_object_is_measured_beside_every_lock() {
    expect 0 sweep treiber-stack -t 2 -d 2 --rounds 1 --machine desk --no-model
    has err "about 1 s"
    has out "best lock"
    mv results/* r
    has_rows 6 'c["ops"] > 0 && c["ops"] == c["successful_ops"] + c["empty_ops"] &&
        c["fairness"] >= 0.5 && c["fairness"] <= 1 && c["peak_memory_kib"] > 0 &&
        c["reference"] == "mksync-stack" && c["workload"] == "pairs" && c["machine"] == "desk"'
    for lock in spin backoff ticket mcs mutex; do
        has_rows 1 'c["role"] == "ref" && c["lock"] == "'$lock'"'
    done
    for fact in '"format_version": 1' '"seed": 1' '"compiler"' '"driver_loop"' '"complete": true'; do
        has r/meta.json "$fact"
    done
}

test_blocking_queues_finish_every_workload() {
    brief 0 hw-queue balancer-queue --workload all -t 3
    has_rows 18 'c["ops"] > 0 && c["empty_ops"] == 0 && c["modelled_rmws_per_op"] == ""'
}

test_synchrobench_options_shape_a_keyed_workload() {
    brief 0 lazy-list -i 64 -r 64 -u 0 -S 5 --workload zipf
    has_rows 3 'c["empty_ops"] == 0'
    has r/meta.json '"key_range": 64'
    has r/meta.json '"seed": 5'
}

test_a_workload_skips_the_default_targets_that_lack_it() {
    brief 0 --workload toggle -t 2
    has err "skipping the types"
    has_rows 2 'c["type"] == "conditional-counter"'
}

test_threads_are_pinned_inside_the_allowed_cpus() {
    taskset -c "$cpu" "$GRAINBENCH" sweep "$probe" -d 2 --rounds 1 --locks spin -o r >out 2>err
    has_rows 2 1
    has_rows 1 'c["statistic"] == "cpu" && c["statistic_value"] == '"$cpu"' && c["handover_ns"] == ""'
    rm -r r
    BEHAVIOUR=queue-lock brief 0 "$probe" --pin "$cpu" -t 1,2
    has_rows 2 'c["threads"] == 1 && c["oversubscribed"] == 0'
    has_rows 2 'c["threads"] == 2 && c["oversubscribed"] == 1'
}

test_think_time_and_slow_calls_bound_the_figures() {
    brief 0 faa-counter --think 100000 -d 20 --warmup 40
    has_rows 2 'c["think_ns"] == 100000 && c["ops"] <= c["seconds"] / 0.0001 + 4'
    rm -r r
    BEHAVIOUR=slow brief 0 "$probe" -d 30
    has_rows 1 'c["impl"] == "probe" && c["ops"] <= c["seconds"] / 0.002 + 4 &&
        (c["latency_p50_ns"] == "" || c["latency_p50_ns"] > 1.9e6) && c["latency_p999_ns"] == ""'
    has_rows 1 'c["impl"] == "probe" && c["stalled_share"] > 0.3 && c["latency_max_ns"] > 1.9e6'
    has r/meta.json '"stall_floor"'
}

test_peak_memory_is_the_objects_own() {
    BEHAVIOUR=grow brief 0 "$probe"
    has_rows 1 'c["impl"] == "probe" && c["peak_memory_kib"] > 30000'
    has_rows 1 'c["role"] == "ref" && c["peak_memory_kib"] < 16000'
}

test_events_are_counted_or_explained() {
    brief 0 faa-counter --events perf::PERF_COUNT_SW_TASK_CLOCK,no_such_event
    has err "not counting no_such_event: unknown event"
    has_rows 2 'c["event:no_such_event"] == ""'
    if grep -q "not counting.*TASK_CLOCK" err; then
        has_rows 2 'c["event:perf::PERF_COUNT_SW_TASK_CLOCK"] == ""'
    else
        has_rows 2 'c["event:perf::PERF_COUNT_SW_TASK_CLOCK"] > 0'
    fi
    if grep -q "not counting cycles" err; then has_rows 2 'c["cycles_per_op"] == ""'; fi
}

test_counters_that_run_out_of_files_say_so() {
    brief 0 faa-counter
    if grep -q "not counting.*context switches" err; then return; fi
    rm -r r
    ulimit -n 25
    brief 0 faa-counter --events "$(echo perf::{CPU-CLOCK,TASK-CLOCK,PAGE-FAULTS,FAULTS,CS,MIGRATIONS,MINOR-FAULTS,MAJOR-FAULTS} | tr ' ' ,)"
    has err "out of file descriptors"
    has_rows 2 'c["peak_memory_kib"] > 0'
}

test_the_allocator_is_chosen_and_kept_from_the_compiler() {
    if under_sanitizer; then return; fi
    printf '#!/bin/sh\nenv >environment\nexec cc "$@"\n' >compiler
    chmod +x compiler
    CC=./compiler brief 0 "$probe_source" --cflags "-DNAME='\"renamed\"'"
    has r/meta.json '"allocator": "jemalloc '
    lacks environment libjemalloc
    has_rows 1 'c["impl"] == "renamed"'
    rm -r r
    brief 0 mksync-counter --allocator system
    has r/meta.json '"allocator": "system'
    has_rows 1 1
}

test_peers_of_the_same_type_join_in() {
    mkdir -p share/peers
    cp "$probe" share/peers
    GRAINBENCH_SHARE=$PWD/share brief 0 faa-counter --peers
    has_rows 1 'c["impl"] == "probe"'
    rm -r r
    GRAINBENCH_SHARE=$PWD/share brief 0 mksync-stack --peers
    has err "no peers"
    has_rows 1 1
}

test_modelled_columns_ignore_the_seed_and_skip_a_library() {
    if under_sanitizer; then return; fi
    for seed in 1 2; do
        rm -rf r
        expect 0 sweep faa-counter "$probe" -t 1,2 -d 2 --rounds 1 --locks mcs -S "$seed" -o r
        cut -d, -f1,6,32-36 r/runs.csv | sort >"modelled$seed"
    done
    cmp modelled1 modelled2 || fail "the seed changed the model"
    [ "$(grep -c "no modelled cache figures for probe" err)" -eq 1 ] || fail "not one note"
    has_rows 2 'c["impl"] == "probe" && c["modelled_rmws_per_op"] == ""'
    has_rows 1 'c["impl"] == "faa-counter" && c["modelled_transfers_per_op"] > 0'
}

test_the_bar_is_only_for_a_terminal() {
    brief 0 mksync-counter
    lacks err "left"
    command -v script >/dev/null || skip 'script is not installed'
    # shellcheck disable=SC2016 # the shell that `script` starts expands it
    script -qec '"$GRAINBENCH" sweep mksync-counter -t 1 -d 2 --rounds 2 --locks spin' /dev/null >out
    has out " 50%, "
    has out " s left"
}

test_bad_options_are_refused_before_anything_is_written() {
    local words message
    while IFS='|' read -r words message; do
        read -ra words <<<"$words"
        brief 2 treiber-stack "${words[@]}"
        has err "$message"
        [ ! -e r ] || fail "${words[*]} left a folder"
    done <<'CASES'
-t 0|--threads wants
-t 4-2|--threads wants
-t 1,,2|--threads wants
-t 1-99999999999|--threads wants
-d nan|--duration wants
--rounds 0|--rounds wants
--think 5000000|too few calls
--locks tiket|did you mean 'ticket'
--workload pears|did you mean 'pairs'
--workload random|has pairs, mix, producer-consumer
--workload zipf|only pairs, mix, producer-consumer
--workload producer-consumer|at least 2 threads
-i 9 -r 8|more keys than --range
-u 101|--update wants
--pin 65000|may not use CPU 65000
--pin compact,scatter|one choice
--allocator tcmalloc|jemalloc, system
--events a,a|different names
--shard 3/2|--shard wants
CASES
}

test_doctor_reports_the_machine() {
    HWLOC_SYNTHETIC="pack:2 core:2 pu:2" expect 0 doctor
    has out "pin scatter     0 4 2 6 1 5 3 7"
    for fact in governor perf_event_paranoid cycles allocator gnuplot; do has out "$fact"; done
    CC=no-such-compiler expect 0 doctor
    has out "missing: no-such-compiler"
}

test_a_foreign_topology_is_not_called_pinned() {
    HWLOC_SYNTHETIC="pack:2 core:2 pu:2" brief 0 treiber-stack
    has err "threads are not pinned"
    has r/meta.json '"pinned_cpus": []'
}

test_all_locks_can_be_named() {
    expect 0 sweep treiber-stack -d 2 --rounds 1 -t 1 --locks all --timeout 120 --no-model -o r
    has_rows 5 'c["role"] == "ref"'
    lacks err "not pinned"
}

run_cases
