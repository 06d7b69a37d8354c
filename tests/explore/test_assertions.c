/* The explorer's assertions notice a broken state, and do not blame it on the object. */
#include <signal.h>
#include <unistd.h>

#include "base/audit.h"
#include "base/process.h"
#include "explore/memory/memory_model.h"
#include "tests/explore/random_code.h"

static random_code code = {.threads = 2,
                           .count = 3,
                           .code = {{.kind = OP_STORE, .order = __ATOMIC_RELEASE},
                                    {.kind = OP_EXCHANGE},
                                    {.thread = 1, .kind = OP_LOAD}}};

/* A replay of no decisions keeps a graph, and leaves the rest to the fair scheduler. */
static const execution_result *execute(void (*during)(void *context, unsigned thread)) {
    recorded_schedule recorded;
    execution_plan plan = plan_for(&code, MEMORY_C11);
    plan.during = during;
    return execution_run(&plan, replayed_schedule(&recorded, NULL, 0));
}

static location *written_location(void) {
    assert_int_equal(execute(code_during)->found.kind, FINDING_NONE);
    assert_true(memory_is_consistent(&execution.memory, true));
    assert_int_equal(execution.memory.locations[1].count, 3);
    return &execution.memory.locations[1];
}

TEST(broken_memory_is_noticed) {
    written_location()->stores[2].released = CLOCK_ZERO;
    assert_false(memory_is_consistent(&execution.memory, false));

    location *where = written_location();
    where->stores[1].seen[0] = where->stores[2].seen[0] + 1;
    assert_false(memory_is_consistent(&execution.memory, false));

    execution.memory.graph.events[written_location()->last_store].source = NO_EVENT;
    assert_false(memory_is_consistent(&execution.memory, true));
}

static void know_the_future(void *context, unsigned thread) {
    code_during(context, thread);
    execution.current->view.now[1 - thread] = LAST_TIME;
}

static int execute_with_a_broken_clock(void *unused) {
    (void)unused;
    close(STDERR_FILENO);
    audits_are_on = true;
    execute(know_the_future);
    return 0;
}

TEST(a_failed_assertion_is_no_finding) {
    process_end end = process_isolate(execute_with_a_broken_clock, NULL, 300);
    assert_int_equal(end.how, PROCESS_CRASHED);
    assert_int_equal(end.code, SIGABRT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_assertion_is_no_finding),
        cmocka_unit_test(broken_memory_is_noticed),
    };
    return cmocka_run_group_tests(tests, open_runtime, NULL);
}
