/* Correct objects that promise more progress than they make. With SOUND defined, each promises only
 * what it keeps. */
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef SOUND
#define SOUND 0
#endif

typedef struct {
    _Atomic uint64_t word, serving;
} words;

static void *create(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(words));
}

static gb_value increment_by_retrying(void *object, unsigned thread) {
    (void)thread;
    words *self = object;
    uint64_t before = atomic_load(&self->word);
    while (!atomic_compare_exchange_strong(&self->word, &before, before + 1))
        continue;
    return before;
}

GB_COUNTER(.name = "retrying-counter", .create = create, .destroy = free,
           .increment = increment_by_retrying, .progress = SOUND ? "lock-free" : "wait-free");

/* Each caller puts its name in the word, which spoils any other's compare-and-swap. */
static gb_value increment_by_claiming(void *object, unsigned thread) {
    words *self = object;
    for (;;) {
        uint64_t seen = atomic_load(&self->word), claimed = (seen & ~0xffU) | (thread + 1);
        if (atomic_compare_exchange_strong(&self->word, &seen, claimed) &&
            atomic_compare_exchange_strong(&self->word, &claimed, (claimed | 0xff) + 1))
            return claimed >> 8;
    }
}

GB_COUNTER(.name = "duelling-counter", .create = create, .destroy = free,
           .increment = increment_by_claiming,
           .progress = SOUND ? "obstruction-free" : "lock-free");

static void acquire(void *object, unsigned thread) {
    (void)thread;
    words *self = object;
    if (SOUND)
        for (uint64_t ticket = atomic_fetch_add(&self->word, 1);
             atomic_load(&self->serving) != ticket;)
            continue;
    else
        while (atomic_exchange(&self->serving, 1))
            continue;
}

static void release(void *object, unsigned thread) {
    (void)thread;
    words *self = object;
    atomic_store(&self->serving, SOUND ? atomic_load(&self->serving) + 1 : 0);
}

GB_LOCK(.name = "barging-lock", .create = create, .destroy = free, .acquire = acquire,
        .release = release, .progress = "starvation-free");

#if SOUND
/* It may lose thousands of times running, but then it takes a way that cannot fail. */
static gb_value increment_with_fallback(void *object, unsigned thread) {
    (void)thread;
    words *self = object;
    uint64_t before = atomic_load(&self->word);
    for (int losses = 0; losses < 30000; losses++)
        if (atomic_compare_exchange_strong(&self->word, &before, before + 1))
            return before;
    return atomic_fetch_add(&self->word, 1);
}

GB_COUNTER(.name = "patient-counter", .create = create, .destroy = free,
           .increment = increment_with_fallback, .progress = "wait-free");
#endif
