#!/usr/bin/env bash
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

fixture=$SOURCE_ROOT/tests/explore/fixtures/version1.replay
examples=$SOURCE_ROOT/docs/examples

report() { sed -n '/^ *program: /,/^ *to replay\|^[0-9]* of /{/to replay\|^[0-9]* of \|^$/!p}' out; }

# replays_exactly ARGUMENT...: leaves the replay file's path in $saved.
replays_exactly() {
    rm -rf results
    explore 1 "$@"
    report >searched
    grep -q 'thread 0' searched || fail "no interleaving"
    saved=$(sed -n 's/.*to replay: grainbench refine --replay //p' out)
    expect 1 refine --replay "$saved"
    report | diff searched - || fail "the replay differs"
}

# refused SED_SCRIPT MESSAGE
refused() {
    sed "$1" "$fixture" >changed.replay
    expect 2 refine --replay changed.replay
    has err changed.replay
    has err "$2"
}

test_built_ins_replay_exactly() {
    local name
    for name in aba-stack missing-fence-counter deadlock-counter livelock-counter; do
        replays_exactly "$name"
    done
}

test_a_program_shrunk_to_one_thread_replays_exactly() {
    replays_exactly leaky-stack --program 'push(1); pop() || push(2)'
    lacks searched 'thread 1'
}

test_a_plugin_replays_with_its_flags() {
    replays_exactly "$plugins/ring.c" --cflags -DBROKEN
}

test_a_fixed_plugin_no_longer_fails() {
    cp "$examples/stack.c" .
    replays_exactly stack.c
    sed -i 's/^    free(top);/    static node *volatile kept; kept = top;/' stack.c
    local status=0
    "$GRAINBENCH" refine --replay "$saved" >out 2>err || status=$?
    [[ $status == [03] ]] || fail "exit status $status"
    has out 'search again without --replay'
    lacks out '(exhaustive)'
    rm stack.c
    expect 2 refine --replay "$saved"
    has err 'name the plug-in on the command line'
}

test_gdb_stops_in_the_plugin() {
    gdb -nx -batch -ex run /bin/true 2>&1 | grep -q 'exited normally' || skip 'gdb cannot run a program'
    cp "$examples/stack.c" .
    explore 1 stack.c
    gdb -nx -batch -ex 'set breakpoint pending on' -ex 'break pop' -ex run -ex 'backtrace 1' \
        -ex delete -ex continue --args "$GRAINBENCH" refine --replay results/refine/*.replay \
        >out 2>err || true
    shows '^#0 +pop .* at .*stack.c:[0-9]+'
    has out 'violation: '
}

test_a_version_1_file_is_still_read() {
    expect 1 refine --replay "$fixture"
    has out 'results: 0 || 0'
    { printf '\xef\xbb\xbf' && sed 's/$/\r/' "$fixture"; } >windows.replay
    expect 1 refine --replay windows.replay
}

test_newer_and_damaged_files_are_refused() {
    refused 's/"format_version": 1/"format_version": 3/' 'format version 3'
    refused 4q 'not a replay file'
    refused 'd' 'not a replay file'
    refused '/"memory"/d' memory
    refused 's/"sc"/"tso"/' "'tso', is unknown"
    refused 's/"0 1 1 0"/"0 1 x"/' 'step 3 of its schedule'
    refused 's/"0 1 1 0"/"0 9"/' 'step 2 of its schedule'
    refused 's/lost-update-counter/nothing/' nothing
    refused 's/increment() ||/fly() ||/' fly
}

test_a_schedule_that_does_not_fit_proves_nothing() {
    sed 's/"0 1 1 0"/"3 3"/' "$fixture" >other.replay
    expect 3 refine --replay other.replay
    has out 'no longer fits'
}

run_cases
