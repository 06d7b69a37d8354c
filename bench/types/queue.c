#include "refs/queue.h"
#include "types/starter.h"
#include "types/workload_container.h"

static const starter queue_starter = {
    .fields = "size_t head, tail;",
    .slots = "config->capacity",
    .bodies = {[QUEUE_ENQUEUE] =
                   "if (o->tail - o->head < o->size) {\n"
                   "    o->slots[o->tail++ % o->size] = value;\n    result = true;\n}",
               [QUEUE_DEQUEUE] =
                   "if (o->head != o->tail)\n    result = o->slots[o->head++ % o->size];"},
};

static object_type queue_type = {
    .name = "queue",
    .reference = &sequential_queue,
    .methods =
        {
            [QUEUE_ENQUEUE] = {.name = "enqueue",
                               .spellings = "enq add offer",
                               .weak_spellings = "push put insert",
                               .arguments = {ARGUMENT_FRESH_VALUE},
                               .result = RESULT_BOOL,
                               .effect = EFFECT_ADDS,
                               .field = offsetof(gb_queue, enqueue)},
            [QUEUE_DEQUEUE] = {.name = "dequeue",
                               .spellings = "deq remove poll",
                               .weak_spellings = "pop get take",
                               .result = RESULT_VALUE,
                               .effect = EFFECT_TAKES,
                               .field = offsetof(gb_queue, dequeue)},
            [QUEUE_SIZE] = {.name = "size",
                            .result = RESULT_NUMBER,
                            .effect = EFFECT_READS,
                            .field = offsetof(gb_queue, size),
                            .optional = true},
            [QUEUE_PEEK] = {.name = "peek",
                            .weak_spellings = "front",
                            .result = RESULT_VALUE,
                            .effect = EFFECT_READS},
        },
    .observer = "dequeue",
    .workloads = container_workloads,
    .own_conditions = "per-producer",
    .monitor = MONITOR_QUEUE,
    .failures_change_nothing = true,
    .spellings = "atomic-queue",
    .in_jepsen = true,
    .starter = &queue_starter,
    DESCRIBED_BY(gb_queue),
};
REGISTER_TYPE(queue_type);
