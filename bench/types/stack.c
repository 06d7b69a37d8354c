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
            [STACK_PUSH] = {METHOD(gb_stack, push, EFFECT_ADDS, RESULT_BOOL), .spellings = "add",
                            .weak_spellings = "put insert", .arguments = {ARGUMENT_FRESH_VALUE}},
            [STACK_POP] = {METHOD(gb_stack, pop, EFFECT_TAKES, RESULT_VALUE), .spellings = "remove",
                           .weak_spellings = "get take"},
            [STACK_ITER] = {METHOD(gb_stack, iter, EFFECT_READS, RESULT_LIST), .optional = true},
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
