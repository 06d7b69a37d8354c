#include "refs/queue.h"
#include "types/workload_container.h"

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
    .monitor = MONITOR_QUEUE,
    .failures_change_nothing = true,
    .spellings = "atomic-queue",
    .in_jepsen = true,
    DESCRIBED_BY(gb_queue),
};
REGISTER_TYPE(queue_type);
