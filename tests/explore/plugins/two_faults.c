/* A counter with an assertion that fails from the 40th increment on, and another that fails if it
 * is read before any. */
#include <assert.h>
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

static void *create(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(atomic_uint));
}

static gb_value increment(void *self, unsigned thread) {
    (void)thread;
    return atomic_fetch_add((atomic_uint *)self, 1);
}

static gb_value read_count(void *self, unsigned thread) {
    (void)thread;
    unsigned count = atomic_load((atomic_uint *)self);
    assert(count > 0);
    assert(count < 40);
    return count;
}

GB_COUNTER(.name = "two-faults", .create = create, .destroy = free, .increment = increment,
           .read = read_count);
