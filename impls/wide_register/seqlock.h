/* A register of several words under a sequence lock (version_lock.h). Linearizable and blocking; it
 * allocates nothing after create. A write takes effect when it takes the lock, and a read when it
 * notes the version that it later finds unchanged. */
#pragma once

#include "impls/version_lock.h"

typedef struct {
    version_lock lock;
    guarded_word words[GB_WIDE_WORDS];
} seqlock_register;

static inline void *seqlock_create(const gb_config *config) {
    (void)config;
    return allocate_lines(sizeof(seqlock_register));
}

static inline void seqlock_write(void *self, unsigned thread, const gb_value *words) {
    (void)thread;
    seqlock_register *cell = self;
    uint64_t version = version_lock_now(&cell->lock);
    for (unsigned i = 0; i < GB_WIDE_WORDS; i++)
        guarded_write(&cell->words[i], words[i]);
    version_unlock(&cell->lock, version);
}

/* Returns the version that the copy depends on. */
static inline uint64_t seqlock_copy(const seqlock_register *cell, gb_value *words) {
    uint64_t version = version_note(&cell->lock);
    for (unsigned i = 0; i < GB_WIDE_WORDS; i++)
        words[i] = guarded_read(&cell->words[i]);
    return version;
}

static inline void seqlock_read(void *self, unsigned thread, gb_value *words) {
    (void)thread;
    const seqlock_register *cell = self;
    while (!version_holds(&cell->lock, seqlock_copy(cell, words))) {
    }
}
