#include "refs/baselines.h"

#include <stdlib.h>

enum { STRIPE_BITS = 8, STRIPES = 1 << STRIPE_BITS };

/* The parts follow the header: each is a lock and then a state, on lines of its own. */
typedef struct {
    _Alignas(GB_CACHE_LINE) const sequential *structure;
    sequential_apply *apply;
    size_t part_size;
} baseline;

typedef struct {
    pthread_rwlock_t lock;
    _Alignas(GB_CACHE_LINE) char state[]; /* readers write the lock's line, and only read this */
} shared_part;

typedef struct {
    spin_lock lock;
    _Alignas(max_align_t) char state[];
} stripe;

static baseline *allocate_parts(const sequential *structure, size_t count, size_t lock_size) {
    size_t lines = (lock_size + structure->size + GB_CACHE_LINE - 1) / GB_CACHE_LINE;
    baseline *self = sequential_allocate(sizeof *self + count * lines * GB_CACHE_LINE);
    *self = (baseline){structure, structure->apply, lines * GB_CACHE_LINE};
    return self;
}

static void *part_at(baseline *self, size_t index) {
    return (char *)(self + 1) + index * self->part_size;
}

static void release_state(const baseline *self, void *state) {
    if (self->structure->release)
        self->structure->release(state);
}

static mksync *create_shared(const sequential *structure, lock_kind kind, const gb_config *config) {
    (void)kind;
    baseline *self = allocate_parts(structure, 1, sizeof(shared_part));
    shared_part *part = part_at(self, 0);
    pthread_rwlock_init(&part->lock, NULL);
    sequential_init(structure, part->state, config);
    return (mksync *)self;
}

static void destroy_shared(void *self) {
    shared_part *part = part_at(self, 0);
    release_state(self, part->state);
    pthread_rwlock_destroy(&part->lock);
    free(self);
}

MKSYNC_INLINE gb_value call_shared(baseline *self, bool writes, unsigned method, gb_value first,
                                   gb_value second) {
    shared_part *part = part_at(self, 0);
    (writes ? pthread_rwlock_wrlock : pthread_rwlock_rdlock)(&part->lock);
    gb_value result = self->apply(part->state, method, first, second);
    pthread_rwlock_unlock(&part->lock);
    return result;
}

static gb_value read_shared(void *self, unsigned thread, unsigned method, gb_value first,
                            gb_value second) {
    (void)thread;
    return call_shared(self, false, method, first, second);
}

static gb_value write_shared(void *self, unsigned thread, unsigned method, gb_value first,
                             gb_value second) {
    (void)thread;
    return call_shared(self, true, method, first, second);
}

const baseline_lock baseline_rwlock = {create_shared, destroy_shared, read_shared, write_shared};

/* Each stripe is sized for its share of the keys, and grows if it gets more. */
static mksync *create_striped(const sequential *structure, lock_kind kind,
                              const gb_config *config) {
    (void)kind;
    baseline *self = allocate_parts(structure, STRIPES, sizeof(stripe));
    gb_config share = *config;
    share.capacity = config->capacity / STRIPES + 1;
    for (size_t i = 0; i < STRIPES; i++)
        sequential_init(structure, ((stripe *)part_at(self, i))->state, &share);
    return (mksync *)self;
}

static void destroy_striped(void *self) {
    for (size_t i = 0; i < STRIPES; i++)
        release_state(self, ((stripe *)part_at(self, i))->state);
    free(self);
}

/* The multiplier differs from the hash table's, or a stripe's keys would crowd in a few slots. */
static gb_value call_striped(void *self, unsigned thread, unsigned method, gb_value key,
                             gb_value second) {
    (void)thread;
    stripe *part = part_at(self, key * 0xd6e8feb86659fd93U >> (64 - STRIPE_BITS));
    for (unsigned spins = 0; !spin_try_acquire(&part->lock);)
        do
            wait_turn(&spins);
        while (atomic_load_explicit(&part->lock.held, memory_order_relaxed));
    gb_value result = ((baseline *)self)->apply(part->state, method, key, second);
    spin_release(&part->lock);
    return result;
}

const baseline_lock baseline_striped = {create_striped, destroy_striped, call_striped,
                                        call_striped};
