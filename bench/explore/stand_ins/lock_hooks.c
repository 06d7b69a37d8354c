/* Mutexes, spin locks, read-write locks and one-time initialisation, each as steps on
 * one word of the real object. The real init and destroy functions run, as plain writes. */
#include "explore/stand_ins/lock_hooks.h"

#include <dlfcn.h>
#include <errno.h>
#include <threads.h>

#include "explore/runtime/arena.h"
#include "explore/stand_ins/library_steps.h"
#include "explore/stand_ins/services.h"
#include "explore/stand_ins/time_hooks.h"

enum { MUTEX_TYPE_BITS = 3, ONCE_RUNNING = 1, ONCE_DONE = 2 };

static uint32_t holder_mark(void) {
    return running_thread + 1;
}

static void lock_word(const char *label, const void *pc, void *word) {
    library_await(label, pc, word, is_equal, 0, holder_mark());
}

__attribute__((noreturn)) static void fail_unlock(bool is_held, const void *pc) {
    engine_fail(FINDING_LOCK_MISUSE, pc, "it unlocks a lock that %s holds",
                is_held ? "another thread" : "no thread");
}

static int unlock_word(const char *label, const void *pc, void *word) {
    uint32_t holder = library_step(label, pc, OP_EXCHANGE, word, 0, __ATOMIC_RELEASE);
    if (holder != holder_mark())
        fail_unlock(holder, pc);
    return 0;
}

static int mutex_type(const pthread_mutex_t *mutex) {
    return mutex->__data.__kind & MUTEX_TYPE_BITS;
}

static bool holds(const pthread_mutex_t *mutex) {
    return (uint32_t)mutex->__data.__lock == holder_mark();
}

static bool reenter(pthread_mutex_t *mutex) {
    bool again = mutex_type(mutex) == PTHREAD_MUTEX_RECURSIVE && holds(mutex);
    mutex->__data.__count += again;
    return again;
}

int mutex_lock(pthread_mutex_t *mutex, const void *pc) {
    if (mutex_type(mutex) == PTHREAD_MUTEX_ERRORCHECK && holds(mutex))
        return EDEADLK;
    if (!reenter(mutex))
        lock_word("lock", pc, &mutex->__data.__lock);
    return 0;
}

int mutex_unlock(pthread_mutex_t *mutex, const void *pc) {
    int type = mutex_type(mutex);
    if ((type == PTHREAD_MUTEX_ERRORCHECK || type == PTHREAD_MUTEX_RECURSIVE) && !holds(mutex))
        return EPERM;
    if (!mutex->__data.__count)
        return unlock_word("unlock", pc, &mutex->__data.__lock);
    mutex->__data.__count--;
    return 0;
}

static bool mutex_try(pthread_mutex_t *mutex, const void *pc) {
    return reenter(mutex) || library_try("trylock", pc, &mutex->__data.__lock, 0, holder_mark());
}

/* A timed wait may always time out, so it is one attempt. */
static int give_up_unless(bool succeeded, const struct timespec *deadline, const void *pc) {
    if (!succeeded)
        time_reach(deadline, pc);
    return succeeded ? 0 : ETIMEDOUT;
}

static void *overwritten(void *lock, const void *pc) {
    engine_access(lock, sizeof(uint32_t), true, pc);
    return lock;
}

int WRAPPED(pthread_mutex_init)(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
    return pthread_mutex_init(overwritten(mutex, CALLER_PC), attributes);
}
int WRAPPED(pthread_mutex_destroy)(pthread_mutex_t *mutex) {
    return pthread_mutex_destroy(overwritten(mutex, CALLER_PC));
}
int WRAPPED(pthread_rwlock_init)(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes) {
    return pthread_rwlock_init(overwritten(lock, CALLER_PC), attributes);
}
int WRAPPED(pthread_rwlock_destroy)(pthread_rwlock_t *lock) {
    return pthread_rwlock_destroy(overwritten(lock, CALLER_PC));
}

int WRAPPED(pthread_mutex_lock)(pthread_mutex_t *mutex) {
    return mutex_lock(mutex, CALLER_PC);
}
int WRAPPED(pthread_mutex_unlock)(pthread_mutex_t *mutex) {
    return mutex_unlock(mutex, CALLER_PC);
}
int WRAPPED(pthread_mutex_trylock)(pthread_mutex_t *mutex) {
    return mutex_try(mutex, CALLER_PC) ? 0 : EBUSY;
}
int WRAPPED(pthread_mutex_timedlock)(pthread_mutex_t *mutex, const struct timespec *deadline) {
    return give_up_unless(mutex_try(mutex, CALLER_PC), deadline, CALLER_PC);
}
int WRAPPED(pthread_mutex_clocklock)(pthread_mutex_t *mutex, clockid_t clock,
                                     const struct timespec *deadline) {
    (void)clock;
    return give_up_unless(mutex_try(mutex, CALLER_PC), deadline, CALLER_PC);
}

WRAPPED_LIKE(mtx_lock, pthread_mutex_lock);
/* Unlike POSIX, C11 leaves this undefined for a recursive mutex too. */
int WRAPPED(mtx_unlock)(pthread_mutex_t *mutex) {
    if (mutex_unlock(mutex, CALLER_PC))
        fail_unlock(mutex->__data.__lock, CALLER_PC);
    return thrd_success;
}
int WRAPPED(mtx_trylock)(pthread_mutex_t *mutex) {
    return mutex_try(mutex, CALLER_PC) ? thrd_success : thrd_busy;
}

int WRAPPED(mtx_timedlock)(pthread_mutex_t *mutex, const struct timespec *deadline) {
    return give_up_unless(mutex_try(mutex, CALLER_PC), deadline, CALLER_PC) ? thrd_timedout
                                                                            : thrd_success;
}

/* glibc's own unlocked value is 1 on x86. */
int WRAPPED(pthread_spin_init)(pthread_spinlock_t *lock, int shared) {
    (void)shared;
    return *lock = 0;
}

int WRAPPED(pthread_spin_lock)(void *lock) {
    lock_word("lock", CALLER_PC, lock);
    return 0;
}
int WRAPPED(pthread_spin_trylock)(void *lock) {
    return library_try("trylock", CALLER_PC, lock, 0, holder_mark()) ? 0 : EBUSY;
}
int WRAPPED(pthread_spin_unlock)(void *lock) {
    return unlock_word("unlock", CALLER_PC, lock);
}

/* A read-write lock is 64 bits: a count of each thread's read locks, and the writer above them. */
enum { READER_BITS = 7, COUNTED_READERS = 8, WRITER_SHIFT = READER_BITS * COUNTED_READERS };
#define ANY_WRITER ((uint64_t)1 << WRITER_SHIFT)

static bool tells_readers_apart(void) {
    return arena.threads <= COUNTED_READERS;
}

static uint64_t rwlock_share(bool write) {
    if (write)
        return (uint64_t)holder_mark() << WRITER_SHIFT;
    return (uint64_t)1 << (tells_readers_apart() ? running_thread * READER_BITS : 0);
}

static uint64_t own_read_locks(uint64_t word) {
    return word / rwlock_share(false) % (tells_readers_apart() ? 1 << READER_BITS : ANY_WRITER);
}

static uint64_t rwlock_step(atomic_op op, void *lock) {
    op.address = lock;
    op.size = sizeof(uint64_t);
    return (uint64_t)take_step(&op);
}

static int rwlock_lock(void *lock, bool write, const void *pc) {
    atomic_op op = library_wait_op(write ? "wrlock" : "rdlock", pc, lock, is_less, 0, 0);
    op.expected = write ? 1 : ANY_WRITER;
    op.operand = rwlock_share(write);
    uint64_t before = rwlock_step(op, lock);
    if (!write && !own_read_locks(before + rwlock_share(false)))
        engine_fail(FINDING_UNSUPPORTED, pc, "a thread holds one read lock %d times",
                    1 << READER_BITS);
    return 0;
}

static bool rwlock_try(void *lock, bool write, const void *pc) {
    const char *label = write ? "trywrlock" : "tryrdlock";
    for (;;) {
        uint64_t seen =
            write ? 0 : rwlock_step((atomic_op){.pc = pc, .label = label, .kind = OP_LOAD}, lock);
        if (seen >= ANY_WRITER)
            return false;
        atomic_op op = library_try_op(label, pc, lock, 0, 0);
        op.expected = seen;
        op.operand = seen + rwlock_share(write);
        bool taken = rwlock_step(op, lock) == seen;
        if (taken || write)
            return taken;
    }
}

int WRAPPED(pthread_rwlock_rdlock)(void *lock) {
    return rwlock_lock(lock, false, CALLER_PC);
}
int WRAPPED(pthread_rwlock_wrlock)(void *lock) {
    return rwlock_lock(lock, true, CALLER_PC);
}
int WRAPPED(pthread_rwlock_tryrdlock)(void *lock) {
    return rwlock_try(lock, false, CALLER_PC) ? 0 : EBUSY;
}
int WRAPPED(pthread_rwlock_trywrlock)(void *lock) {
    return rwlock_try(lock, true, CALLER_PC) ? 0 : EBUSY;
}

static int rwlock_until(void *lock, bool write, const struct timespec *deadline, const void *pc) {
    return give_up_unless(rwlock_try(lock, write, pc), deadline, pc);
}

int WRAPPED(pthread_rwlock_timedrdlock)(void *lock, const struct timespec *deadline) {
    return rwlock_until(lock, false, deadline, CALLER_PC);
}
int WRAPPED(pthread_rwlock_timedwrlock)(void *lock, const struct timespec *deadline) {
    return rwlock_until(lock, true, deadline, CALLER_PC);
}
int WRAPPED(pthread_rwlock_clockrdlock)(void *lock, clockid_t clock,
                                        const struct timespec *deadline) {
    (void)clock;
    return rwlock_until(lock, false, deadline, CALLER_PC);
}
int WRAPPED(pthread_rwlock_clockwrlock)(void *lock, clockid_t clock,
                                        const struct timespec *deadline) {
    (void)clock;
    return rwlock_until(lock, true, deadline, CALLER_PC);
}

int WRAPPED(pthread_rwlock_unlock)(void *lock) {
    bool write = memory_read(lock, sizeof(uint64_t)) == rwlock_share(true);
    atomic_op op = {.operand = rwlock_share(write),
                    .pc = CALLER_PC,
                    .label = "unlock",
                    .kind = OP_SUB,
                    .order = __ATOMIC_RELEASE};
    uint64_t before = rwlock_step(op, lock);
    if (!write && !own_read_locks(before))
        fail_unlock(before, CALLER_PC);
    return 0;
}

/* libstdc++'s locks behind atomic_load(shared_ptr *) and its kin, here a single one. */
void WRAPPED(_ZNSt10_Sp_lockerC1EPKv)(void) {
    lock_word("lock", CALLER_PC, &shared_services->shared_pointer_lock);
}
WRAPPED_LIKE(_ZNSt10_Sp_lockerC1EPKvS1_, _ZNSt10_Sp_lockerC1EPKv);
void WRAPPED(_ZNSt10_Sp_lockerD1Ev)(void) {
    unlock_word("unlock", CALLER_PC, &shared_services->shared_pointer_lock);
}

/* Whether the caller is the one to initialise; if not, that has been done. */
static bool begin_once(void *word, const void *pc) {
    if (library_step("once", pc, OP_LOAD, word, 0, __ATOMIC_ACQUIRE) == ONCE_DONE)
        return false;
    while (!library_try("once", pc, word, 0, ONCE_RUNNING))
        if (library_await("once", pc, word, is_different, ONCE_RUNNING, 0) == ONCE_DONE)
            return false;
    return true;
}

static void end_once(void *word, const void *pc) {
    library_step("once", pc, OP_EXCHANGE, word, ONCE_DONE, __ATOMIC_RELEASE);
}

int WRAPPED(pthread_once)(pthread_once_t *once, void (*initialise)(void)) {
    /* std::call_once passes its closure in libstdc++'s thread-local variables, which fibers share.
     */
    void **slots[] = {library.handle ? dlsym(library.handle, "_ZSt15__once_callable") : NULL,
                      library.handle ? dlsym(library.handle, "_ZSt11__once_call") : NULL};
    void *mine[] = {slots[0] ? *slots[0] : NULL, slots[1] ? *slots[1] : NULL};
    if (begin_once(once, CALLER_PC)) {
        for (int i = 0; i < 2; i++)
            if (slots[i])
                *slots[i] = mine[i];
        initialise();
        end_once(once, CALLER_PC);
    }
    return 0;
}

WRAPPED_LIKE(call_once, pthread_once);

/* A C++ function's static. The compiler tests the guard's first byte itself; leaving that at zero
 * sends every caller here. */
int WRAPPED(__cxa_guard_acquire)(uint32_t *guard) {
    return begin_once(guard + 1, CALLER_PC);
}
void WRAPPED(__cxa_guard_release)(uint32_t *guard) {
    end_once(guard + 1, CALLER_PC);
}
void WRAPPED(__cxa_guard_abort)(uint32_t *guard) {
    library_step("once", CALLER_PC, OP_EXCHANGE, guard + 1, 0, __ATOMIC_RELEASE);
}
