/* Condition variables. The first word holds the sleepers, and the second stays zero. */
#include <errno.h>
#include <threads.h>

#include "explore/stand_ins/library_steps.h"
#include "explore/stand_ins/lock_hooks.h"
#include "explore/stand_ins/time_hooks.h"
#include "explore/stand_ins/waiting.h"

/* Simple waits take tickets instead: the word has how many have waited in its low half, and how
 * many of them were woken in its high half. */
enum { WOKEN_SHIFT = 16, WAITED_MASK = (1 << WOKEN_SHIFT) - 1 };

static bool was_served(uint64_t word, uint64_t ticket) {
    return word >> WOKEN_SHIFT > ticket;
}

/* Lets go of the mutex and sleeps. False if it timed out. */
static bool sleep_on(uint32_t *word, pthread_mutex_t *mutex, wait_site site) {
    bool takes_ticket = services_keep_waits_simple();
    uint32_t ticket =
        WAITED_MASK & library_step("cond_wait", site.pc, OP_ADD, word,
                                   takes_ticket ? 1 : wait_own_bit(), __ATOMIC_RELAXED);
    if (takes_ticket && ticket == WAITED_MASK)
        engine_fail(FINDING_UNSUPPORTED, site.pc, "it waits on one condition variable %d times",
                    WAITED_MASK);
    mutex_unlock(mutex, site.pc);
    site.label = "cond_wake";
    return takes_ticket ? wait_sleep(&site, word, was_served, ticket)
                        : wait_as_sleeper(&site, word);
}

/* `deadline` may be NULL. */
static int wait_until(void *condition, pthread_mutex_t *mutex, const struct timespec *deadline,
                      const void *pc) {
    uint32_t *words = condition;
    const wait_site site = {"cond_wait", pc, &words[1], deadline, .may_wake_spuriously = true};
    wait_course course = wait_choose_course(&site);
    bool was_woken = course == WAIT_WAKES_SPURIOUSLY;
    if (course == WAIT_SLEEPS)
        was_woken = sleep_on(words, mutex, site);
    else
        mutex_unlock(mutex, pc);
    if (!was_woken)
        time_reach(deadline, pc);
    mutex_lock(mutex, pc);
    return was_woken ? 0 : ETIMEDOUT;
}

static uint32_t after_waking(uint32_t word, bool all, const void *pc) {
    if (!services_keep_waits_simple())
        return word & ~wait_choose_woken(word, all ? UINT32_MAX : 1, pc);
    uint32_t waited = word & WAITED_MASK, woken = word >> WOKEN_SHIFT;
    return (all || woken == waited ? waited : woken + 1) << WOKEN_SHIFT | waited;
}

/* Looking and waking are two steps, so the second checks that nothing came between. */
static int wake(void *condition, bool all, const void *pc) {
    const char *label = all ? "cond_broadcast" : "cond_signal";
    services_note_wake_up();
    for (;;) {
        uint32_t word = library_step(label, pc, OP_LOAD, condition, 0, __ATOMIC_RELAXED);
        uint32_t after = after_waking(word, all, pc);
        if (after == word || library_try(label, pc, condition, word, after))
            return 0;
    }
}

int WRAPPED(pthread_cond_wait)(pthread_cond_t *condition, pthread_mutex_t *mutex) {
    return wait_until(condition, mutex, NULL, CALLER_PC);
}
int WRAPPED(pthread_cond_signal)(pthread_cond_t *condition) {
    return wake(condition, false, CALLER_PC);
}
int WRAPPED(pthread_cond_broadcast)(pthread_cond_t *condition) {
    return wake(condition, true, CALLER_PC);
}

int WRAPPED(pthread_cond_timedwait)(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                    const struct timespec *deadline) {
    return wait_until(condition, mutex, deadline, CALLER_PC);
}

int WRAPPED(pthread_cond_clockwait)(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                    clockid_t clock, const struct timespec *deadline) {
    (void)clock;
    return wait_until(condition, mutex, deadline, CALLER_PC);
}

int WRAPPED(cnd_timedwait)(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *deadline) {
    return wait_until(condition, mutex, deadline, CALLER_PC) ? thrd_timedout : thrd_success;
}

WRAPPED_LIKE(cnd_wait, pthread_cond_wait);
WRAPPED_LIKE(cnd_signal, pthread_cond_signal);
WRAPPED_LIKE(cnd_broadcast, pthread_cond_broadcast);

/* std::condition_variable. A unique_lock starts with the address of its mutex. */
void WRAPPED(_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE)(pthread_cond_t *condition,
                                                                        pthread_mutex_t **lock) {
    wait_until(condition, *lock, NULL, CALLER_PC);
}
WRAPPED_LIKE(_ZNSt18condition_variable10notify_oneEv, pthread_cond_signal);
WRAPPED_LIKE(_ZNSt18condition_variable10notify_allEv, pthread_cond_broadcast);
