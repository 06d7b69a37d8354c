/* A stack in an array that doubles when full. */
#include "refs/stack.h"

#include <stdlib.h>
#include <string.h>

#include "refs/mksync.h"
#include "refs/value_list.h"

typedef struct {
    gb_value *values;
    size_t count, room;
    size_t bound; /* 0 for none; never below `room` */
} array_stack;

static void make_room(array_stack *stack, size_t needed) {
    stack->room = needed < 8 ? 16 : 2 * needed;
    if (stack->bound && stack->room > stack->bound)
        stack->room = stack->bound;
    stack->values = sequential_resize(stack->values, stack->room, sizeof *stack->values);
}

static void adapt(void *state, const sequential *structure, const gb_config *config) {
    (void)config;
    ((array_stack *)state)->bound = structure->bound;
    make_room(state, 0);
}

static void release(void *state) {
    free(((array_stack *)state)->values);
}

static gb_value list_from_top(const array_stack *stack) {
    gb_value list = VALUE_LIST_EMPTY;
    for (size_t i = stack->count; i > 0; i--)
        list = value_list_append(list, stack->values[i - 1]);
    return list;
}

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value value, gb_value unused) {
    (void)unused;
    array_stack *stack = state;
    if (method == STACK_PUSH) {
        if (stack->count == stack->room) {
            if (stack->count == stack->bound)
                return false;
            make_room(stack, stack->count);
        }
        stack->values[stack->count++] = value;
        return true;
    }
    if (method == STACK_POP)
        return stack->count ? stack->values[--stack->count] : GB_NONE;
    if (method == STACK_PEEK)
        return stack->count ? stack->values[stack->count - 1] : GB_NONE;
    return list_from_top(stack);
}

static size_t save(const void *state, gb_value *words, size_t room) {
    const array_stack *stack = state;
    if (stack->count && stack->count <= room)
        memcpy(words, stack->values, stack->count * sizeof *words);
    return stack->count;
}

static void load(void *state, const gb_value *words, size_t count) {
    array_stack *stack = state;
    if (count > stack->room)
        make_room(stack, count);
    if (count)
        memcpy(stack->values, words, count * sizeof *words);
    stack->count = count;
}

/* CaReSL Fig. 9: copy under the lock and call back outside it, so a visitor may call the stack. */
static void iterate(void *self, unsigned thread, gb_visitor visit, void *context) {
    mksync *wrapper = self;
    array_stack snapshot = {0};
    mksync_acquire(wrapper, wrapper->kind, thread);
    const array_stack *stack = mksync_state(wrapper, wrapper->kind);
    load(&snapshot, stack->values, stack->count);
    mksync_release(wrapper, wrapper->kind, thread);
    while (snapshot.count)
        visit(context, snapshot.values[--snapshot.count]);
    release(&snapshot);
}

MKSYNC_DEFINE(apply);

const sequential sequential_stack = {
    .name = "mksync-stack",
    .type = "stack",
    .summary = "a growing array behind one lock",
    .size = sizeof(array_stack),
    .adapt = adapt,
    .takes_bound = true,
    .release = release,
    .apply = apply,
    .save = save,
    .load = load,
    .locked = MKSYNC_CALLS(apply),
    .iterate = iterate,
};
REGISTER_SEQUENTIAL(sequential_stack);
