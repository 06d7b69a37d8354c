/* How the end of a child process is classified, for every command. */
#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/process.h"
#include "tests/support/unit.h"

static int returns_seven(void *unused) {
    (void)unused;
    return 7;
}

static int exits_midway(void *unused) {
    (void)unused;
    _exit(EXIT_SUCCESS);
}

static int raises(void *signal_number) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    return raise(*(int *)signal_number);
}

/* As malloc leaves errno when it gives NULL. */
static int raises_after_a_failed_allocation(void *signal_number) {
    errno = ENOMEM;
    return raises(signal_number);
}

static int never_returns(void *unused) {
    (void)unused;
    return pause();
}

static process_fate fate_of(int (*body)(void *context), int signal_number) {
    return process_isolate(body, &signal_number, INFINITY).how;
}

TEST(only_a_body_that_returns_has_finished) {
    process_end end = process_isolate(returns_seven, NULL, INFINITY);
    assert_int_equal(end.how, PROCESS_FINISHED);
    assert_int_equal(end.code, 7);
    assert_int_equal(fate_of(exits_midway, 0), PROCESS_CRASHED);
    assert_int_equal(process_isolate(never_returns, NULL, 0).how, PROCESS_TIMED_OUT);
}

TEST(a_crash_is_told_from_its_surroundings) {
    assert_int_equal(fate_of(raises, SIGABRT), PROCESS_CRASHED);
    assert_int_equal(fate_of(raises, SIGTERM), PROCESS_DISTURBED);
    assert_int_equal(fate_of(raises_after_a_failed_allocation, SIGABRT), PROCESS_OUT_OF_MEMORY);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_body_that_returns_has_finished),
        cmocka_unit_test(a_crash_is_told_from_its_surroundings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
