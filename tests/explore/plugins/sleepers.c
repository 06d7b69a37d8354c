/* Scenarios of three parts that wait for one another. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <assert.h>
#include <limits.h>
#include <linux/futex.h>
#include <poll.h>
#include <semaphore.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "counters.h"

typedef struct {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    pthread_rwlock_t rwlock;
    pthread_spinlock_t spin;
    pthread_barrier_t barrier;
    sem_t semaphore;
    atomic_int flag, waiters;
    int plain[4];
} shared;

static const struct timespec far_off = {.tv_sec = INT_MAX};

static void *create(const gb_config *config) {
    (void)config;
    shared *self = calloc(1, sizeof *self);
    pthread_spin_init(&self->spin, 0);
    pthread_barrier_init(&self->barrier, NULL, 3);
    sem_init(&self->semaphore, 0, 0);
    return self;
}

#define SCENARIO(title)                                                                            \
    static void title(shared *self, gb_value part);                                                \
    static gb_value run_##title(void *self, unsigned thread, gb_value part) {                      \
        (void)thread;                                                                              \
        title(self, part);                                                                         \
        return 0;                                                                                  \
    }                                                                                              \
    GB_SCENARIO(.name = #title, .create = create, .destroy = free, .run = run_##title);            \
    static void title(shared *self, gb_value part)

#ifndef TIMED

SCENARIO(foreign_unlock) {
    if (part > 1 || !IS_BROKEN)
        pthread_spin_lock(&self->spin);
    pthread_spin_unlock(&self->spin);
}

SCENARIO(second_read_unlock) {
    pthread_rwlock_rdlock(&self->rwlock);
    if (part == 1 && !IS_BROKEN)
        pthread_rwlock_rdlock(&self->rwlock);
    pthread_rwlock_unlock(&self->rwlock);
    if (part == 1)
        pthread_rwlock_unlock(&self->rwlock);
}

SCENARIO(barrier) {
    self->plain[part] = 1;
    int role = pthread_barrier_wait(&self->barrier);
    if (role == PTHREAD_BARRIER_SERIAL_THREAD) {
        pthread_barrier_destroy(&self->barrier);
        self->plain[0]++;
    }
    assert(self->plain[part % 3 + 1]);
    if (IS_BROKEN)
        self->plain[part] = 1;
}

/* Part 1 waits first, so a signal that always woke the first waiter would hide the mistake. */
SCENARIO(any_waiter_may_wake) {
    while (self->waiters < (int)part - 1)
        poll(NULL, 0, 1000);
    pthread_mutex_lock(&self->mutex);
    self->waiters++;
    while (part < 3 && self->plain[0] != (int)part)
        pthread_cond_wait(&self->changed, &self->mutex);
    self->plain[0]++;
    RIGHT_OR(pthread_cond_broadcast, pthread_cond_signal)(&self->changed);
    pthread_mutex_unlock(&self->mutex);
}

SCENARIO(futex_wakes_only_so_many) {
    while (part < 3 && !self->flag)
        syscall(SYS_futex, &self->flag, FUTEX_WAIT_PRIVATE, 0, NULL);
    if (part == 3) {
        self->flag = 1;
        syscall(SYS_futex, &self->flag, FUTEX_WAKE_PRIVATE, RIGHT_OR(2, 1));
    }
}

SCENARIO(futex_wakes_spuriously) {
    if (part == 3) {
        select(0, NULL, NULL, NULL, &(struct timeval){.tv_sec = 1000});
        self->flag = 1;
        syscall(SYS_futex, &self->flag, FUTEX_WAKE_PRIVATE, INT_MAX);
    }
    do
        syscall(SYS_futex, &self->flag, FUTEX_WAIT_PRIVATE, 0, NULL);
    while (!IS_BROKEN && !self->flag);
    assert(self->flag);
}

#else

/* With -DPOLLS nothing is ever woken; with -DBROKEN one of the two waiters is not. */
#ifdef POLLS
enum { WAKE_UPS = 0 };
#else
enum { WAKE_UPS = RIGHT_OR(2, 1) };
#endif

SCENARIO(timed_condition) {
    pthread_mutex_lock(&self->mutex);
    self->plain[0] |= part == 3;
    for (int i = 0; part == 3 && i < WAKE_UPS; i++)
        pthread_cond_signal(&self->changed);
    while (!self->plain[0])
        pthread_cond_timedwait(&self->changed, &self->mutex, &far_off);
    pthread_mutex_unlock(&self->mutex);
}

SCENARIO(timed_futex) {
    if (part == 3)
        self->flag = 1;
    if (part == 3 && WAKE_UPS > 0)
        syscall(SYS_futex, &self->flag, FUTEX_WAKE_PRIVATE, WAKE_UPS);
    while (!self->flag)
        syscall(SYS_futex, &self->flag, FUTEX_WAIT_PRIVATE, 0, &far_off);
}

SCENARIO(timed_semaphore) {
    if (part == 3)
        self->flag = 1;
    for (int i = 0; part == 3 && i < WAKE_UPS; i++)
        sem_post(&self->semaphore);
    while (!self->flag)
        sem_timedwait(&self->semaphore, &far_off);
}

#endif
