/* What the C library and the kernel would remember for instrumented code, kept where an execution
 * can reset it: thread-specific data, exit handlers, random state, the clock and futex wake-ups. */
#pragma once

#include <stdint.h>

#include "explore/runtime/engine.h"

enum { FUTEX_BUCKETS = 4 };

/* Lives in the arena, so steps on it are scheduled like any other. */
typedef struct {
    uint64_t guarded_data; /* what a client writes while it holds a lock under test */
    uint64_t clock_nanoseconds;
    uint32_t futex_wakes[FUTEX_BUCKETS];
    uint32_t shared_pointer_lock;
    uint32_t zero;
} service_words;

extern service_words *shared_services;

void services_open(void);
void services_seal(void);
void services_reset(void);
void services_visit_state(state_visitor visit, void *context);
bool services_made_a_key(void);
void services_renew_thread(void);
/* Whether this process has yet used any state that lies outside the library's own memory. */
bool services_in_use(void);

/* How many random numbers the running thread had drawn before this one. */
uint64_t services_count_draw(void);

/* A lasting string; cheap enough for every call. */
void services_note_caveat(const char *caveat);

typedef struct {
    uint32_t *word, bits;
} futex_key;

typedef struct {
    futex_key futex;        /* that it last slept on */
    const void *expired_at; /* its call's latest wait, if that ran out with nothing else moving */
    unsigned expiries;      /* how many did so in a row */
    bool is_impatient;      /* its timed waits all time out at once */
} thread_waits;

thread_waits *services_waits(unsigned thread);

/* Simple waits are woken in order, and timed ones time out at once. They serve the cache model,
 * which has many threads and searches nothing, and replay files of format version 1. */
bool services_keep_waits_simple(void);
/* The object signals, posts or wakes. One that never does is only polling. */
void services_note_wake_up(void);

/* A call has returned; it `succeeded` unless it refused or found nothing. */
void services_call_returned(bool succeeded);

/* A wait that only its time-out ended, though its call could then succeed. */
typedef struct {
    const void *pc; /* NULL if the execution has had none */
    unsigned thread;
} late_wait;
late_wait services_late_wait(void);

/* Before a replay. The stand-ins then take the steps that they took in that format version. */
void services_prepare_replay(unsigned format_version);

/* Runs the running thread's thread-local destructors. */
void services_thread_exit(void);
