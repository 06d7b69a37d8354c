#!/usr/bin/env bash
# Verdicts, plots and gates that take stalls, refusals and offered load into account.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

# sweep_of DIR: seven rounds of each line of standard input, which is
# NAME LOCK WORKLOAD THREADS MCALLS STALLED [P99 [OFFERED [EMPTY_SHARE [CONDITION]]]]; - is nothing.
sweep_of() {
    mkdir -p "$1"
    awk 'BEGIN { print "impl,role,lock,type,workload,threads,round,ops,successful_ops,empty_ops," \
                     "ops_per_sec,stalled_share,latency_p99_ns,latency_p999_ns,latency_max_ns," \
                     "offered_per_sec,reference,condition" }
         { for (i = 1; i <= NF; i++) if ($i == "-") $i = ""
           for (round = 1; round <= 7; round++) {
               noise = 1 + (round * NR % 7) / 700
               p99 = ($7 ? $7 : 50) * noise
               printf "%s,%s,%s,queue,%s,%d,%d,1000,%d,%d,%f,%f,%f,%f,%f,%s,mksync-queue,\"%s\"\n",
                   $1, $2 ? "ref" : "impl", $2, $3, $4, round, 1000 - 1000 * $9, 1000 * $9,
                   $5 * 1e6 * noise, $6 * noise, p99, 2 * p99, 5000 + 4e6 * $6, $8, $10
           } }' >"$1/runs.csv"
}

locks_on() {
    echo "mksync-queue backoff $1 2 100 0.48"
    echo "mksync-queue ticket $1 2 10 0.01"
}

says() { tr -s ' ' <out | grep -qE -- "$1" || fail "no line matches: $1"; }

test_a_win_with_stalls_says_so_wherever_it_is_shown() {
    { locks_on pairs && cat <<<"mksync-queue ticket pairs 1 100 0
parker - pairs 1 120 0
parker - pairs 2 150 0.5"; } | sweep_of r
    expect 0 plot r --table
    says '^ parker 2 .* beats the lock, but stalls .* 50% 1\.2[45]x$'
    says '^ parker pairs .* beats its best lock .* but it stalls for 50% of the time at 2 threads'
    ! grep 'parker.*beats' out | grep -v stalls || fail "a win is told without its stalls"
    expect 0 plot r
    has r/index.html 'beats the lock, but stalls'
    for figure in throughput speedup stalled scaling tail longest; do
        has "r/queue-pairs-$figure.svg" 'parker (stalls)'
    done
}

test_a_lock_that_wins_by_stalling_is_not_the_only_measure() {
    { locks_on pairs && echo "steady - pairs 2 30 0.02"; } | sweep_of r
    expect 0 plot r --table
    says '^ steady 2 .* 0\.30x .* the lock wins by stalling .* 3\.0[0-9]x .* ticket$'
    says '0\.30x backoff at -t 2 3\.0[0-9]x ticket at -t 2 .* beats every lock that does not stall'
}

test_the_machines_own_stalls_are_not_the_objects() {
    { locks_on pairs && echo "steady - pairs 2 300 0.09"; } | sweep_of r
    expect 0 plot r --table
    has out "but stalls"
    echo '{"format_version": 1, "stall_floor": {"stalled_share": 0.08}}' >r/meta.json
    expect 0 plot r --table
    ! grep '^  steady.*stalls' out || fail "the floor was ignored"
}

test_several_workloads_are_summed_up() {
    { locks_on paced && locks_on ping-pong && cat <<<"good - paced 2 30 0
good - ping-pong 2 30 0
napper - paced 2 30 0
napper - ping-pong 2 0.01 0.9
parker - paced 2 300 0.5
parker - ping-pong 2 1 0.5"; } | sweep_of r
    expect 0 plot r --table
    says '^ good beats every lock that does not stall; wins on paced, ping-pong$'
    says '^ napper mixed; wins on paced; loses on ping-pong$'
    says '^ parker never wins without stalling; wins with stalls on paced; loses on ping-pong$'
}

test_under_an_offered_load_latency_decides() {
    sweep_of r <<<"mksync-queue spin open-loop 2 2 0 1000 1000000
mksync-queue spin open-loop 2 6 0 1000 3000000
laggard - open-loop 2 2 0 500 1000000
laggard - open-loop 2 6 0 9000 3000000"
    expect 0 plot r --table
    says '^ laggard open-loop at 1000000/s .* beats its best lock at 2 threads \(2\.0[0-9]x\)'
    says '^ laggard open-loop at 3000000/s .* never beats'
    expect 0 plot r
    has r/queue-open-loop-load-p99.svg 'offered adds a second'
}

test_refused_calls_win_nothing() {
    sweep_of r <<<"mksync-queue spin mix 2 10 0 - - 0.8
quitter - mix 2 14 0 - - 0.88 enqueue,dequeue=may-fail"
    expect 0 plot r --table
    says '^ quitter 2 .* 0\.8[345]x .* the lock wins'
    has out "most calls (88%) were refused"
}

test_a_win_by_one_thread_says_so() {
    sweep_of r <<<"mksync-queue spin mix 2 10 0
hog - mix 2 90 0"
    sed -i '1s/$/,fairness/; /^hog/s/$/,0.51/; /^mksync/s/$/,0.98/' r/runs.csv
    expect 0 plot r --table
    says "beats its best lock .* a few threads made most of the calls \(fairness 0.51"
}

test_compare_gates_on_stalls_and_tail_latency_when_asked() {
    { locks_on pairs && echo "mine - pairs 2 30 0.01 100"; } | sweep_of old
    { locks_on pairs && echo "mine - pairs 2 60 0.4 100"; } | sweep_of stalls
    { locks_on pairs && echo "mine - pairs 2 60 0.01 300"; } | sweep_of tail
    expect 0 compare old stalls
    has err "now stalls for 40% of the time"
    expect 1 compare old stalls --stall-threshold 10
    says 'stalled_share .* REGRESSION'
    expect 0 compare old stalls --stall-threshold 50 --latency-threshold 50
    expect 1 compare old tail --latency-threshold 50
    says 'latency_p999_ns .* REGRESSION'
    expect 0 compare old tail --latency-threshold 250 --stall-threshold 10
}

test_a_folder_without_stalls_is_compared_on_the_rest() {
    { locks_on pairs && echo "mine - pairs 2 30 0.01"; } | sweep_of new
    mkdir old
    cut -d, -f1-11,17- new/runs.csv >old/runs.csv
    expect 0 compare old new --stall-threshold 10
    has err "lacks stalled_share"
}

run_cases
