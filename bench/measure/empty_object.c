#include "measure/empty_object.h"

#include "types/workload_setup.h"

static void *create(const gb_config *config) {
    static char nothing;
    (void)config;
    return &nothing;
}

static void destroy(void *self) {
    (void)self;
}

static bool yes(void *self, unsigned thread, gb_value argument) {
    (void)self, (void)thread, (void)argument;
    return true;
}

static gb_value one(void *self, unsigned thread) {
    (void)self, (void)thread;
    return 1;
}

static gb_value one_for_key(void *self, unsigned thread, gb_value key) {
    (void)self, (void)thread, (void)key;
    return 1;
}

static gb_value none_for_entry(void *self, unsigned thread, gb_value key, gb_value value) {
    (void)self, (void)thread, (void)key, (void)value;
    return GB_NONE;
}

static bound_method empty_method(const method *described) {
    static const bound_method by_arity[] = {{(any_function)one, SHAPE_VALUE_0},
                                            {(any_function)one_for_key, SHAPE_VALUE_1},
                                            {(any_function)none_for_entry, SHAPE_VALUE_2}};
    return described->result == RESULT_BOOL ? (bound_method){(any_function)yes, SHAPE_BOOL_1}
                                            : by_arity[method_arity(described)];
}

run_row empty_object_trial(const object_type *type, const workload *work,
                           trial_conditions conditions) {
    object empty = {.name = "empty", .type = type, .create = create, .destroy = destroy};
    for (unsigned i = 0; i < type_method_count(type); i++)
        empty.methods[i] = empty_method(&type->methods[i]);
    workload loop = {.shared_bytes = work->shared_bytes,
                     .prepare = work->prepare,
                     .release = work->release,
                     .run = work->run};
    trial_task task = {&empty, &loop, workload_choose_settings(type, work, 1, &WORKLOAD_DEFAULTS)};
    conditions.timing = (pace){.clock_ns = conditions.timing.clock_ns};
    return trial_run(&task, &conditions).figures;
}
