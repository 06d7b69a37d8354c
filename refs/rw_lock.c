/* The reader-writer lock's specification: a count of readers, or one writer. It does not say who
 * goes first.
 *
 * That count behind a second lock is a slow reader-writer lock, and beating it says little. So the
 * type has a baseline too: mkSync's own lock, which readers take as writers do. */
#include "refs/rw_lock.h"

#include "refs/mksync.h"
#include "refs/one_word.h"

enum { FREE, WRITER, ONE_READER };

static inline bool acquires(unsigned method) {
    return method == RW_ACQUIRE || method == RW_ACQUIRE_SHARED;
}

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value first, gb_value second) {
    (void)first, (void)second;
    gb_value *holders = state;
    const bool may[] = {[RW_ACQUIRE] = *holders == FREE,
                        [RW_RELEASE] = *holders == WRITER,
                        [RW_ACQUIRE_SHARED] = *holders != WRITER,
                        [RW_RELEASE_SHARED] = *holders >= ONE_READER};
    if (!may[method])
        return SEQUENTIAL_BLOCKED;
    gb_value holder = method == RW_ACQUIRE || method == RW_RELEASE ? WRITER : ONE_READER;
    *holders = acquires(method) ? *holders + holder : *holders - holder;
    return 0;
}

static gb_value apply_unshared(void *state, unsigned method, gb_value first, gb_value second) {
    return apply(state, acquires(method) ? RW_ACQUIRE : RW_RELEASE, first, second);
}

MKSYNC_INLINE gb_value take_or_give(sequential_apply *step, mksync *self, lock_kind kind,
                                    unsigned thread, unsigned method, gb_value first,
                                    gb_value second) {
    (void)step, (void)first, (void)second;
    if (acquires(method))
        mksync_acquire(self, kind, thread);
    else
        mksync_release(self, kind, thread);
    return 0;
}

MKSYNC_DEFINE(apply);
MKSYNC_DEFINE_WITH(take_or_give, apply_unshared);

#define RW_LOCK .type = "rw-lock", .blocking_methods = (2U << RW_RELEASE_SHARED) - 1, ONE_WORD_STATE

const sequential sequential_rw_lock = {
    .name = "mksync-rw-lock",
    .summary = "a count of readers behind one lock",
    .apply = apply,
    .locked = MKSYNC_CALLS(apply),
    RW_LOCK,
};
REGISTER_SEQUENTIAL(sequential_rw_lock);

const sequential sequential_unshared_lock = {
    .name = "mksync-unshared-lock",
    .summary = "mkSync's lock on its own, for readers too",
    .apply = apply_unshared,
    .locked = MKSYNC_CALLS(apply_unshared),
    RW_LOCK,
};
REGISTER_SEQUENTIAL(sequential_unshared_lock);
