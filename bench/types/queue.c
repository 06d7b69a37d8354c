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
            [QUEUE_ENQUEUE] = {METHOD(gb_queue, enqueue, EFFECT_ADDS, RESULT_BOOL),
                               .spellings = "enq add offer", .weak_spellings = "push put insert",
                               .arguments = {ARGUMENT_FRESH_VALUE}},
            [QUEUE_DEQUEUE] = {METHOD(gb_queue, dequeue, EFFECT_TAKES, RESULT_VALUE),
                               .spellings = "deq remove poll", .weak_spellings = "pop get take"},
            [QUEUE_SIZE] = {METHOD(gb_queue, size, EFFECT_READS, RESULT_NUMBER), .optional = true},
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
