/* Time, sleep, identity, ways to end the process, and what cannot be modelled. */
#include <poll.h>
#include <pthread.h>
#include <sys/select.h>
#include <sys/time.h>
#include <time.h>

#include "explore/stand_ins/services.h"

#define BILLION UINT64_C(1000000000)

enum {
    PAUSE_NANOSECONDS = 15,
    YIELD_NANOSECONDS = 500,
    /* A reading of the clock moves it this far, so that a loop that waits for a deadline ends. */
    CLOCK_READ_NANOSECONDS = 50000,
};

static uint64_t advance_clock(uint64_t nanoseconds, const void *pc) {
    atomic_op op = {.operand = nanoseconds,
                    .address = &shared_services->clock_nanoseconds,
                    .pc = pc,
                    .label = "clock",
                    .kind = OP_ADD,
                    .size = 8};
    return (uint64_t)take_step(&op) + nanoseconds;
}

/* An engine that keeps no time of its own gets a counter that moves by `tick` at each reading. */
static uint64_t read_clock(uint64_t tick, const void *pc) {
    if (tick)
        services_note_caveat("it reads the clock, which moves at one fixed pace here");
    return active_engine->clock ? active_engine->clock() : advance_clock(tick, pc);
}

static uint64_t nanoseconds_of(const struct timespec *time) {
    return (uint64_t)time->tv_sec * BILLION + (uint64_t)time->tv_nsec;
}

void services_reach_time(const struct timespec *deadline, const void *pc) {
    uint64_t now = read_clock(0, pc);
    if (nanoseconds_of(deadline) <= now)
        return;
    if (active_engine->clock)
        active_engine->delay(nanoseconds_of(deadline) - now);
    else
        advance_clock(nanoseconds_of(deadline) - now, pc);
}

void services_pass_time(const struct timespec *span, const void *pc) {
    advance_clock(nanoseconds_of(span), pc);
}

/* It counts nanoseconds. Format version 1 took no step for it. */
uint64_t services_read_counter(const void *pc) {
    static uint64_t readings;
    if (services_keep_waits_simple() && !active_engine->clock)
        return ++readings * CLOCK_READ_NANOSECONDS;
    return read_clock(CLOCK_READ_NANOSECONDS, pc);
}

int WRAPPED(clock_gettime)(clockid_t clock, struct timespec *time) {
    (void)clock;
    uint64_t now = read_clock(CLOCK_READ_NANOSECONDS, CALLER_PC);
    *time = (struct timespec){(time_t)(now / BILLION), (long)(now % BILLION)};
    return 0;
}

int WRAPPED(timespec_get)(struct timespec *time, int base) {
    return WRAPPED(clock_gettime)(0, time) + base;
}

int WRAPPED(gettimeofday)(struct timeval *time, void *zone) {
    (void)zone;
    uint64_t now = read_clock(CLOCK_READ_NANOSECONDS, CALLER_PC);
    *time = (struct timeval){(time_t)(now / BILLION), (long)(now % BILLION / 1000)};
    return 0;
}

time_t WRAPPED(time)(time_t *also) {
    time_t now = (time_t)(read_clock(BILLION, CALLER_PC) / BILLION);
    return also ? *also = now : now;
}

/* libstdc++'s steady_clock::now and system_clock::now */
uint64_t WRAPPED(_ZNSt6chrono3_V212steady_clock3nowEv)(void) {
    return read_clock(CLOCK_READ_NANOSECONDS, CALLER_PC);
}
uint64_t WRAPPED(_ZNSt6chrono3_V212system_clock3nowEv)(void)
    __attribute__((alias("__wrap__ZNSt6chrono3_V212steady_clock3nowEv")));

static int delay(uint64_t nanoseconds) {
    if (active_engine->delay)
        active_engine->delay(nanoseconds);
    return 0;
}

void WRAPPED(gb_pause)(unsigned count) {
    delay((uint64_t)count * PAUSE_NANOSECONDS);
}
int WRAPPED(sched_yield)(void) {
    return delay(YIELD_NANOSECONDS);
}
int WRAPPED(thrd_yield)(void) __attribute__((alias("__wrap_sched_yield")));
int WRAPPED(usleep)(unsigned microseconds) {
    return delay((uint64_t)microseconds * 1000);
}
int WRAPPED(sleep)(unsigned seconds) {
    return delay(seconds * BILLION);
}
int WRAPPED(nanosleep)(const struct timespec *span) {
    return delay(nanoseconds_of(span));
}
int WRAPPED(thrd_sleep)(const struct timespec *span) __attribute__((alias("__wrap_nanosleep")));

int WRAPPED(clock_nanosleep)(clockid_t clock, int flags, const struct timespec *time) {
    (void)clock;
    if (flags & TIMER_ABSTIME)
        services_reach_time(time, CALLER_PC);
    return delay(flags & TIMER_ABSTIME ? 0 : nanoseconds_of(time));
}

/* With no file to watch, poll and select only sleep. */
static int sleep_for_files(bool watches_files, const struct timespec *span, const void *pc) {
    if (watches_files || !span)
        engine_fail(FINDING_UNSUPPORTED, pc, "it waits for a %s",
                    watches_files ? "file descriptor" : "signal");
    return delay(nanoseconds_of(span));
}

int WRAPPED(poll)(struct pollfd *files, nfds_t count, int milliseconds) {
    (void)files;
    const struct timespec span = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    return sleep_for_files(count, milliseconds < 0 ? NULL : &span, CALLER_PC);
}
int WRAPPED(__poll_chk)(struct pollfd *files, nfds_t count, int milliseconds)
    __attribute__((alias("__wrap_poll")));

int WRAPPED(ppoll)(struct pollfd *files, nfds_t count, const struct timespec *span) {
    (void)files;
    return sleep_for_files(count, span, CALLER_PC);
}
int WRAPPED(__ppoll_chk)(struct pollfd *files, nfds_t count, const struct timespec *span)
    __attribute__((alias("__wrap_ppoll")));

int WRAPPED(pselect)(int count, fd_set *read, fd_set *write, fd_set *error,
                     const struct timespec *span) {
    return sleep_for_files(count && (read || write || error), span, CALLER_PC);
}

int WRAPPED(select)(int count, fd_set *read, fd_set *write, fd_set *error, struct timeval *left) {
    struct timespec span = {0};
    if (left) {
        span = (struct timespec){left->tv_sec, left->tv_usec * 1000};
        *left = (struct timeval){0};
    }
    return sleep_for_files(count && (read || write || error), left ? &span : NULL, CALLER_PC);
}

unsigned WRAPPED(gb_choose)(unsigned bound) {
    atomic_op op = {.operand = bound, .pc = CALLER_PC, .kind = OP_CHOOSE};
    return bound > 1 ? (unsigned)active_engine->step(&op) : 0;
}

pthread_t WRAPPED(pthread_self)(void) {
    return (pthread_t)(running_thread + 1) << 12;
}
pthread_t WRAPPED(thrd_current)(void) __attribute__((alias("__wrap_pthread_self")));
int WRAPPED(gettid)(void) {
    return (int)running_thread + 1;
}
int WRAPPED(sched_getcpu)(void) {
    services_note_caveat(
        "it asks which CPU it is on; here no two threads share one, and none moves");
    return (int)running_thread;
}

/* Otherwise libstdc++ counts references without atomics, this process having one thread. */
char WRAPPED(__libc_single_threaded) = 0;

void WRAPPED(__assert_fail)(const char *claim) {
    engine_fail(FINDING_ASSERTION, CALLER_PC, "assert(%s) failed", claim);
}
void WRAPPED(abort)(void) {
    engine_fail(FINDING_CRASH, CALLER_PC, "it calls abort()");
}
void WRAPPED(exit)(int status) {
    engine_fail(FINDING_CRASH, CALLER_PC, "it calls exit(%d)", status);
}
void WRAPPED(_exit)(int status) __attribute__((alias("__wrap_exit")));
void WRAPPED(quick_exit)(int status) __attribute__((alias("__wrap_exit")));
void WRAPPED(_Exit)(int status) __attribute__((alias("__wrap_exit")));

#define UNSUPPORTED_AS(name, text)                                                                 \
    void WRAPPED(name)(void) {                                                                     \
        engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it calls %s", text);                          \
    }                                                                                              \
    struct timespec
#define UNSUPPORTED(name) UNSUPPORTED_AS(name, #name)

/* See prelude.h. */
void gb_pthread_create(void) {
    engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it calls pthread_create");
}

UNSUPPORTED(thrd_create);
UNSUPPORTED_AS(
    _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
    "std::thread");
/* These hand out memory, and pass it between threads, where the explorer cannot watch. */
UNSUPPORTED_AS(_ZNSt3pmr20get_default_resourceEv, "std::pmr::get_default_resource");
UNSUPPORTED_AS(_ZNSt3pmr19new_delete_resourceEv, "std::pmr::new_delete_resource");
UNSUPPORTED_AS(_ZNSt3pmr26synchronized_pool_resourceC1ERKNS_12pool_optionsEPNS_15memory_resourceE,
               "std::pmr::synchronized_pool_resource");

UNSUPPORTED(fork);
UNSUPPORTED(pthread_kill);
UNSUPPORTED(sigaction);
UNSUPPORTED(dlopen);
UNSUPPORTED(mprotect);
UNSUPPORTED(mremap);
