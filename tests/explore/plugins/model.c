/* One scenario for each corner of the memory model; the parts of scenario n are 10n + 1 and up. */
#include <assert.h>
#include <grainbench.h>
#include <stdlib.h>

#define LOAD(cell, order) __atomic_load_n(&self->cell, __ATOMIC_##order)
#define STORE(cell, value, order) __atomic_store_n(&self->cell, value, __ATOMIC_##order)

typedef struct {
    union {
        uint64_t x;
        uint32_t half;
    };
    uint64_t y, *local, plain, odd_reads;
} cells;

static void *create(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(cells));
}

static void destroy(void *self) {
    assert(((cells *)self)->odd_reads < 2);
    free(self);
}

static void count_if(cells *self, uint64_t seen) {
    __atomic_fetch_add(&self->odd_reads, seen, __ATOMIC_RELAXED);
}

__attribute__((noinline)) static void lend_local(cells *self, bool waits) {
    uint64_t lent = 5;
    STORE(local, &lent, RELEASE);
    while (waits && !LOAD(y, ACQUIRE)) {
    }
}

static gb_value run(void *object, unsigned thread, gb_value part) {
    (void)thread;
    cells *self = (cells *)object;
    uint64_t seen = 0;
    switch (part) {
    case 11: /* with 12, load buffering; with 13, a value out of thin air */
    case 13:
        seen = LOAD(x, RELAXED);
        STORE(y, part == 11 ? 1 : seen, RELAXED);
        count_if(self, seen);
        break;
    case 12:
        if ((seen = LOAD(y, RELAXED)))
            STORE(x, 1, RELAXED);
        count_if(self, seen);
        break;
    case 21: /* with 23, a local variable that is lent safely, and one that is not */
    case 22:
        lend_local(self, part == 21);
        break;
    case 23:
        while (!LOAD(local, ACQUIRE)) {
        }
        seen = *LOAD(local, RELAXED);
        STORE(y, 1, RELEASE);
        break;
    case 31: /* with 32, a release sequence that C has and C++20 has not */
        self->plain = 1;
        STORE(x, 1, RELEASE);
        STORE(x, 2, RELAXED);
        break;
    case 32:
        seen = LOAD(x, ACQUIRE) == 2 ? self->plain : 0;
        break;
    case 41:
        seen = gb_choose(1000);
        break;
    case 51:
        seen = LOAD(x, CONSUME);
        break;
    case 52:
        STORE(x, 1, RELAXED);
        seen = LOAD(half, RELAXED);
        break;
    default:
        abort();
    }
    return seen;
}

GB_SCENARIO(.name = "corners", .create = create, .destroy = destroy, .run = run);
