#include "explore/stand_ins/time_hooks.h"

#include <poll.h>
#include <sys/select.h>
#include <sys/time.h>

#include "explore/runtime/x86_order.h"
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

void time_reach(const struct timespec *deadline, const void *pc) {
    uint64_t now = read_clock(0, pc);
    if (nanoseconds_of(deadline) <= now)
        return;
    if (active_engine->clock)
        active_engine->delay(nanoseconds_of(deadline) - now);
    else
        advance_clock(nanoseconds_of(deadline) - now, pc);
}

void time_pass(const struct timespec *span, const void *pc) {
    advance_clock(nanoseconds_of(span), pc);
}

/* It counts nanoseconds. Format version 1 took no step for it. */
uint64_t time_read_counter(const void *pc) {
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
WRAPPED_LIKE(_ZNSt6chrono3_V212system_clock3nowEv, _ZNSt6chrono3_V212steady_clock3nowEv);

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
WRAPPED_LIKE(thrd_yield, sched_yield);
int WRAPPED(usleep)(unsigned microseconds) {
    return delay((uint64_t)microseconds * 1000);
}
int WRAPPED(sleep)(unsigned seconds) {
    return delay(seconds * BILLION);
}
int WRAPPED(nanosleep)(const struct timespec *span) {
    return delay(nanoseconds_of(span));
}
WRAPPED_LIKE(thrd_sleep, nanosleep);

int WRAPPED(clock_nanosleep)(clockid_t clock, int flags, const struct timespec *time) {
    (void)clock;
    if (flags & TIMER_ABSTIME)
        time_reach(time, CALLER_PC);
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
WRAPPED_LIKE(__poll_chk, poll);

int WRAPPED(ppoll)(struct pollfd *files, nfds_t count, const struct timespec *span) {
    (void)files;
    return sleep_for_files(count, span, CALLER_PC);
}
WRAPPED_LIKE(__ppoll_chk, ppoll);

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
