#include "types/object.h"

#include <errno.h>

#include "refs/value_list.h"

const char *const role_names[ROLE_COUNT] = {"impl", "ref", "peer", "faulty"};

void *object_create(const object *target, const gb_config *config) {
    errno = 0; /* an earlier object's failed allocation must not excuse this one's crash */
    if (target->role == ROLE_REF)
        return target->create_locked(target->reference, target->lock, config);
    return target->create(config);
}

void object_thread_start(const object *target, void *self, unsigned thread) {
    if (target->options.thread_start)
        target->options.thread_start(self, thread);
}

void object_thread_stop(const object *target, void *self, unsigned thread) {
    if (target->options.thread_stop)
        target->options.thread_stop(self, thread);
}

typedef struct {
    gb_value list;
    void (*first_visit)(void *context);
    void *context;
} visit_state;

static void run_first_visit(visit_state *state) {
    void (*first_visit)(void *) = state->first_visit;
    state->first_visit = NULL;
    if (first_visit)
        first_visit(state->context);
}

static void collect(void *context, gb_value value) {
    visit_state *state = context;
    state->list = value_list_append(state->list, value);
    run_first_visit(state);
}

gb_value object_visit(const object *target, void *self, unsigned thread, unsigned method_index,
                      void (*first_visit)(void *context), void *context) {
    visit_state state = {VALUE_LIST_EMPTY, first_visit, context};
    any_function iterate = target->methods[method_index].function;
    ((void (*)(void *, unsigned, gb_visitor, void *))iterate)(self, thread, collect, &state);
    run_first_visit(&state);
    return state.list;
}
