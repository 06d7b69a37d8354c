/* The commonest operations are compiled here for 8 bytes and one kind of step each.
 * Anything out of the ordinary falls back on the general ones, as does an execution of more than
 * QUAD_THREADS threads. */
#define FIRST_QUAD_ONLY
#include "explore/execution/concurrent_engine.h"

#include "explore/execution/together.h"

static void read_word(const void *address, const void *pc) {
    access_word(address, PLAIN_READ, pc);
}

static void write_word(const void *address, const void *pc) {
    access_word(address, PLAIN_WRITE, pc);
}

static inline __attribute__((always_inline)) uint64_t step_on_word(atomic_op *op, op_kind kind) {
    explored_thread *self = execution.current;
    cell *word = shadow_recent_word(op->address);
    location *where = word ? &execution.memory.locations[word->locations[0]] : NULL;
    if (!word || where->size != WORD) {
        shadow_remember(op->address);
        return (uint64_t)step_together(op);
    }
    self->where = where;
    self->word = word;
    unsigned variant = await_step(self, op, true);
    uint64_t found = word_is_as_left(self) ? take_word_step(self, op, kind, variant)
                                           : (uint64_t)take_memory_step(self, op, variant);
    self->view.next_event++;
    return found;
}

static uint64_t load_word(void *address, uint8_t order, const void *pc) {
    atomic_op op = {.address = address, .pc = pc, .kind = OP_LOAD, .size = WORD, .order = order};
    return step_on_word(&op, OP_LOAD);
}

static inline __attribute__((always_inline)) cas_result cas_word(void *address, uint64_t expected,
                                                                 uint64_t desired, uint8_t order,
                                                                 uint8_t failure_order, bool weak,
                                                                 const void *pc) {
    atomic_op op = {.operand = desired,
                    .expected = expected,
                    .address = address,
                    .pc = pc,
                    .kind = OP_CAS,
                    .size = WORD,
                    .order = order,
                    .failure_order = failure_order,
                    .weak = weak};
    uint64_t found = step_on_word(&op, OP_CAS);
    return (cas_result){found, op.wrote};
}

static cas_result strong_cas_word(void *address, uint64_t expected, uint64_t desired, uint8_t order,
                                  uint8_t failure_order, const void *pc) {
    return cas_word(address, expected, desired, order, failure_order, false, pc);
}

static cas_result weak_cas_word(void *address, uint64_t expected, uint64_t desired, uint8_t order,
                                uint8_t failure_order, const void *pc) {
    return cas_word(address, expected, desired, order, failure_order, true, pc);
}

const engine concurrent_engine = {
    .step = step_together,
    .access = access_together,
    .allocated = allocated_together,
    .freeing = freeing_together,
    .fail = execution_fail,
    .words = {read_word, write_word, load_word, {strong_cas_word, weak_cas_word}}};
