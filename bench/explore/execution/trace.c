#include "explore/execution/trace.h"

#include "base/audit.h"
#include "base/memory.h"
#include "explore/execution/state.h"
#include "explore/runtime/arena.h"
#include "explore/runtime/image.h"

enum { MOST_EVENTS = 1 << 15, KEPT_NEAR_LANDMARK = 512, MOST_IDLE_EVENTS = 4096 };

/* A long trace keeps the events near these, and near each thread's last. */
enum {
    AT_START,
    AT_MARK,
    AT_FIRST_CONCURRENT,
    AT_FOCUS,
    AT_FOCUS_FREED,
    AT_FOCAL_RETURN,
    AT_THREAD_END
};
enum { LANDMARKS = AT_THREAD_END + MAX_EXPLORED_THREADS };
static_assert(LANDMARKS * 2 * KEPT_NEAR_LANDMARK <= MOST_EVENTS * 3 / 4, "thinning makes room");

trace_log trace;

static struct recording {
    size_t serial, returns, settled, idle_events, mark;
    size_t open_gaps[MAX_EXPLORED_THREADS]; /* one more than the index of a gap that may grow */
    const call_stack *waiting_in[MAX_EXPLORED_THREADS];
} recording;

void trace_reset(void) {
    trace.count = 0;
    trace.failed_in = NULL;
    recording = (struct recording){0};
}

static bool holds_a_number(const trace_event *event) {
    return event->address && event->size <= sizeof(wide) && !(event->size & (event->size - 1)) &&
           (arena_has(event->address) || library_data_has(event->address));
}

void trace_settle(void) {
    for (; recording.settled < trace.count; recording.settled++) {
        trace_event *event = &trace.events[recording.settled];
        if (event->kind == EVENT_WRITE && holds_a_number(event))
            event->written = memory_read(event->address, (unsigned)event->size);
    }
}

static void close_gaps(void) {
    memset(recording.open_gaps, 0, sizeof recording.open_gaps);
}

static void keep(const trace_event *event) {
    close_gaps();
    trace.events[trace.count++] = *event;
}

static void skip(trace_event event) {
    size_t *open = &recording.open_gaps[event.thread];
    if (!*open) {
        trace.events[trace.count++] = (trace_event){.kind = EVENT_GAP,
                                                    .thread = event.thread,
                                                    .concurrent = event.concurrent,
                                                    .serial = event.serial,
                                                    .idle = true};
        *open = trace.count;
    }
    trace_event *gap = &trace.events[*open - 1];
    gap->idle &= event.idle;
    gap->skipped.calls +=
        event.kind == EVENT_GAP ? event.skipped.calls : event.kind == EVENT_RETURN;
    gap->skipped.steps += event.kind == EVENT_GAP ? event.skipped.steps : event.kind >= EVENT_STEP;
}

static void find_landmarks(size_t landmarks[LANDMARKS]) {
    for (size_t i = 0; i < trace.count; i++) {
        const trace_event *event = &trace.events[i];
        if (event->kind == EVENT_GAP)
            continue;
        if (event->serial < recording.mark)
            landmarks[AT_MARK] = i;
        if (event->concurrent && !landmarks[AT_FIRST_CONCURRENT])
            landmarks[AT_FIRST_CONCURRENT] = i;
        if (event_overlaps(event, trace.focus, 1) && event_writes(event))
            landmarks[event->kind == EVENT_FREE ? AT_FOCUS_FREED : AT_FOCUS] = i;
        if (event->kind == EVENT_RETURN && event->returns == trace.focal_return)
            landmarks[AT_FOCAL_RETURN] = i;
        landmarks[AT_THREAD_END + event->thread] = i;
    }
}

static void thin_out(void) {
    size_t landmarks[LANDMARKS] = {0}, count = trace.count;
    find_landmarks(landmarks);
    trace.count = 0;
    close_gaps();
    for (size_t i = 0; i < count; i++) {
        bool is_near = false;
        for (unsigned j = 0; j < LANDMARKS && !is_near; j++)
            is_near =
                i + KEPT_NEAR_LANDMARK > landmarks[j] && i < landmarks[j] + KEPT_NEAR_LANDMARK;
        if (is_near)
            keep(&trace.events[i]);
        else
            skip(trace.events[i]);
    }
    recording.settled = trace.count;
    assert(trace.count < MOST_EVENTS);
}

void trace_add(trace_event event) {
    /* A copy announces both its write and its read before it does either. */
    if (event.kind != EVENT_READ)
        trace_settle();
    else if (holds_a_number(&event))
        event.found = memory_read(event.address, (unsigned)event.size);
    if (trace.count >= MOST_EVENTS) {
        trace_settle();
        thin_out();
    }
    trace.events = reserve(trace.events, &trace.capacity, trace.count + 1, sizeof event);
    event.serial = recording.serial++;
    event.returns = recording.returns += event.kind == EVENT_RETURN;
    if (event.idle && ++recording.idle_events > MOST_IDLE_EVENTS) {
        skip(event); /* a long wait must not crowd out what came before it */
        return;
    }
    const call_stack *waiting = recording.waiting_in[event.thread];
    if (!event.pending)
        event.stack = callers_of(event.pc);
    else if (waiting && waiting->pcs[0] == event.pc)
        event.stack = waiting;
    keep(&event);
}

static trace_event own_event(event_kind kind) {
    return (trace_event){
        .kind = kind, .thread = running_thread, .concurrent = execution.concurrent};
}

void trace_call(event_kind kind, unsigned call) {
    trace_event event = own_event(kind);
    event.call = call;
    recording.idle_events = 0;
    trace_add(event);
}

void trace_memory(event_kind kind, const void *address, size_t size, const void *pc) {
    trace_event event = own_event(kind);
    event.pc = pc;
    event.address = address;
    event.size = size;
    event.idle = kind == EVENT_READ && execution.current->log.looping;
    trace_add(event);
}

void trace_step(const atomic_op *op, wide found, wide latest, unsigned variant) {
    trace_event event = own_event(EVENT_STEP);
    event.pc = op->pc;
    event.address = op->address;
    event.size = op->size;
    event.found = found;
    event.written = op->wrote ? op_written_value(op, found) : found;
    event.op = *op;
    event.variant = variant;
    event.latest = latest;
    event.idle = execution.current->log.looping && event.written == latest && !variant;
    trace_add(event);
}

void trace_hook(const char *name) {
    if (!execution.plan.traced)
        return;
    trace_event event = own_event(EVENT_HOOK);
    event.hook = name;
    trace_add(event);
}

static void add_unlisted(event_kind kind, const operation *made, gb_value result) {
    if (!execution.plan.traced)
        return;
    trace_event event = own_event(kind);
    event.call = UNLISTED_CALL;
    event.made = *made;
    event.result = result;
    trace_add(event);
}

void trace_unlisted_call(const operation *made) {
    add_unlisted(EVENT_CALL, made, 0);
}

void trace_unlisted_return(const operation *made, gb_value result) {
    add_unlisted(EVENT_RETURN, made, result);
}

void trace_arrive(const atomic_op *op) {
    if (execution.plan.traced)
        recording.waiting_in[running_thread] = callers_of(op->pc);
}

void trace_failure(const void *pc) {
    if (execution.plan.traced)
        trace.failed_in = callers_of(pc);
}

size_t trace_mark(void) {
    close_gaps();
    return recording.mark = recording.serial;
}

void trace_rewind(size_t mark) {
    trace_settle();
    while (trace.count && trace.events[trace.count - 1].serial >= mark)
        trace.count--;
    recording.settled = trace.count;
    close_gaps();
}
