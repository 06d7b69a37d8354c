#include "refs/stack.h"
#include "types/starter.h"
#include "types/workload_container.h"

static const starter stack_starter = {
    .fields = "size_t count;",
    .slots = "config->capacity",
    .bodies = {[STACK_PUSH] = "if (o->count < o->size) {\n    o->slots[o->count++] = value;\n"
                              "    result = true;\n}",
               [STACK_POP] = "if (o->count > 0)\n    result = o->slots[--o->count];"},
};

static object_type stack_type = {
    .name = "stack",
    .reference = &sequential_stack,
    .methods =
        {
            [STACK_PUSH] = {.name = "push",
                            .spellings = "add",
                            .weak_spellings = "put insert",
                            .arguments = {ARGUMENT_FRESH_VALUE},
                            .result = RESULT_BOOL,
                            .effect = EFFECT_ADDS,
                            .field = offsetof(gb_stack, push)},
            [STACK_POP] = {.name = "pop",
                           .spellings = "remove",
                           .weak_spellings = "get take",
                           .result = RESULT_VALUE,
                           .effect = EFFECT_TAKES,
                           .field = offsetof(gb_stack, pop)},
            [STACK_ITER] = {.name = "iter",
                            .result = RESULT_LIST,
                            .effect = EFFECT_READS,
                            .field = offsetof(gb_stack, iter),
                            .optional = true},
            [STACK_PEEK] = {.name = "peek",
                            .weak_spellings = "top",
                            .result = RESULT_VALUE,
                            .effect = EFFECT_READS},
        },
    .observer = "pop",
    .workloads = container_workloads,
    .monitor = MONITOR_STACK,
    .failures_change_nothing = true,
    .spellings = "atomic-stack",
    .in_jepsen = true,
    .starter = &stack_starter,
    DESCRIBED_BY(gb_stack),
};
REGISTER_TYPE(stack_type);
