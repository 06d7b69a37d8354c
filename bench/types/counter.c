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
            [COUNTER_INCREMENT] = {METHOD(gb_counter, increment, EFFECT_UPDATES, RESULT_NUMBER),
                                   .spellings = "inc incr"},
            [COUNTER_READ] = {METHOD(gb_counter, read, EFFECT_READS, RESULT_NUMBER),
                              .weak_spellings = "get", .optional = true},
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
