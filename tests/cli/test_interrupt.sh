#!/usr/bin/env bash
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

test_a_signal_leaves_no_temporary_folder() {
    expect 0 new counter mine.c
    mkdir temporary
    local signal child status
    for signal in INT TERM; do
        TMPDIR=$PWD/temporary env --default-signal=INT "$GRAINBENCH" refine mine.c --mode sequential \
            --budget 600 >out 2>err &
        child=$!
        until grep -q against out; do
            kill -0 "$child" || fail "it ended by itself"
            sleep 0.05
        done
        compgen -G 'temporary/grainbench-*/*' >/dev/null || fail "there is nothing to remove"
        kill -s "$signal" "$child"
        wait "$child" && status=0 || status=$?
        [ "$status" -eq $((128 + $(kill -l "$signal"))) ] || fail "exit status $status"
        [ -z "$(ls temporary)" ] || fail "SIG$signal left $(ls temporary)"
        : >out
    done
}

run_cases
