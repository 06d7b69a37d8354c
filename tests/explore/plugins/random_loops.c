/* run(n) makes a few actions drawn at random from n, and returns a hash of what they saw. */
#include <assert.h>
#include <grainbench.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    _Atomic uint64_t cells[2];
    atomic_uint taken, tickets, serving;
    uint64_t *_Atomic boxed;
    pthread_mutex_t mutex;
    uint64_t under_mutex, under_taken, under_ticket, unguarded;
} shared;

typedef struct {
    shared *all;
    _Atomic uint64_t *cell, *other;
    memory_order reading, writing, updating;
    uint64_t value;
} operands;

#define LOAD(cell) atomic_load_explicit(cell, with->reading)
#define CAS(strength, cell, expected, desired)                                                     \
    atomic_compare_exchange_##strength##_explicit(cell, expected, desired, with->updating,         \
                                                  memory_order_relaxed)

static uint64_t load(const operands *with) {
    return LOAD(with->cell);
}

static uint64_t store(const operands *with) {
    atomic_store_explicit(with->cell, with->value, with->writing);
    return 0;
}

static uint64_t store_then_load(const operands *with) {
    store(with);
    atomic_thread_fence(with->updating);
    return LOAD(with->other);
}

static uint64_t add_reloading(const operands *with) {
    for (;;) {
        uint64_t seen = LOAD(with->cell), expected = seen;
        if (CAS(strong, with->cell, &expected, (seen + 1) % 3))
            return seen;
    }
}

static uint64_t add_weakly(const operands *with) {
    uint64_t seen = LOAD(with->cell);
    while (!CAS(weak, with->cell, &seen, (seen + 1) % 3)) {
    }
    return seen;
}

/* A turn that fails has an effect here: what it read is used again. */
static uint64_t add_stale(const operands *with) {
    for (uint64_t earlier = 0;;) {
        uint64_t seen = LOAD(with->cell), expected = seen;
        if (CAS(strong, with->cell, &expected, (seen + 1) % 3))
            return seen == with->value ? 4 * earlier + seen : seen;
        earlier = seen + 1;
    }
}

/* And here only if the other cell holds a certain value afterwards. */
static uint64_t add_then_tell(const operands *with) {
    bool retried = false;
    for (uint64_t seen = LOAD(with->cell); !CAS(strong, with->cell, &seen, (seen + 1) % 3);)
        retried = true;
    return LOAD(with->other) == with->value && retried;
}

static uint64_t snapshot(const operands *with) {
    for (;;) {
        uint64_t first = LOAD(with->cell), second = LOAD(with->other);
        if (LOAD(with->cell) == first)
            return 4 * first + second;
    }
}

static uint64_t wait_for_other_value(const operands *with) {
    uint64_t seen;
    while ((seen = LOAD(with->cell)) == with->value) {
    }
    return seen;
}

/* These two touch no plain memory while they wait. The second remembers what it waited on. */
static uint64_t wait_for_any_store(const operands *with) {
    _Atomic uint64_t *cell = with->cell;
    uint64_t seen;
    while (!(seen = atomic_load_explicit(cell, memory_order_acquire))) {
    }
    return seen;
}

static uint64_t wait_and_tell(const operands *with) {
    _Atomic uint64_t *cell = with->cell;
    uint64_t seen, waited = 0;
    while (!(seen = atomic_load_explicit(cell, memory_order_relaxed)))
        waited = 4;
    return seen + waited;
}

static uint64_t count_under_ticket_lock(const operands *with) {
    shared *all = with->all;
    unsigned ticket = atomic_fetch_add_explicit(&all->tickets, 1, memory_order_relaxed);
    while (atomic_load_explicit(&all->serving, memory_order_acquire) != ticket) {
    }
    uint64_t count = all->under_ticket++;
    atomic_store_explicit(&all->serving, ticket + 1, memory_order_release);
    return count;
}

static uint64_t count_under_mutex(const operands *with) {
    pthread_mutex_lock(&with->all->mutex);
    uint64_t count = with->all->under_mutex++;
    pthread_mutex_unlock(&with->all->mutex);
    return count;
}

static uint64_t count_under_spin_lock(const operands *with) {
    while (atomic_exchange_explicit(&with->all->taken, 1, memory_order_acquire)) {
    }
    uint64_t count = with->all->under_taken++;
    atomic_store_explicit(&with->all->taken, 0, memory_order_release);
    return count;
}

static uint64_t swap_box(const operands *with) {
    uint64_t *box = malloc(sizeof *box);
    *box = with->value;
    box = atomic_exchange_explicit(&with->all->boxed, box, memory_order_acq_rel);
    uint64_t held = box ? *box + 1 : 0;
    free(box);
    return held;
}

/* The next three can go wrong, the first only in a turn that then fails. */
static uint64_t peek_then_take_box(const operands *with) {
    for (;;) {
        uint64_t *box = atomic_load(&with->all->boxed);
        uint64_t held = box ? *box + 1 : 0;
        if (atomic_compare_exchange_strong(&with->all->boxed, &box, NULL)) {
            free(box);
            return held;
        }
    }
}

static uint64_t count_if_seen(const operands *with) {
    return LOAD(with->cell) == with->value ? with->all->unguarded++ : 0;
}

static uint64_t insist(const operands *with) {
    assert(add_stale(with) < 8);
    return 0;
}

static uint64_t (*const actions[])(const operands *) = {load,
                                                        store,
                                                        store,
                                                        store_then_load,
                                                        add_reloading,
                                                        add_reloading,
                                                        add_weakly,
                                                        add_stale,
                                                        add_then_tell,
                                                        snapshot,
                                                        swap_box,
                                                        count_if_seen,
                                                        insist,
                                                        count_under_mutex,
                                                        count_under_spin_lock,
                                                        count_under_ticket_lock,
                                                        wait_for_any_store,
                                                        wait_and_tell,
                                                        peek_then_take_box,
                                                        wait_for_other_value};

static unsigned draw(uint64_t *state, unsigned bound) {
    *state = (*state ^ *state >> 29) * 0xbf58476d1ce4e5b9U + 1;
    return (unsigned)(*state >> 33) % bound;
}

static gb_value run(void *self, unsigned thread, gb_value part) {
    (void)thread;
    static const memory_order orders[][3] = {
        {memory_order_relaxed, memory_order_relaxed, memory_order_relaxed},
        {memory_order_acquire, memory_order_release, memory_order_acq_rel},
        {memory_order_seq_cst, memory_order_seq_cst, memory_order_seq_cst}};
    shared *all = self;
    uint64_t state = part * 0x9e3779b97f4a7c15U, seen = 0;
    for (unsigned left = 1 + draw(&state, 2); left; left--) {
        unsigned cell = !draw(&state, 3);
        const memory_order *order = orders[draw(&state, 3)];
        operands with = {all,      &all->cells[cell], &all->cells[!cell], order[0],
                         order[1], order[2],          1 + draw(&state, 2)};
        seen = 32 * seen + actions[draw(&state, sizeof actions / sizeof *actions)](&with);
    }
    return seen;
}

static void *create(const gb_config *config) {
    (void)config;
    shared *all = calloc(1, sizeof *all);
    pthread_mutex_init(&all->mutex, NULL);
    return all;
}

static void destroy(void *self) {
    shared *all = self;
    free(all->boxed);
    free(all);
}

GB_SCENARIO(.name = "random-loops", .create = create, .destroy = destroy, .run = run);
