#include "refine/explore/testbed_calls.h"

#include "base/memory.h"
#include "explore/execution/trace.h"
#include "explore/library/library.h"
#include "explore/library/snapshot.h"
#include "explore/stand_ins/services.h"

enum { LARGE_OBJECT_BLOCKS = 256, EXECUTIONS_PER_DESTROY = 16 };

/* The latest long prefix, as it ended. */
static struct {
    uint64_t key;
    snapshot state;
    void *self;
    unsigned started;
    struct result_list prefix;
    gb_value results[MAX_PROGRAM_CALLS];
} kept;

static unsigned index_of(const testbed *current, unsigned thread) {
    return thread ^ current->index_mask[thread];
}

static void start_thread(testbed *current, unsigned thread) {
    if (current->started >> thread & 1)
        return;
    current->started |= 1U << thread;
    trace_hook("thread_start");
    object_thread_start(&current->target, current->self, index_of(current, thread));
}

static void stop_thread(testbed *current, unsigned thread) {
    if (!(current->started >> thread & 1))
        return;
    current->started &= ~(1U << thread);
    trace_hook("thread_stop");
    object_thread_stop(&current->target, current->self, index_of(current, thread));
}

/* Returns the thread that is to make the call. */
static unsigned ready_caller(testbed *current, unsigned index) {
    const program_call *next = &current->setup.client.calls[index];
    unsigned thread = current->callers[index];
    if (!part_is_thread(next->part))
        execution_act_as(thread);
    if (next->restarts) {
        stop_thread(current, thread);
        execution_end_thread();
        trace_hook("new thread");
    }
    start_thread(current, thread);
    return thread;
}

static bool must_not_wait(const testbed *current, unsigned method_index) {
    return current->nonblocking && !object_method_may_block(current->subject->native, method_index);
}

/* No history can show that a lock fails to order its holders, but a data race does. */
static void after_return(const testbed *current, unsigned method_index, gb_value result) {
    const method *called = &current->target.type->methods[method_index];
    services_call_returned(result ||
                           (called->result != RESULT_BOOL && called->result != RESULT_VALUE));
    if (called->excludes || called->shares)
        active_engine->access(&shared_services->guarded_data, sizeof(uint64_t), called->excludes,
                              NULL);
}

typedef struct {
    testbed *current;
    unsigned first, end;
} call_range;

static void make_calls(call_range range);

static void on_first_visit(void *nested) {
    execution_call_returns();
    make_calls(*(call_range *)nested);
}

/* The calls after it, up to `end`, are made from its callback. */
static void make_listed_call(testbed *current, unsigned index, const operation *made,
                             unsigned end) {
    const object *target = &current->target;
    unsigned thread = ready_caller(current, index);
    execution_call_begins(index, made->method, must_not_wait(current, made->method));
    if (end > index + 1) {
        call_range nested = {current, index + 1, end};
        current->results[index] = object_visit(target, current->self, index_of(current, thread),
                                               made->method, on_first_visit, &nested);
    } else {
        current->results[index] =
            object_perform(target, current->self, index_of(current, thread), made);
        execution_call_returns();
    }
    after_return(current, made->method, current->results[index]);
}

static void make_calls(call_range range) {
    const program_call *calls = range.current->setup.client.calls;
    for (unsigned i = range.first, next; i < range.end; i = next) {
        for (next = i + 1; next < range.end && calls[next].nested && !calls[i].nested;)
            next++;
        make_listed_call(range.current, i, &calls[i].made, next);
    }
}

static gb_value make_unlisted_call(testbed *current, const program_walk *next) {
    const operation *made = &next->made;
    unsigned thread = ready_caller(current, next->index);
    execution_unlisted_call_begins(made->method, must_not_wait(current, made->method));
    trace_unlisted_call(made);
    gb_value result =
        object_perform(&current->target, current->self, index_of(current, thread), made);
    const explored_call *timed = execution_unlisted_call_returns();
    trace_unlisted_return(made, result);
    long_results *more = &current->more;
    if (part_is_thread(next->part) && !current->unjudged) {
        more->unlisted = reserve(more->unlisted, &more->unlisted_capacity, more->unlisted_count + 1,
                                 sizeof *more->unlisted);
        more->unlisted[more->unlisted_count++] = (call){.start = timed->start,
                                                        .end = timed->end,
                                                        .arguments = ARGUMENTS_OF(made->arguments),
                                                        .result = result,
                                                        .thread = thread,
                                                        .method = (uint8_t)made->method};
    }
    after_return(current, made->method, result);
    return result;
}

static void add_result(struct result_list *list, gb_value result) {
    if (list->count == list->capacity)
        list->results = reserve(list->results, &list->capacity, list->count + 1, sizeof result);
    list->results[list->count++] = result;
}

static void run_long_part(testbed *current, unsigned part) {
    program *client = &current->setup.client;
    for (program_walk next = program_walk_part(client, part); program_walk_next(&next);) {
        if (current->watcher && client->calls[next.index].repeat &&
            !current->watcher->goes_on(current->watcher, &next)) {
            program_set_rounds(client, next.index, next.round + 1);
            next.last_round = true;
        }
        if (next.last_round)
            make_listed_call(current, next.index, &next.made, next.index + 1);
        gb_value result =
            next.last_round ? current->results[next.index] : make_unlisted_call(current, &next);
        if (!part_is_thread(part))
            add_result(part == PART_PREFIX ? &current->more.prefix : &current->more.suffix, result);
    }
}

static void run_part(testbed *current, unsigned part) {
    if (current->is_long)
        run_long_part(current, part);
    else
        make_calls((call_range){current, current->part_start[part], current->part_end[part]});
}

static void copy_results(struct result_list *to, const struct result_list *from) {
    to->results = reserve(to->results, &to->capacity, from->count, sizeof *to->results);
    memcpy(to->results, from->results, (to->count = from->count) * sizeof *to->results);
}

static void keep_prefix(const testbed *current) {
    kept.key = current->prefix_key;
    kept.self = current->self;
    kept.started = current->started;
    copy_results(&kept.prefix, &current->more.prefix);
    memcpy(kept.results, current->results, sizeof kept.results);
    snapshot_take(&kept.state);
}

static void skip_prefix(testbed *current) {
    snapshot_restore(&kept.state);
    current->self = kept.self;
    current->started = kept.started;
    if (current->more.prefix.count != kept.prefix.count)
        copy_results(&current->more.prefix, &kept.prefix);
    for (unsigned i = 0; i < current->part_end[PART_PREFIX]; i++) {
        execution_act_as(current->callers[i]);
        execution_call_begins(i, current->setup.client.calls[i].made.method, false);
        current->results[i] = kept.results[i];
        execution_call_returns();
    }
    execution_watch_invariant(current->target.options.invariant, current->self);
}

void testbed_run_prefix(void *context) {
    testbed *current = context;
    if (current->may_skip_prefix && kept.key == current->prefix_key) {
        skip_prefix(current);
        return;
    }
    current->started = 0;
    current->more.prefix.count = 0;
    trace_hook("create");
    current->self = object_create(&current->target, &current->config);
    if (!current->self)
        engine_fail(FINDING_UNSUPPORTED, NULL, "its create returns NULL");
    execution_watch_invariant(current->target.options.invariant, current->self);
    start_thread(current, 0);
    run_part(current, PART_PREFIX);
    execution_act_as(0);
    execution_watch_invariant(current->target.options.invariant, current->self);
    if (current->may_skip_prefix)
        keep_prefix(current);
}

void testbed_run_thread(void *context, unsigned thread) {
    testbed *current = context;
    start_thread(current, thread);
    run_part(current, thread);
    if (!(current->lingering >> thread & 1))
        stop_thread(current, thread);
}

void testbed_run_suffix(void *context) {
    testbed *current = context;
    run_part(current, PART_SUFFIX);
    if (current->setup.hasty && current->may_skip_prefix && heap.live_count > LARGE_OBJECT_BLOCKS &&
        current->executions % EXECUTIONS_PER_DESTROY != 1)
        execution_end_early();
    for (unsigned rest = current->started; rest; rest &= rest - 1) {
        unsigned thread = (unsigned)__builtin_ctz(rest);
        execution_act_as(thread);
        stop_thread(current, thread);
        if (thread)
            execution_end_thread();
    }
    execution_act_as(0);
    execution_watch_invariant(NULL, NULL);
    trace_hook("destroy");
    current->target.destroy(current->self);
}
