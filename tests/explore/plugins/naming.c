/* Scenarios whose reports must name memory and lines as their author would. A comment of the form
 * "line: NAME" lets the test look up a line's number. */
#include <assert.h>
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    atomic_int turn;
    int load;
} bay;

typedef struct {
    int length;
    bay bays[];
} train;

typedef struct {
    atomic_int ready;
    bay *ring;
    train *_Atomic current;
    int grid[3][5];
    union {
        int halves[2];
        long long whole;
    } either;
    bay spare[];
} yard;

static struct { int hits, misses; } tallies[4];
static _Thread_local atomic_int visits[2];

static void *create(const gb_config *config) {
    (void)config;
    yard *made = calloc(1, sizeof *made + 4 * sizeof(bay));
    made->ring = calloc(8, sizeof(bay));
    made->current = calloc(1, sizeof(train) + 6 * sizeof(bay));
    return made;
}

static void destroy(void *self) {
    yard *ended = self;
    free(ended->ring);
    free(ended->current);
    free(ended);
}

static inline int peek(atomic_int *word) {
    return atomic_load_explicit(word, memory_order_acquire);
}

__attribute__((noinline)) static void poke(atomic_int *word, int value) {
    atomic_store_explicit(word, value, memory_order_release);
}

static void thread_start(void *self, unsigned thread) {
    atomic_fetch_add(&((yard *)self)->spare[thread].turn, 1);
}

static void thread_stop(void *self, unsigned thread) {
    atomic_fetch_sub(&((yard *)self)->spare[thread].turn, 1);
}

static gb_value run(void *self, unsigned thread, gb_value part) {
    (void)thread;
    yard *shared = self;
    if (part == 2) {
        assert(!peek(&shared->ready)); /* line: peek */
        return 0;
    }
    shared->ring[5].load = 1;
    atomic_store(&atomic_load(&shared->current)->bays[4].turn, 2);
    shared->grid[2][3] = 3;
    poke(&shared->spare[3].turn, 4); /* line: first poke */
    shared->either.halves[1] = 5;
    tallies[2].misses = tallies[part].hits + 6;
    visits[part] = 7;
    poke(&shared->ready, 8); /* line: second poke */
    return (gb_value)visits[part] + (gb_value)tallies[part].misses;
}

GB_SCENARIO(.name = "naming", .create = create, .destroy = destroy, .run = run,
            .thread_start = thread_start, .thread_stop = thread_stop);
