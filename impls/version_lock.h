/* A sequence lock (Lameter, 2005), with the fences of Boehm (2012). The version is odd while a
 * writer holds the lock, and never repeats. A reader writes nothing: it notes an even version,
 * reads the guarded words, and trusts them only if the version is still the same.
 *
 * All threads must agree on the order of calls under different locks, so noting a version and
 * taking the lock are seq_cst. Zero is unlocked. */
#pragma once

#include "impls/lock.h"
#include "impls/reclaim/retired.h" /* lets ThreadSanitizer builds have fences */

typedef _Atomic uint64_t version_lock;

/* Atomic, because readers race with the writer. */
typedef _Atomic gb_value guarded_word;

static inline gb_value guarded_read(const guarded_word *word) {
    return atomic_load_explicit(word, memory_order_relaxed);
}

static inline void guarded_write(guarded_word *word, gb_value value) {
    atomic_store_explicit(word, value, memory_order_relaxed);
}

SLOW_PATH uint64_t version_await(const version_lock *lock) {
    for (unsigned pauses = 0;; wait_longer(&pauses)) {
        /* Stays seq_cst: a reader that had to wait takes effect here. The load in version_note
         * hides a weaker order, but it read an older version. */
        uint64_t version = atomic_load(lock);
        if (version % 2 == 0)
            return version;
    }
}

/* Waits until no writer holds the lock. */
static inline uint64_t version_note(const version_lock *lock) {
    uint64_t version = atomic_load(lock);
    return __builtin_expect(version % 2 == 0, true) ? version : version_await(lock);
}

/* Whether nothing has been written since the version was noted. */
static inline bool version_holds(const version_lock *lock, uint64_t version) {
    /* Pairs with the fence in version_try_lock: who has seen a write sees the lock taken. */
    atomic_thread_fence(memory_order_acquire);
    return __builtin_expect(atomic_load_explicit(lock, memory_order_relaxed) == version, true);
}

/* Succeeds only if the noted version holds, so what was read since is then known to be right. */
static inline bool version_try_lock(version_lock *lock, uint64_t version) {
    /* A failure is relaxed: its reading is dropped, and the caller notes a version again. */
    if (!atomic_compare_exchange_strong_explicit(lock, &version, version + 1, memory_order_seq_cst,
                                                 memory_order_relaxed))
        return false;
    atomic_thread_fence(memory_order_release); /* pairs with the one in version_holds */
    return true;
}

static inline uint64_t version_lock_now(version_lock *lock) {
    for (;;) {
        uint64_t version = version_note(lock);
        if (version_try_lock(lock, version))
            return version;
    }
}

/* `version` is the one that was locked. */
static inline void version_unlock(version_lock *lock, uint64_t version) {
    /* Release: publishes the writes to version_note. */
    atomic_store_explicit(lock, version + 2, memory_order_release);
}
