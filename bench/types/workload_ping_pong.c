/* Thread 0 serves a value into the first object; thread 1 takes it and returns it through the twin.
 * Each object has one adder and one taker. A poll that moves no value is not counted as a call. */
#include "refs/locks/wait.h"
#include "types/workload_container_calls.h"
#include "types/workload_notices.h"
#include "types/workload_stream.h"

enum { SERVED_AT, IN_FLIGHT }; /* in the server's scratch */
enum { IN_HAND, HAS_MARKER };  /* in the other's */

HOT bool serve(workload_thread *thread, bool locked) {
    const stopwatch *watch = &thread->watch;
    uint64_t *scratch = thread->scratch;
    if (!scratch[IN_FLIGHT]) {
        scratch[SERVED_AT] = watch->now();
        return (scratch[IN_FLIGHT] = add(thread, locked));
    }
    if (take_from(thread, thread->trial.twin, locked) == GB_NONE)
        return false;
    watch->record(watch, scratch[SERVED_AT], watch->now(), 1);
    scratch[IN_FLIGHT] = false;
    return true;
}

HOT bool answer(workload_thread *thread, bool locked) {
    uint64_t *scratch = thread->scratch;
    if (scratch[IN_HAND] == GB_NONE) {
        scratch[IN_HAND] = take(thread, locked);
        scratch[HAS_MARKER] = scratch[IN_HAND] == END_MARKER;
        return scratch[IN_HAND] != GB_NONE;
    }
    if (!add_to(thread, thread->trial.twin, locked, scratch[IN_HAND]))
        return false;
    scratch[IN_HAND] = GB_NONE;
    return true;
}

static void run(workload_thread *thread, unsigned polls) {
    bool locked = workload_is_locked(thread);
    if (thread->thread == 0)
        for (; polls > 0; polls--)
            thread->calls += serve(thread, locked);
    else
        for (; polls > 0 && !thread->scratch[HAS_MARKER]; polls--)
            thread->calls += answer(thread, locked);
}

/* The last value comes home, and then a marker releases the other thread from its take. */
static void finish_waiting(workload_thread *thread) {
    bool locked = workload_is_locked(thread);
    unsigned spins = 0;
    if (thread->thread != 0) {
        while (!thread->scratch[HAS_MARKER])
            if (!answer(thread, locked))
                wait_turn(&spins);
        return;
    }
    while (thread->scratch[IN_FLIGHT])
        if (!serve(thread, locked))
            wait_turn(&spins);
    while (!add_to(thread, thread->trial.self, locked, END_MARKER))
        wait_turn(&spins);
}

static void finish(workload_thread *thread) {
    if (workload_may_wait(thread, TAKE)) {
        finish_waiting(thread);
        return;
    }
    notices_stop(thread);
    notices_await_stop(thread, thread->thread ^ 1);
    void *inbox = thread->thread == 0 ? thread->trial.twin : thread->trial.self;
    for (unsigned i = 0; i < DRAIN_RETRIES; i++)
        take_from(thread, inbox, workload_is_locked(thread));
}

static bool verify(workload_thread *threads, workload_statistic *observed, failure *why) {
    (void)observed;
    return workload_tallies_agree(threads, "values", why);
}

const workload ping_pong = {
    .name = "ping-pong",
    .summary = "two threads bounce one value through two objects; latency is the round trip",
    .fewest_threads = 2,
    .most_threads = 2,
    .standard = true,
    .timed = true,
    .needs_twin = true,
    .fit = stream_fit,
    .prepare = notices_create,
    .run = run,
    .finish = finish,
    .verify = verify,
};
