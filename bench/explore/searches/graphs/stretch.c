#include "explore/searches/graphs/stretch.h"

stretch stretches[MAX_EXPLORED_THREADS];

bool step_is_plain_to_see(const atomic_op *op) {
    return op->kind <= OP_FENCE && !op->label && !library.under_x86 &&
           !execution.memory.stands_in[running_thread];
}

void stretch_arrive(const char *lowest) {
    stretch *own = &stretches[running_thread];
    const explored_thread *self = execution.current;
    const atomic_op *op = self->next;
    own->repeats = NULL;
    if (op->kind == OP_STORE || op->kind == OP_FENCE || !step_is_plain_to_see(op))
        return;
    size_t size = (size_t)(arena_stack_top(running_thread) - lowest);
    if (own->arrival_count == MOST_ARRIVALS || size > STRETCH_STACK_BYTES - own->stack_used)
        stretch_restart(own);
    if (size > STRETCH_STACK_BYTES)
        return;
    for (const arrival *earlier = own->arrivals; earlier < own->arrivals + own->arrival_count;
         earlier++)
        if (earlier->pc == op->pc && earlier->address == op->address && earlier->op == op)
            own->repeats = earlier;
    arrival *added = &own->arrivals[own->arrival_count++];
    added->view = self->view;
    added->context = self->context;
    added->op = op;
    added->pc = op->pc;
    added->address = op->address;
    added->expected = op->expected;
    added->kind = op->kind;
    added->order = op->order;
    added->failure_order = op->failure_order;
    added->steps = own->steps;
    added->overwritten = own->overwritten_count;
    added->stack = memcpy(own->stacks + own->stack_used, lowest, size);
    added->stack_size = size;
    own->stack_used += size;
}

bool stretch_overwrite(const void *address, size_t size, unsigned most) {
    stretch *own = &stretches[running_thread];
    if (arena_thread_at(address) == (int)running_thread &&
        (const char *)address < arena_stack_top(running_thread))
        return true;
    for (uintptr_t at = (uintptr_t)address / WORD * WORD; at < (uintptr_t)address + size;
         at += WORD) {
        if (own->overwritten_count >= most)
            return false;
        own->overwritten[own->overwritten_count++] =
            (overwritten_word){(uint64_t *)at, (uint64_t)memory_read((void *)at, WORD)};
    }
    return true;
}
