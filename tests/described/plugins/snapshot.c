/* Two words under a sequence lock that does not declare its race. With -DFAULTY the reader keeps
 * what it read even if the count has moved. */
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef FAULTY
#define FAULTY 0
#endif

typedef struct {
    atomic_uint version;
    gb_value value, complement;
} snapshot;

static void *create(const gb_config *config) {
    (void)config;
    snapshot *made = calloc(1, sizeof *made);
    if (made)
        made->complement = ~made->value;
    return made;
}

static gb_value publish(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    snapshot *shared = self;
    atomic_fetch_add(&shared->version, 1);
    atomic_thread_fence(memory_order_release);
    shared->value = arguments[0];
    shared->complement = ~arguments[0];
    atomic_fetch_add(&shared->version, 1);
    return GB_NONE;
}

static gb_value look(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    snapshot *shared = self;
    for (;;) {
        unsigned version = atomic_load(&shared->version);
        gb_value value = shared->value, complement = shared->complement;
        atomic_thread_fence(memory_order_acquire);
        if (version % 2 == 0 && (FAULTY || atomic_load(&shared->version) == version))
            return value == ~complement ? value : GB_MAX_VALUE;
    }
}

GB_OBJECT(.name = "snapshot", .create = create, .destroy = free,
          .methods = {{"publish(value)", publish}, {"look() -> value", look}},
          .single_caller = "publish");
