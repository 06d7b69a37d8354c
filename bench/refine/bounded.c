/* Clients for an object that holds only so many values. A ring's wrap lies a multiple of its slots
 * from the start, and it has as many slots as its bound or one more. */
#include "base/memory.h"
#include "refine/builder.h"
#include "refine/methods.h"
#include "types/reference.h"

enum { LARGEST_FILLED = 1 << 17, MOST_LAPS = 2, MOST_CALLS_EACH = 3 };

static uint32_t near_an_end(uint32_t bound, rng *random) {
    uint32_t distance = rng_below(random, 2) ? 0 : 1 + rng_below(random, 2);
    distance = distance < bound ? distance : bound;
    return rng_below(random, 3) ? bound - distance : distance;
}

static bool draw_client(const object *target, program_sizes asked, uint32_t bound, rng *random,
                        program *out) {
    int add = target_method_that(target, EFFECT_ADDS);
    int take = target_method_that(target, EFFECT_TAKES);
    if (add < 0)
        return false;
    const pattern fill = {.methods = {(uint8_t)add}, .length = 1, .keys_rise = true};
    client_builder built = builder_start(target, asked);
    if (take >= 0) {
        const pattern empty = {.methods = {(uint8_t)take}, .length = 1, .keys_rise = true};
        const pattern pass = {.methods = {(uint8_t)add, (uint8_t)take}, .length = 2};
        uint32_t laps = rng_below(random, MOST_LAPS + 1), slots = bound + rng_below(random, 2);
        for (uint32_t lap = 0; lap < laps; lap++) {
            builder_add_rounds(&built, PART_PREFIX, &fill, 0, bound);
            builder_add_rounds(&built, PART_PREFIX, &empty, 0, bound);
        }
        uint32_t passed = laps * (slots - bound) + near_an_end(slots, random) % slots;
        builder_add_rounds(&built, PART_PREFIX, &pass, 0, passed);
    }
    uint32_t held = near_an_end(bound, random);
    builder_add_rounds(&built, PART_PREFIX, &fill, 0, held);
    for (unsigned thread = 0, threads = 2 + (rng_below(random, 4) == 0); thread < threads; thread++)
        builder_draw_calls(&built, thread, 1 + rng_below(random, MOST_CALLS_EACH + 2 - threads),
                           held, random);
    if (built.client.threads < 2 || !builder_finish(&built))
        return false;
    *out = built.client;
    return true;
}

bool program_at_bound(const object *target, rng *random, program *out) {
    /* For an object whose bound follows the capacity that it is asked for. */
    static const size_t capacities[] = {2, 2, 1, 3, 4, 16};
    gb_config config = {.threads = 3,
                        .capacity = capacities[rng_below(random, COUNT_OF(capacities))],
                        .key_range = 1};
    size_t bound = object_bound(target, &config);
    /* A user's type was found to be full at this size when it was given room for more. */
    if (target->type->user_defined)
        config.capacity = bound + 1;
    program_sizes asked = {
        .capacity = config.capacity, .threads = config.threads, .overfills = true};
    return bound && bound <= LARGEST_FILLED &&
           draw_client(target, asked, (uint32_t)bound, random, out);
}

bool program_within_room(const object *target, size_t room, rng *random, program *out) {
    return room <= LARGEST_FILLED &&
           draw_client(target, (program_sizes){.capacity = room}, (uint32_t)room, random, out) &&
           program_tight_config(out).capacity == room;
}
