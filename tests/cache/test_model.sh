#!/usr/bin/env bash
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

layouts=$SOURCE_ROOT/tests/cache/plugins/layouts.c

# figure OBJECT LOCK THREADS NAME, from the JSON in `out`.
figure() {
    awk -F '[":, ]+' -v row="$1 $2 $3" -v key="modelled_$4_per_op" '
        $2 == "impl" { name = $3 } $2 == "lock" { lock = $3 } $2 == "threads" { threads = $3 }
        $2 == key && row == name " " lock " " threads { print $3; exit }' out
}

holds() { awk "BEGIN { exit !($1) }" || fail "not so: $1"; }

# near OBJECT THREADS NAME VALUE: within 2%, so zero is exact.
near() {
    local value
    value=$(figure "$1" '' "$2" "$3")
    holds "$value >= 0.98 * $4 && $value <= 1.02 * $4"
}

# The think time makes two threads alternate strictly.
test_layouts_with_known_answers() {
    expect 0 cache "$layouts" -t 1,2 --think 1000 --locks spin --json
    near padded 2 transfers 0
    near padded 2 invalidations 0
    near read_only 2 transfers 0
    near read_only 2 rmws 0
    near shared 1 transfers 0
    near shared 2 transfers 1
    near shared 2 invalidations 1
    near shared 2 rmws 1
    near shared 2 failed_cas 0
    near shared 2 false_transfers 0
    near neighbouring 2 transfers 1
    near neighbouring 2 false_transfers 1
    near failing 2 failed_cas 1
    near waiting 2 transfers 0
    near waiting 1 ns 11000
    near fitting 1 misses 0
    near overflowing 1 misses 64
    near overflowing 1 transfers 0
}

test_sharing_is_named_with_its_source_line() {
    expect 0 cache "$layouts" -t 2 --think 1000 --locks spin
    has out 'modelled, not measured'
    line_of() { grep -n "^COUNTER($1," "$layouts" | cut -d: -f1; }
    has out "100% FALSE sharing  layouts.c:$(line_of neighbouring)"
    has out "100% true  sharing  layouts.c:$(line_of shared)"
    grep -A1 'lines of padded' out >padded
    has padded 'no line moves between cores'
}

test_ticket_hand_over_grows_with_waiters_and_mcs_stays_flat() {
    expect 0 cache mksync-counter -t 4,16 --locks ticket,mcs --json
    transfers() { figure mksync-counter "$1" "$2" transfers; }
    holds "$(transfers ticket 16) > $(transfers ticket 4) + 10"
    holds "$(transfers mcs 4) > 1 && $(transfers mcs 16) < 1.1 * $(transfers mcs 4)"
}

test_a_line_on_its_way_serves_nobody() {
    expect 0 cache faa-counter -t 1,2 --locks all --json
    holds "$(figure faa-counter '' 2 ns) > 1.5 * $(figure faa-counter '' 1 ns)"
}

# With a fixed transfer time, the line left at the same point of every turn, and nobody collided.
test_a_contended_lock_is_sometimes_found_held() {
    expect 0 cache mksync-counter -t 2 --locks spin --json
    holds "$(figure mksync-counter spin 2 failed_cas) > 0.05"
}

test_backoff_keeps_a_crowd_off_the_line() {
    expect 0 cache backoff-stack treiber-stack -t 16 --locks spin --json
    holds "$(figure backoff-stack '' 16 transfers) < 0.5"
    holds "$(figure treiber-stack '' 16 transfers) > 1"
}

test_two_runs_print_the_same() {
    expect 0 cache treiber-stack -t 3,8 --locks backoff,mutex --json
    mv out first
    expect 0 cache treiber-stack -t 3,8 --locks backoff,mutex --json
    cmp first out || fail "the runs differ"
    holds "$(figure treiber-stack '' 8 failed_cas) > 0"
}

test_every_sound_built_in_can_be_modelled() {
    expect 0 cache -t 2 --locks spin -r 64
    has out 'hottest lines of treiber-stack'
    lacks err 'not modelled'
}

test_what_an_object_prints_stays_out_of_the_json() {
    cat >talker.c <<'END'
#include <grainbench.h>
#include <stdio.h>
#include <stdlib.h>
static void *create(const gb_config *config) { return puts("chatter"), malloc(config->threads); }
static gb_value increment(void *self, unsigned thread) { return (void)self, thread; }
GB_COUNTER(.name = "talker", .create = create, .destroy = free, .increment = increment);
END
    expect 0 cache talker.c -t 1 --locks spin --json
    has err chatter
    lacks out chatter
}

test_bad_options_are_refused() {
    local option
    for option in '--threads 0' '--threads 129' '--think -1' '--locks velvet' '--update 101'; do
        # shellcheck disable=SC2086 # a name and a value
        expect 2 cache treiber-stack $option
        has err "${option% *}"
    done
    expect 2 cache treiber-stack --workload nothing
    has err "no workload is named 'nothing'"
    expect 2 cache no-such-object
    has err no-such-object
}

run_cases
