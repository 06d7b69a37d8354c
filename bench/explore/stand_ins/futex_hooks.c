/* Futexes, and the other system calls that may be made by number.
 *
 * Each bucket is a word of sleepers, with a count of wake-ups above them. The count lets a thread
 * check the futex and fall asleep as if in one step. Simple waits use the whole word as the count,
 * so that a wake-up reaches every sleeper of the bucket. */
#include <errno.h>
#include <linux/futex.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <time.h>

#include "explore/stand_ins/library_steps.h"
#include "explore/stand_ins/time_hooks.h"
#include "explore/stand_ins/waiting.h"

static uint32_t *bucket_of(futex_key key) {
    return &shared_services->futex_wakes[(uintptr_t)key.word / sizeof *key.word % FUTEX_BUCKETS];
}

static uint32_t sleepers_on(futex_key key, uint32_t bucket) {
    uint32_t sleepers = 0;
    for (unsigned thread = 0; thread < SLEEPER_BITS; thread++) {
        const futex_key *theirs = bucket >> thread & 1 ? &services_waits(thread)->futex : NULL;
        if (theirs && theirs->word == key.word && theirs->bits & key.bits)
            sleepers |= 1U << thread;
    }
    return sleepers;
}

/* Returns how many it woke. */
static int futex_wake(futex_key key, uint32_t most, const void *pc) {
    services_note_wake_up();
    if (services_keep_waits_simple()) {
        library_step("futex_wake", pc, OP_ADD, bucket_of(key), 1, __ATOMIC_RELEASE);
        return 0;
    }
    const uint32_t wake_up = 1U << SLEEPER_BITS;
    uint32_t bucket =
        wake_up + library_step("futex_wake", pc, OP_ADD, bucket_of(key), wake_up, __ATOMIC_RELEASE);
    for (;;) {
        uint32_t woken = wait_choose_woken(sleepers_on(key, bucket), most, pc);
        if (!woken || library_try("futex_wake", pc, bucket_of(key), bucket, bucket & ~woken))
            return __builtin_popcount(woken);
        bucket = library_step("futex_wake", pc, OP_LOAD, bucket_of(key), 0, __ATOMIC_RELAXED);
    }
}

static int sleep_unless_changed(futex_key key, uint32_t expected, const wait_site *site) {
    uint32_t *bucket = bucket_of(key);
    bool is_simple = services_keep_waits_simple();
    for (;;) {
        uint32_t before = library_step(site->label, site->pc, OP_LOAD, bucket, 0, __ATOMIC_RELAXED);
        if (library_step(site->label, site->pc, OP_LOAD, key.word, 0, __ATOMIC_RELAXED) != expected)
            return EAGAIN;
        wait_course course = wait_choose_course(site);
        if (course != WAIT_SLEEPS)
            return course == WAIT_WAKES_SPURIOUSLY ? 0 : ETIMEDOUT;
        if (is_simple)
            return wait_sleep(site, bucket, is_different, before) ? 0 : ETIMEDOUT;
        services_waits(running_thread)->futex = key;
        if (library_try(site->label, site->pc, bucket, before, before | wait_own_bit()))
            return wait_as_sleeper(site, bucket) ? 0 : ETIMEDOUT;
    }
}

/* Returns 0 or an error number. `limit` may be NULL. */
static int futex_wait(futex_key key, uint32_t expected, const struct timespec *limit,
                      bool is_relative, const void *pc) {
    const wait_site site = {"futex_wait", pc, &shared_services->zero, limit,
                            .may_wake_spuriously = !services_keep_waits_simple()};
    int error = sleep_unless_changed(key, expected, &site);
    if (error == ETIMEDOUT && !is_relative)
        time_reach(limit, pc);
    else if (error == ETIMEDOUT && !services_keep_waits_simple())
        time_pass(limit, pc);
    return error;
}

/* What std::future waits with. False if it timed out. */
bool WRAPPED(
    _ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE)(
    void *self, uint32_t *word, uint32_t expected, bool timed, time_t seconds, long nanoseconds) {
    (void)self;
    const struct timespec deadline = {seconds, nanoseconds};
    return futex_wait((futex_key){word, FUTEX_BITSET_MATCH_ANY}, expected, timed ? &deadline : NULL,
                      false, CALLER_PC) != ETIMEDOUT;
}
bool WRAPPED(
    _ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE)(
    void *self, uint32_t *word, uint32_t expected, bool timed, time_t seconds, long nanoseconds)
    __attribute__((alias(
        "__wrap__ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_"
        "untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE")));
void WRAPPED(_ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj)(uint32_t *word) {
    futex_wake((futex_key){word, FUTEX_BITSET_MATCH_ANY}, UINT32_MAX, CALLER_PC);
}

static long futex(va_list arguments, const void *pc) {
    futex_key key = {va_arg(arguments, uint32_t *), FUTEX_BITSET_MATCH_ANY};
    int command = va_arg(arguments, int) & FUTEX_CMD_MASK;
    uint32_t number = va_arg(arguments, uint32_t);
    const struct timespec *limit = va_arg(arguments, const struct timespec *);
    if (command == FUTEX_WAIT_BITSET || command == FUTEX_WAKE_BITSET) {
        (void)va_arg(arguments, void *);
        key.bits = va_arg(arguments, uint32_t);
    }
    if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET)
        return futex_wake(key, (int32_t)number > 0 ? number : 1, pc); /* as Linux does */
    if (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET)
        engine_fail(FINDING_UNSUPPORTED, pc, "it uses futex operation %d", command);
    int error = futex_wait(key, number, limit, command == FUTEX_WAIT, pc);
    if (error)
        errno = error;
    return error ? -1 : 0;
}

long WRAPPED(syscall)(long number, ...) {
    if (number == SYS_gettid)
        return running_thread + 1;
    if (number == SYS_sched_yield)
        return 0;
    if (number != SYS_futex)
        engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it makes system call %ld", number);
    va_list arguments;
    va_start(arguments, number);
    long result = futex(arguments, CALLER_PC);
    va_end(arguments);
    return result;
}
