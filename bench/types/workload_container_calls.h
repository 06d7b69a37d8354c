/* What the workloads of stacks and queues share. */
#pragma once

#include "refs/queue.h"
#include "refs/stack.h"
#include "types/workload.h"

#define HOT static inline __attribute__((always_inline))

enum { ADD = STACK_PUSH, TAKE = STACK_POP };
_Static_assert(ADD == (int)QUEUE_ENQUEUE && TAKE == (int)QUEUE_DEQUEUE, "one workload serves both");

/* A relaxed object may miss a value that is there, so only this many misses mean that it is empty.
 */
enum { DRAIN_RETRIES = 64 };

/* No fresh value is this large. It ends a stream of values, for a taker that would wait for more.
 */
#define END_MARKER GB_MAX_VALUE

HOT bool add_to(workload_thread *thread, void *instance, bool locked, gb_value value) {
    const object *target = thread->trial.target;
    if (target->methods[ADD].shape != (locked ? SHAPE_LOCKED : SHAPE_BOOL_1))
        __builtin_unreachable();
    if (!object_call(target, instance, thread->thread, ADD, value, 0))
        return false;
    tally_add(&thread->added, value);
    return true;
}

HOT gb_value take_from(workload_thread *thread, void *instance, bool locked) {
    const object *target = thread->trial.target;
    if (target->methods[TAKE].shape != (locked ? SHAPE_LOCKED : SHAPE_VALUE_0))
        __builtin_unreachable();
    gb_value value = object_call(target, instance, thread->thread, TAKE, 0, 0);
    if (value != GB_NONE)
        tally_add(&thread->taken, value);
    return value;
}

HOT bool add(workload_thread *thread, bool locked) {
    return add_to(thread, thread->trial.self, locked, workload_fresh_value(thread));
}

HOT gb_value take(workload_thread *thread, bool locked) {
    return take_from(thread, thread->trial.self, locked);
}

static inline bool container_may_wait(const workload_thread *thread) {
    return workload_may_wait(thread, ADD) || workload_may_wait(thread, TAKE);
}

extern const workload ping_pong;
