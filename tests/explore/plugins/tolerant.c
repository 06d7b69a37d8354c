/* A sequence lock whose reader copies three words with memcpy. */
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#ifndef TOLERATED
#define TOLERATED "get"
#endif
#ifndef READ_FENCE
#define READ_FENCE memory_order_acquire
#endif
#ifndef CHECKS
#define CHECKS true
#endif

typedef struct {
    gb_value copies[3];
} record;

typedef struct {
    atomic_uint version;
    record held;
} cell;

static void *create(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(cell));
}

static gb_value set(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    cell *shared = self;
    atomic_fetch_add_explicit(&shared->version, 1, memory_order_relaxed);
    atomic_thread_fence(memory_order_release);
    shared->held = (record){{arguments[0], arguments[0], arguments[0]}};
    atomic_fetch_add_explicit(&shared->version, 1, memory_order_release);
    return 0;
}

static gb_value get(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    cell *shared = self;
    record copy;
    unsigned version;
    do {
        version = atomic_load_explicit(&shared->version, memory_order_acquire);
        memcpy(&copy, &shared->held, sizeof copy);
        atomic_thread_fence(READ_FENCE);
    } while (CHECKS && (version % 2 ||
                        version != atomic_load_explicit(&shared->version, memory_order_relaxed)));
    return copy.copies[0] == copy.copies[2] ? copy.copies[1] : GB_MAX_VALUE;
}

GB_OBJECT(.name = "copied-record", .create = create, .destroy = free,
          .methods = {{"set(value)", set}, {"get() -> value", get}}, .single_caller = "set",
          .tolerate_races = TOLERATED);
