#!/usr/bin/env bash
# What a counterexample says, and that it fits a terminal.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

# fits LINES: the report, from its program on, is at most that long and 120 columns wide.
fits() {
    sed -n '/^ *program: /,$p' out >report
    [ "$(wc -l <report)" -le "$1" ] || fail "the report has more than $1 lines"
    ! LC_ALL=C grep -q '.\{121\}' report || fail "a line is wider than 120 columns"
}

# says TEXT: however the lines are broken.
says() { tr -s ' \n' ' ' <out | grep -qF -- "$1" || fail "it does not say: $1"; }

# line_of FILE NAME: as FILE:NUMBER.
line_of() { echo "$1:$(grep -n "line: $2\b" "$plugins/$1" | cut -d: -f1)"; }

test_memory_and_lines_are_named_as_in_c() {
    explore 1 "$plugins/naming.c" --program 'run(1) || run(2)'
    local name
    for name in 'self.ring[5].load := 1' 'A.bays[4].turn := 2' 'self.grid[2][3] := 3' \
        'self.either.halves[1] := 5' 'tallies[2].misses := 6' 'tls0.visits[1] := 7'; do
        has out "$name"
    done
    shows "self.spare\[3\].turn := 4 +$(line_of naming.c 'first poke')"
    shows "self.ready := 8 +$(line_of naming.c 'second poke')"
    shows "self.ready is 8 +$(line_of naming.c peek)"
    shows ' thread_start$'
    shows ' thread_stop$'
    shows '^ +> .*<- ASSERTION FAILS'
}

test_memory_and_lines_are_named_as_in_cpp() {
    explore 1 "$plugins/naming.cpp" --program 'run(1) || run(2)' --cflags -fno-inline
    shows "lock self._guard +$(line_of naming.cpp lock)"
    shows "depot::ledger::entries: 0 -> 1 +$(line_of naming.cpp add)"
    shows "self.doors\[3\] is 3 +$(line_of naming.cpp load)"
    has out 'self.crates[5] := 1'
    has out 'self.lamps[2] := 2'
    lacks out _Z
    ! grep -oE '[a-z_.]+:[0-9]+' out | grep -v '^naming.cpp:' || fail "a library's line is named"
}

test_the_sentence_names_the_failure_and_its_cause() {
    explore 1 aba-stack lost-update-counter deadlock-counter missing-fence-counter
    says "Thread 0's pop() returns 1 where the reference would return empty; it had swapped self.top"
    says "it had overwritten thread 1's update of self"
    says "Thread 0's increment() waits for ever on self"
    says 'which thread 1 holds'
    says 'had read a stale value of self.wants['
    shows '^ +> .*pop\(\) = 1 +<- WRONG RESULT'
}

test_a_loop_with_unlike_turns_is_folded() {
    explore 1 "$plugins/long_stories.c" --program 'run(1)'
    has out '... 198 more turns of the loop'
    fits 30
}

test_a_free_is_found_in_a_trace_too_long_to_keep() {
    explore 1 "$plugins/long_stories.c" --program 'run(1)' --cflags -DSTORY=haystack
    shows 'free A .*<- freed here'
    has out '... 59,998 steps of the loop'
    fits 40
}

# The stalled call may take the first number and return last, which is right. The fault comes later.
test_the_wrong_call_is_found_in_a_long_stall() {
    cat >tired.c <<'END'
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>
typedef struct { atomic_uint next, inside; } tickets;
static void *create(const gb_config *config) { return calloc(1, sizeof(tickets)); }
static gb_value increment(void *self, unsigned thread) {
    tickets *shared = self;
    unsigned taken = shared->next++, others = shared->inside++;
    shared->inside--;
    return taken + (taken == 3000 && others);
}
GB_COUNTER(.name = "tired", .create = create, .destroy = free, .increment = increment);
END
    explore 1 tired.c --memory sc --program 'increment() || repeat 9000 { increment() }'
    shows '^ +> .*increment\(\) = 3001 +<- WRONG RESULT'
    shows '\.\.\. 2,99[0-9] calls of increment'
    fits 60
}

test_every_thread_fits_with_long_names() {
    local threads=8
    explore 1 "$plugins/long_stories.c" --cflags "-DSTORY=crowd -DPARTS=$threads" \
        --program "$(seq -f 'run(%g)' -s ' || ' "$threads")"
    shows "^ +$((threads - 1)) .*run\($threads\)"
    has out 'ASSERTION FAILS'
    fits 60
}

# shellcheck disable=SC2317 # the printed commands call its functions
test_the_printed_commands_run_whatever_the_folder_is_called() {
    local folder long
    long=$(printf "é'%.0s" {1..70})
    grainbench() { "$GRAINBENCH" "$@"; }
    xdg-open() { grep -q '<main' "$1"; }
    for folder in plain "it's \"a\" \$(touch owned) *" $'two\nlines' "$long" "${long//\'/}/${long//\'/}"; do
        # shellcheck disable=SC2016 # for the shell on the terminal
        FOLDER=$folder script -qc '"$GRAINBENCH" refine lost-update-counter --mode explore --budget 120 -o "$FOLDER"' \
            /dev/null </dev/null | tr -d '\r' >out
        fits 60
        sed -n '/to replay: /,/in a browser: /{/in a browser: /!p}' out | sed '1s/.*to replay: //' >replay.sh
        sed -n '/in a browser: /,/^$/p' out | sed '1s/.*in a browser: //' >open.sh
        # shellcheck source=/dev/null
        source replay.sh >replayed || true
        has replayed 'violation: not linearizable'
        # shellcheck source=/dev/null
        source open.sh || fail "the page does not open"
    done
    explore 1 lost-update-counter -o "$long"
    eval "$(sed -n 's/.*to replay: //p' out)" >replayed || true
    has replayed 'violation: not linearizable'
    [ ! -e owned ] || fail "a folder's name was run"
}

# Each thread counts for itself, so stress fails under every schedule.
test_a_failure_under_stress_gets_a_trace() {
    cat >apart.c <<'END'
#include <grainbench.h>
#include <stdlib.h>
static void *create(const gb_config *config) { return calloc(config->threads, sizeof(gb_value)); }
static gb_value increment(void *self, unsigned thread) { return ((gb_value *)self)[thread]++; }
GB_COUNTER(.name = "apart", .create = create, .destroy = free, .increment = increment);
END
    expect 1 refine apart.c --mode stress,explore --budget 120 --program 'increment() || increment()'
    shows '^ +stress +violation'
    says 'The explorer traced a failure of this program: not linearizable'
    shows '^ +> .*<- WRONG RESULT'
    lacks out 'outcomes of'
    expect 1 refine --replay results/refine/apart-explore.replay
}

test_the_page_escapes_names_and_source() {
    explore 1 "$plugins/long_stories.c" --program 'run(1)'
    cp results/refine/*.html page
    has page '&lt;i&gt;long&lt;/i&gt; &amp; &quot;wide&quot;'
    has page '&lt;/script&gt;&lt;b id=&quot;bold&quot;&gt;'
    lacks page '<i>'
    lacks page '<b '
}

run_cases
