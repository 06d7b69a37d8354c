#!/usr/bin/env bash
# Runs the steps of the workflow in docs/guides/ci.md on the pull requests of a scratch repository.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

git() { command git -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false "$@"; }

# step NAME: the script of the workflow's step of that name.
step() {
    sed -n "/^      - name: $1\$/,/^      - /p" "$SOURCE_ROOT/docs/guides/ci.md" |
        sed -nE 's/^        run: ([^|].*)/\1/p; s/^          //p' | grep .
}

# The steps call this. It shortens the work, and leaves compare only the modelled figures to fail
# on, as the others are timed.
install_short_grainbench() {
    mkdir bin
    cat >bin/grainbench <<'END'
#!/bin/sh
case $1 in
refine) exec "$GRAINBENCH" "$@" --budget "$BUDGET" ;;
sweep) exec "$GRAINBENCH" "$@" --duration 1 --rounds 5 --locks spin ;;
compare) exec "$GRAINBENCH" "$@" --threshold 100 --stall-threshold 100 ;;
esac
exit 2
END
    chmod +x bin/grainbench
    PATH=$PWD/bin:$PATH
}

# A repository whose main branch has the tarball and no plug-in.
start_repository() {
    install_short_grainbench
    git init -q -b main project
    mkdir project/tools project/bench
    tar -czf project/tools/grainbench-0.tar.gz -C "$SOURCE_ROOT" --transform 's,^,grainbench-0/,S' \
        Makefile LICENSE README.md bench benchmarks docs impls mk refs scripts tests
    git -C project add .
    git -C project commit -q -m "Add grainbench"
    git -C project switch -q -c change
}

# open_pull_request: commits the changes, and checks both sides out as the workflow does.
open_pull_request() {
    git -C project add .
    git -C project commit -q -m Change
    rm -rf job
    git clone -q -b change project job/new
    git clone -q -b main project job/old
}

merge_pull_request() { git -C project branch -q -f main change; }

# run_step STATUS NAME: in the shell that GitHub gives a container.
run_step() {
    local status=0
    step "$2" >script || fail "the workflow has no step $2"
    (cd job && sh -e ../script) >out 2>err || status=$?
    [ "$status" -eq "$1" ] || fail "$2 exited $status, not $1"
}

# write_queue CODE: the plug-in from `new`, with CODE at the start of its enqueue.
write_queue() {
    rm -f project/bench/queue.c
    expect 0 new queue project/bench/queue.c
    sed -i -E "s/^static bool \w*enqueue\(.*\{$/&\n$1/" project/bench/queue.c
    has project/bench/queue.c "$1"
}

test_pull_requests() {
    start_repository

    # The first adds the plug-in. `make test-install` builds from a tarball; here make only plans.
    write_queue ';'
    open_pull_request
    MAKEFLAGS=n run_step 0 'Install grainbench'
    has out bin/grainbench
    BUDGET=3  run_step 0 Correctness
    has job/refine.xml '<testsuite'
    run_step 0 Speed
    has job/results/new/runs.csv ping-pong
    [ ! -e job/results/old ] || fail "a base with no plug-in was swept"
    merge_pull_request

    echo "No code changes." >project/README
    open_pull_request
    run_step 0 Speed
    has out 'No regression'

    write_queue 'static _Atomic int calls; calls++;'
    open_pull_request
    run_step 1 Speed
    has out rmws

    write_queue 'if (value == 2) return true;'
    open_pull_request
    BUDGET=60 run_step 1 Correctness
    has job/refine.xml '<failure'
    has job/findings/refine.json violation
}

run_cases
