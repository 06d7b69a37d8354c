/* Clients whose threads meet where an object of fixed size is full, is empty or wraps. */
#include "refine/explore/deep/deep.h"
#include "refine/methods.h"

enum { LARGEST_ROOM_SOUGHT = 1 << 16, WORK_PER_CLIENT = 500000 };

/* An object without a bound may still have a create that refuses more than some capacity. */
static bool draw_client(deep_search *search, rng *random, program *out) {
    const object *target = search->subject->native;
    if (target->options.bound || target->reference->bound)
        return program_at_bound(target, random, out);
    if (target_method_that(target, EFFECT_ADDS) < 0)
        return false;
    size_t room = deep_sizes(search, LARGEST_ROOM_SOUGHT).capacity;
    return room && room <= LARGEST_ROOM_SOUGHT && program_within_room(target, room, random, out);
}

void search_at_bound(deep_search *search, uint64_t item) {
    rng random = rng_seeded(search->job->seed, item);
    testbed_setup setup = {.memory = deep_memory(search, item % MEMORY_KINDS)};
    if (!search->subject->native->reference || !draw_client(search, &random, &setup.client))
        return;
    const program_call *last = &setup.client.calls[setup.client.count - 1];
    deep_explore(search, &setup,
                 WORK_PER_CLIENT / deep_work_of_holding(search, program_rounds_of(last)), &random);
    search->coverage->at_bound++;
}
