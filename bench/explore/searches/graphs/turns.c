#include "explore/searches/graphs/turns.h"

#include "explore/execution/together.h"
#include "explore/execution/tolerated.h"
#include "explore/searches/graphs/path.h"
#include "explore/searches/graphs/rehearsal.h"

enum { CONDUCTOR_STACK_BYTES = 1 << 18 };

static fiber conductor;
static const char *lowest_in_use[MAX_EXPLORED_THREADS]; /* of its stack */
static unsigned given_option, steps_in_call[MAX_EXPLORED_THREADS];

/* A write is announced before it is made, so its value goes into the digest at the next hook. */
static struct {
    digest_kind kind;
    uint64_t hash;
    const char *written;
    size_t size;
} digest;

static void digest_add(uint64_t value) {
    digest.hash = hash_span(hash_step(digest.hash, value), digest.written, digest.size);
}

uint64_t turns_digest(void) {
    return digest.hash;
}

static void note_arrival(void) {
    if (execution.scheduler.alive >> running_thread & 1)
        stretch_arrive(lowest_in_use[running_thread]);
}

static void resume(unsigned thread) {
    execution.current = &execution.threads[running_thread = thread];
    execution.plain_budget = HOGGING_ACCESSES;
    fiber_switch(&conductor, &execution.current->context);
    note_arrival();
}

void turns_start(unsigned thread) {
    if (execution.scheduler.unstarted >> thread & 1) {
        execution.scheduler.unstarted &= ~(1U << thread);
        resume(thread);
    } else {
        execution.current = &execution.threads[running_thread = thread];
        note_arrival();
    }
}

void turns_give(unsigned thread, unsigned option) {
    given_option = option;
    steps_in_call[thread]++;
    stretches[thread].steps++;
    stretches[thread].has_accessed = false;
    resume(thread);
}

unsigned turns_in_call(unsigned thread) {
    return steps_in_call[thread];
}

void turns_finish(void) {
    execution.current = &execution.threads[running_thread = 0];
    fiber_switch(&conductor, &execution.current->context);
    __builtin_unreachable();
}

void turns_reach(boundary which) {
    if (rehearsing)
        rehearse_boundary(which);
    tolerated_settle();
    if (digest.size)
        digest_add(which);
    digest.size = 0;
    stretch_restart(&stretches[running_thread]);
    steps_in_call[running_thread] = 0;
    if (which != BOUNDARY_FINISH)
        return;
    execution.scheduler.alive &= ~(1U << running_thread);
    fiber_switch(&execution.current->context, &conductor);
}

__attribute__((noinline)) static const char *below_caller(void) {
    return __builtin_frame_address(0);
}

/* The engine knows a spurious failure only on the latest store; on any it acts as a load. */
static wide fail_spuriously(explored_thread *self, atomic_op *op, unsigned back) {
    atomic_op load = *op;
    load.kind = OP_LOAD;
    load.order = op->failure_order;
    op->wrote = false;
    self->failed_spuriously = true;
    return take_granted_step(self, &load, back);
}

static wide step_in_turn(atomic_op *op) {
    explored_thread *self = execution.current;
    if (op->kind == OP_FENCE && op->order != __ATOMIC_SEQ_CST && execution.memory.weak) {
        tolerated_settle();
        graph_add(&execution.memory, &(graph_step){.view = &self->view, .op = op});
    }
    if (!find_step(self, op))
        return 0;
    self->next = op;
    lowest_in_use[running_thread] = below_caller();
    fiber_switch(&self->context, &conductor);
    if (rehearsing)
        return rehearse_step(op);
    unsigned back = given_option % OPTION_SPURIOUS;
    bool spurious = given_option >= OPTION_SPURIOUS;
    begin_step(self, op, back);
    return spurious ? fail_spuriously(self, op, back) : take_granted_step(self, op, back);
}

static void note_write(const void *address, size_t size) {
    stretches[running_thread].has_accessed = true;
    if (!stretch_overwrite(address, size, MOST_OVERWRITTEN))
        stretch_restart(&stretches[running_thread]);
}

static void read_word_in_turn(const void *address, const void *pc) {
    access_word(address, PLAIN_READ, pc);
    stretches[running_thread].has_accessed = true;
}

static void write_word_in_turn(const void *address, const void *pc) {
    access_word(address, PLAIN_WRITE, pc);
    note_write(address, WORD);
}

static void access_in_turn(const void *address, size_t size, bool write, const void *pc) {
    access_together(address, size, write, pc);
    if (write)
        note_write(address, size);
    else
        stretches[running_thread].has_accessed = true;
}

static void allocated_in_turn(const heap_block *block) {
    allocated_together(block);
    stretch_restart(&stretches[running_thread]);
}

static void freeing_in_turn(const heap_block *block) {
    freeing_together(block);
    stretch_restart(&stretches[running_thread]);
}

static const engine graph_engine = {
    .step = step_in_turn,
    .access = access_in_turn,
    .allocated = allocated_in_turn,
    .freeing = freeing_in_turn,
    .fail = execution_fail,
    .words = {.read = read_word_in_turn, .write = write_word_in_turn}};

static wide step_into_digest(atomic_op *op) {
    digest_add(hash_step((uintptr_t)op->address, (uint64_t)op->expected));
    digest.size = 0;
    digest_add(hash_step((uint64_t)op->operand, (uint64_t)(op->operand >> 32 >> 32)));
    return step_in_turn(op);
}

/* A copy announces its read after its write, and makes both after that. */
static void access_into_digest(const void *address, size_t size, bool write, const void *pc) {
    digest_add(hash_step(digest.kind == DIGEST_ALL ? (uintptr_t)address : 0, 2 * size + write));
    access_in_turn(address, size, write, pc);
    if (write) {
        digest.written = address;
        digest.size = size;
    }
}

static const engine digesting_engine = {.step = step_into_digest,
                                        .access = access_into_digest,
                                        .allocated = allocated_in_turn,
                                        .freeing = freeing_in_turn,
                                        .fail = execution_fail};

const engine *turns_begin(void (*conduct)(void), digest_kind kind) {
    digest.hash = digest.size = 0;
    digest.kind = kind;
    static char stack[CONDUCTOR_STACK_BYTES];
    fiber_prepare(&conductor, stack, sizeof stack, conduct);
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++) {
        stretch_restart(&stretches[thread]);
        steps_in_call[thread] = 0;
    }
    return kind ? &digesting_engine : &graph_engine;
}
