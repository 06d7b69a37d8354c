/* A lock that counts its failed tries where all can see, and in the end just walks in. */
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { MOST_TRIES = 5000 };

typedef struct {
    atomic_uint taken, tries;
} lock;

static void *create(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(lock));
}

static void acquire(void *object, unsigned thread) {
    (void)thread;
    lock *self = object;
    while (atomic_exchange(&self->taken, 1) && atomic_fetch_add(&self->tries, 1) < MOST_TRIES)
        continue;
}

static void release(void *object, unsigned thread) {
    (void)thread;
    atomic_store(&((lock *)object)->taken, 0);
}

GB_LOCK(.name = "impatient-lock", .create = create, .destroy = free, .acquire = acquire,
        .release = release);
