/* Performance counters, each thread's own: the usual ones, then those named with --events. */
#pragma once

#include "base/failure.h"
#include "base/words.h"
#include "measure/pmu.h"
#include "measure/row.h"

enum { MAX_COUNTERS = USUAL_COUNTERS + MAX_EVENTS };

typedef enum {
    EVENT_COUNTS,
    EVENT_UNKNOWN,
    EVENT_NO_PMU,
    EVENT_NONE_SUITS,
    EVENT_FORBIDDEN,
    EVENT_NO_SYSTEM_CALL,
    EVENT_NO_DESCRIPTORS,
    EVENT_REJECTED,
    EVENT_NEVER_SCHEDULED,
    EVENT_UNREADABLE,
    EVENT_STATE_COUNT
} event_state;

/* On one kind of core. */
typedef struct {
    const char *name; /* NULL if none suits */
    event_state state;
    struct perf_event_attr encoding;
    int probe; /* left open: the kernel is slow to turn an event on for its first user */
} counter_event;

/* perf_event_open for the calling thread. */
typedef int event_opener(struct perf_event_attr *encoding);

typedef struct {
    processor hardware;
    event_opener *open;
    const char *labels[MAX_COUNTERS];
    counter_event events[MOST_CORE_KINDS][MAX_COUNTERS];
    size_t count;
} counter_set;

extern const char *const usual_counter_columns[USUAL_COUNTERS];

/* Finds out what can be counted here. At most MAX_EVENTS `names`, which must outlive the set. */
void counter_set_open(counter_set *out, char *const names[], size_t count);
void counter_set_open_on(counter_set *out, processor hardware, event_opener *open,
                         char *const names[], size_t count);
void counter_set_close(counter_set *set);
/* Appends a line for each reason that some events cannot be counted. */
void counter_set_explain(const counter_set *set, word_list *lines);
/* The event behind a counter, on each kind of core that counts it; "" if none does. The caller
 * frees it. */
char *counter_set_describe(const counter_set *set, size_t index);

typedef struct {
    uint64_t value, enabled_ns, running_ns; /* as the kernel gives them */
} counter_reading;

typedef struct {
    size_t count;
    int descriptors[MAX_COUNTERS];    /* negative: not counted */
    event_state losses[MAX_COUNTERS]; /* why one that the set counts was not counted here */
    counter_reading readings[MAX_COUNTERS];
    uint64_t calls; /* made between start and stop */
} thread_counters;

/* All three on the thread to be counted, which stays on `cpu`. `calls` is how many it has made so
 * far. */
void thread_counters_open(thread_counters *out, const counter_set *set, unsigned cpu);
void thread_counters_start(thread_counters *counters, uint64_t calls);
void thread_counters_stop(thread_counters *counters, uint64_t calls);
void thread_counters_close(thread_counters *counters);

/* Starts zeroed. */
typedef struct {
    size_t count;
    double values[MAX_COUNTERS];
    bool scaled[MAX_COUNTERS];
    event_state losses[MAX_COUNTERS];
    uint64_t calls;
} counter_totals;

/* Scales a counter that shared the hardware; one that never got it spoils that event's total. */
void counter_totals_add(counter_totals *totals, const thread_counters *counters);
void counter_totals_fill(const counter_totals *totals, run_row *row);
/* Why cells stayed empty that counter_set_explain did not foresee; "" if none did. */
failure counter_totals_explain(const counter_totals *totals, const counter_set *set);
