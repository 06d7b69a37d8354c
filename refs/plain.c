#include "refs/plain.h"

#include "refs/mksync.h"

MKSYNC_INLINE gb_value call_locked(mksync *self, lock_kind kind, unsigned thread, unsigned method,
                                   const gb_value *arguments) {
    const plain_version *version = self->structure->plain;
    for (unsigned spins = 0;; wait_turn(&spins)) {
        mksync_acquire(self, kind, thread);
        gb_value result = plain_call(version, self->plain_instance, thread, method, arguments);
        mksync_release(self, kind, thread);
        bool waits = result ? result == GB_WAIT && !version->is_the_object
                            : self->structure->waiting_methods >> method & 1;
        if (!waits)
            return result;
    }
}

#define DEFINE_CALL(kind)                                                                          \
    static gb_value call_##kind(void *self, unsigned thread, unsigned method,                      \
                                const gb_value *arguments) {                                       \
        return call_locked(self, kind, thread, method, arguments);                                 \
    }                                                                                              \
    struct sequential

DEFINE_CALL(LOCK_SPIN);
DEFINE_CALL(LOCK_BACKOFF);
DEFINE_CALL(LOCK_TICKET);
DEFINE_CALL(LOCK_MCS);
DEFINE_CALL(LOCK_MUTEX);

void plain_fill_in(sequential *structure) {
    static locked_array_call *const calls[LOCK_KIND_COUNT] = MKSYNC_CALLS(call);
    for (lock_kind kind = 0; kind < LOCK_KIND_COUNT; kind++)
        structure->locked_array[kind] = calls[kind];
}

void plain_locked_thread_start(void *self, unsigned thread) {
    const plain_version *version = ((mksync *)self)->structure->plain;
    if (version->is_the_object && version->description->thread_start)
        version->description->thread_start(((mksync *)self)->plain_instance, thread);
}

void plain_locked_thread_stop(void *self, unsigned thread) {
    const plain_version *version = ((mksync *)self)->structure->plain;
    if (version->is_the_object && version->description->thread_stop)
        version->description->thread_stop(((mksync *)self)->plain_instance, thread);
}
