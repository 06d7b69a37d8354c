/* Semaphores and barriers, each as steps on words of the real object. */
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>

#include "explore/stand_ins/library_steps.h"
#include "explore/stand_ins/time_hooks.h"
#include "explore/stand_ins/waiting.h"

typedef struct {
    uint32_t count, zero;
} semaphore;

/* The counts only grow, so an arrival's number tells its round. */
typedef struct {
    uint32_t arrived, left, parties;
} barrier;

_Static_assert(sizeof(semaphore) <= sizeof(sem_t), "it lies in the real one");
_Static_assert(sizeof(barrier) <= sizeof(pthread_barrier_t), "it lies in the real one");

static int fail_with_errno(int error) {
    errno = error;
    return -1;
}

int WRAPPED(sem_init)(semaphore *self, int shared, unsigned count) {
    (void)shared;
    *self = (semaphore){.count = count};
    return 0;
}

int WRAPPED(sem_wait)(semaphore *self) {
    library_await("sem_wait", CALLER_PC, &self->count, is_greater, 0, UINT32_MAX);
    return 0;
}

static bool try_to_take(semaphore *self, const void *pc) {
    for (;;) {
        uint32_t seen = library_step("sem_trywait", pc, OP_LOAD, &self->count, 0, __ATOMIC_RELAXED);
        if (!seen || library_try("sem_trywait", pc, &self->count, seen, seen - 1))
            return seen;
    }
}

int WRAPPED(sem_trywait)(semaphore *self) {
    return try_to_take(self, CALLER_PC) ? 0 : fail_with_errno(EAGAIN);
}

static int take_until(semaphore *self, const struct timespec *deadline, const void *pc) {
    const wait_site site = {"sem_wait", pc, &self->zero, .is_timed = true};
    while (!try_to_take(self, pc)) {
        if (wait_choose_course(&site) != WAIT_SLEEPS ||
            !wait_sleep(&site, &self->count, is_greater, 0)) {
            time_reach(deadline, pc);
            return fail_with_errno(ETIMEDOUT);
        }
    }
    return 0;
}

int WRAPPED(sem_timedwait)(semaphore *self, const struct timespec *deadline) {
    return take_until(self, deadline, CALLER_PC);
}
int WRAPPED(sem_clockwait)(semaphore *self, clockid_t clock, const struct timespec *deadline) {
    (void)clock;
    return take_until(self, deadline, CALLER_PC);
}

int WRAPPED(sem_getvalue)(semaphore *self, int *count) {
    *count =
        (int)library_step("sem_getvalue", CALLER_PC, OP_LOAD, &self->count, 0, __ATOMIC_RELAXED);
    return 0;
}

int WRAPPED(sem_post)(semaphore *self) {
    services_note_wake_up();
    library_step("sem_post", CALLER_PC, OP_ADD, &self->count, 1, __ATOMIC_RELEASE);
    return 0;
}

int WRAPPED(pthread_barrier_init)(barrier *self, const void *attributes, unsigned parties) {
    (void)attributes;
    if (!parties)
        return EINVAL;
    active_engine->access(self, sizeof *self, true, CALLER_PC);
    *self = (barrier){.parties = parties};
    return 0;
}

int WRAPPED(pthread_barrier_wait)(barrier *self) {
    const void *pc = CALLER_PC;
    uint32_t arrival =
        library_step("barrier_arrive", pc, OP_ADD, &self->arrived, 1, __ATOMIC_RELEASE);
    if (!self->parties)
        engine_fail(FINDING_LOCK_MISUSE, pc, "it waits at a barrier that is not initialised");
    uint32_t last_of_round = arrival - arrival % self->parties + self->parties - 1;
    library_await("barrier_wait", pc, &self->arrived, is_greater, last_of_round, 0);
    library_step("barrier_leave", pc, OP_ADD, &self->left, 1, __ATOMIC_RELEASE);
    return arrival == last_of_round ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

/* Any thread that has passed may destroy it, so this waits for the rest to leave, as glibc does. */
int WRAPPED(pthread_barrier_destroy)(barrier *self) {
    const void *pc = CALLER_PC;
    uint32_t arrived =
        library_step("barrier_destroy", pc, OP_LOAD, &self->arrived, 0, __ATOMIC_RELAXED);
    if (self->parties && arrived % self->parties)
        engine_fail(FINDING_LOCK_MISUSE, pc, "it destroys a barrier at which a thread waits");
    library_await("barrier_destroy", pc, &self->left, is_equal, arrived, 0);
    self->parties = 0;
    return 0;
}
