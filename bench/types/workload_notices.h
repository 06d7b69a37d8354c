/* What the threads of a trial tell each other, now and then, so that the object holds no more than
 * its capacity and every thread can stop. */
#pragma once

#include "types/workload.h"

/* One for each thread, which alone writes it. Lines are prefetched in pairs. */
typedef struct {
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t count;
    atomic_bool stopped;
    _Alignas(GB_CACHE_LINE) uint64_t told; /* the owner's copy of `count` */
    uint64_t allowed;                      /* the balance up to which the owner may add */
} notice;

/* A workload's `prepare`; `free` releases it. */
void *notices_create(const workload_settings *settings);

/* Says that the thread's window is over. */
void notices_stop(const workload_thread *thread);
void notices_await_stop(const workload_thread *thread, unsigned other);

/* Credit, for threads that add more than they take. A thread's balance is its adds less its takes.
 * It tells that balance whenever it has moved by a grant, and gets another grant only if what all
 * have told leaves room for two grants each. */
static inline uint64_t credit_grant(const workload_settings *settings) {
    uint64_t grant = (settings->config.capacity - settings->initial) / 4 / settings->config.threads;
    return grant ? grant : 1;
}

bool credit_renew(workload_thread *thread);

static inline bool credit_allows_add(workload_thread *thread) {
    const notice *own = (notice *)thread->trial.shared + thread->thread;
    return (int64_t)(own->allowed - (thread->added.count - thread->taken.count)) > 0 ||
           credit_renew(thread);
}

/* After a batch of calls that may have taken values. */
void credit_return(workload_thread *thread);
