#include "refs/counter.h"
#include "types/starter.h"
#include "types/workload_counter.h"

static const starter counter_starter = {
    .fields = "gb_value count;",
    .bodies = {[COUNTER_INCREMENT] = "result = o->count++;", [COUNTER_READ] = "result = o->count;"},
};

static object_type counter_type = {
    .name = "counter",
    .reference = &sequential_counter,
    .methods =
        {
            [COUNTER_INCREMENT] = {.name = "increment",
                                   .spellings = "inc incr",
                                   .result = RESULT_NUMBER,
                                   .effect = EFFECT_UPDATES,
                                   .field = offsetof(gb_counter, increment)},
            [COUNTER_READ] = {.name = "read",
                              .weak_spellings = "get",
                              .result = RESULT_NUMBER,
                              .effect = EFFECT_READS,
                              .field = offsetof(gb_counter, read),
                              .optional = true},
        },
    .observer = "increment",
    .workloads = counter_workloads,
    .own_conditions = "quantitative",
    .monitor = MONITOR_COUNTER,
    .preference = 1,
    .starter = &counter_starter,
    DESCRIBED_BY(gb_counter),
};
REGISTER_TYPE(counter_type);
