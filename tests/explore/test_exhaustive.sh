#!/usr/bin/env bash
# What the search with no bound, the memory model and --all-clients promise.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

says() { tr -s ' \n' ' ' <out | grep -qE -- "$1" || fail "nothing like: $1"; }

corner() { explore "$1" "$plugins/model.c" --program "$2" "${@:3}"; }

test_all_clients_covers_retries_indices_and_own_state() {
    explore 1 "$plugins/exhaustive.c" --all-clients 3 --cflags -DBROKEN
    found third_turn spurious descending own_third_call -- 'not linearizable'
    explore 0 "$plugins/exhaustive.c" --all-clients 3
    [ "$(grep -c 'pass (exhaustive): every client' out)" = 4 ] || fail "not all are exhaustive"
}

test_all_clients_says_how_far_it_got() {
    expect 3 refine ms-queue --all-clients 4 --budget 0.3
    says 'inconclusive: .*\(N = [0-3], [0-9]+ schedules\)'
}

test_retries_add_no_executions() {
    local twice='increment(); increment()'
    explore 0 spin-counter --memory c11 --program "$twice || $twice || $twice"
    says 'pass \(exhaustive\).*; 90 distinct executions'
}

# Thread 0 stands at its first load before the others start, and a rerun may give it another's place.
test_threads_that_begin_with_a_retry_loop_keep_their_symmetry() {
    explore 0 "$SOURCE_ROOT/benchmarks/explore/queue_plugin.c" --all-clients 2
    says 'pass \(exhaustive\).* [0-3][0-9]{3} schedules'
}

test_eight_threads() {
    local two='increment() || increment()'
    explore 0 faa-counter --memory c11 --program "$two || $two || $two || $two"
    says 'pass \(exhaustive\).*; (40320 distinct executions|1 distinct execution up to symmetry)'
}

test_load_buffering_is_a_warning_and_thin_air_is_not() {
    corner 0 'run(11) || run(12)'
    says 'warning: failure by load buffering'
    corner 1 'run(11) || run(12)' --strict
    corner 0 'run(13) || run(12)' --strict
}

test_a_local_variable_must_outlive_its_use() {
    corner 0 'run(21) || run(23)'
    says 'pass \(exhaustive\)'
    corner 1 'run(22) || run(23)'
    says 'violation: use after return'
}

test_release_sequences_follow_the_language() {
    corner 0 'run(31) || run(32)'
    cp "$plugins/model.c" model.cpp
    explore 1 model.cpp --program 'run(31) || run(32)'
    says 'data race under c11'
}

test_every_value_of_a_wide_choice_is_tried() {
    corner 0 'run(41)'
    says 'pass \(exhaustive\).* corners \(1000\)'
}

test_omissions_are_caveats_where_they_could_matter() {
    corner 0 'run(51) || run(52)'
    says 'caveat: .*two sizes'
    # clang has made it an acquire before the explorer sees it.
    [[ $(${CC:-cc} --version) == *clang* ]] || says 'caveat: memory_order_consume'
    lacks out '(exhaustive)'
    corner 0 'run(51) || run(52)' --memory sc
    says 'pass \(exhaustive\)'
}

test_tolerated_races_still_show_what_is_used() {
    local tolerant=("$plugins/tolerant.c" --program 'set(1); set(2) || get()')
    explore 0 "${tolerant[@]}"
    says 'pass \(exhaustive\)'
    explore 1 "${tolerant[@]}" --cflags -DCHECKS=false
    says 'not linearizable under sc'
    explore 1 "${tolerant[@]}" --cflags -DREAD_FENCE=memory_order_relaxed
    says 'not linearizable under c11'
    explore 1 "${tolerant[@]}" --cflags "'-DTOLERATED=\"set\"'"
    says 'data race'
}

run_cases
