#!/usr/bin/env bash
# The Makefile, the test runner and the check of the layers.
source tests/support/cli.sh

test_new_settings_recompile_and_the_same_ones_do_not() {
    local object=$PWD/build/obj/bench/base/failure.o flags="-O1 -DQUOTED='\"a b\"'"
    make_here "$object" CFLAGS="$flags" >out
    has out failure.c
    make_here "$object" CFLAGS="$flags" >out
    lacks out failure.c
    make_here "$object" CFLAGS=-O0 >out
    has out failure.c
    make_here "$object" CFLAGS=-O0 CC="env cc" >out
    has out failure.c
}

test_the_runner_counts_cases_and_shows_only_failures() {
    printf '#!/bin/sh\necho ok one; echo ok two; echo quiet-detail\n' >good
    printf '#!/bin/sh\necho ok three; echo loud-detail; exit 1\n' >bad
    chmod +x good bad
    "$SOURCE_ROOT/tests/run.sh" . ./good >out || fail "a good test failed"
    has out "2 passed, 0 failed"
    ! "$SOURCE_ROOT/tests/run.sh" . ./bad ./good ./absent >out || fail "a bad test passed"
    has out "2 passed, 2 failed"
    has out loud-detail
    lacks out quiet-detail
    ! "$SOURCE_ROOT/tests/run.sh" . >out || fail "no test at all passed"
}

test_an_include_that_points_up_is_found() {
    mkdir -p bench/check impls refs
    printf '#include <sys/types.h>\n#include "history/history.h"\n' >bench/check/fine.c
    "$SOURCE_ROOT/scripts/check-includes.sh" . >out || fail "a downward include was refused"
    echo '#include "refine/mode.h"' >bench/check/up.c
    echo '#include "bench/base/text.h"' >impls/up.c
    echo '#include <impls/reclaim/epoch.h>' >refs/up.c
    ! "$SOURCE_ROOT/scripts/check-includes.sh" . >out || fail "upward includes passed"
    has out "bench/check/up.c:1: check/ must not include refine/"
    has out "impls/ must not include base/"
    has out "refs/ must not include impls/"
}

test_a_cycle_of_includes_is_found() {
    local check=$SOURCE_ROOT/scripts/check-includes.sh
    mkdir -p bench/explore/{low,high} impls refs
    touch bench/explore/low/{a,b}.h bench/explore/high/c.h
    printf '#include "explore/low/%s.h"\n' a b >bench/explore/low/a.c
    echo '#include "explore/low/a.h"' >bench/explore/high/c.c
    "$check" . >out || fail "files with no cycle were refused"

    echo '#include "a.h"' >bench/explore/low/b.c
    ! "$check" . >out || fail "a cycle through two sources passed"
    has out "these files include each other"
    has out bench/explore/low/a
    has out bench/explore/low/b
    lacks out high

    rm bench/explore/low/b.c
    echo '#include "explore/high/c.h"' >bench/explore/low/d.c
    ! "$check" . >out || fail "a cycle between folders passed"
    has out "these folders include each other"
    lacks out "these files"
}

# Ghost state is read only by invariant hooks, so it cannot change what an object does.
test_the_objects_do_not_ask_whether_they_are_explored() {
    (cd "$SOURCE_ROOT" && grep -rl GB_INSTRUMENTED impls refs) >out
    [[ $(<out) == impls/ghost.h ]] || fail "these test for instrumentation: $(<out)"
}

run_cases
