#!/usr/bin/env bash
# The test runner's count means what it prints.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

# run_with CI BODY: runs a script that has one passing case and one with that body.
run_with() {
    cat >cases.sh <<SCRIPT
#!/usr/bin/env bash
source "$SOURCE_ROOT/tests/support/cli.sh"
test_first() { true; }
test_second() { $2; }
run_cases
SCRIPT
    chmod +x cases.sh
    CI=$1 "$SOURCE_ROOT/tests/run.sh" . ./cases.sh >out 2>err
}

test_a_skip_is_shown_and_counted_and_fails_in_ci() {
    run_with '' 'skip no such device' || fail "a skip failed the run"
    has out "skipped test_second: no such device"
    has out "1 passed, 0 failed, 1 skipped"
    ! run_with true 'skip no such device' || fail "a skip passed in CI"
}

test_a_failure_fails_the_run() {
    ! run_with '' 'fail planted' || fail "a failure passed"
    has out "not ok test_second"
}

run_cases
