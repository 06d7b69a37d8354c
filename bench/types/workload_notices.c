#include "types/workload_notices.h"

#include "refs/locks/wait.h"

void *notices_create(const workload_settings *settings) {
    return sequential_allocate(settings->config.threads * sizeof(notice));
}

static notice *notice_of(const workload_thread *thread, unsigned index) {
    return (notice *)thread->trial.shared + index;
}

void notices_stop(const workload_thread *thread) {
    atomic_store(&notice_of(thread, thread->thread)->stopped, true);
}

void notices_await_stop(const workload_thread *thread, unsigned other) {
    for (unsigned spins = 0; !atomic_load(&notice_of(thread, other)->stopped);)
        wait_turn(&spins);
}

/* Telling gives up what was left of the last grant. */
static notice *tell_balance(const workload_thread *thread) {
    notice *own = notice_of(thread, thread->thread);
    uint64_t balance = thread->added.count - thread->taken.count;
    if (own->told != balance)
        atomic_store(&own->count, balance);
    own->told = own->allowed = balance;
    return own;
}

bool credit_renew(workload_thread *thread) {
    const workload_settings *settings = thread->trial.settings;
    notice *own = tell_balance(thread);
    uint64_t grant = credit_grant(settings), claimed = 2 * grant * settings->config.threads;
    for (unsigned i = 0; i < settings->config.threads; i++)
        claimed += atomic_load(&notice_of(thread, i)->count);
    if ((int64_t)claimed > (int64_t)settings->config.capacity)
        return false;
    own->allowed += grant;
    return true;
}

void credit_return(workload_thread *thread) {
    uint64_t balance = thread->added.count - thread->taken.count;
    if ((int64_t)(notice_of(thread, thread->thread)->told - balance) >=
        (int64_t)credit_grant(thread->trial.settings))
        tell_balance(thread);
}
