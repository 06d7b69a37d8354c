#include "measure/counters.h"

#include <errno.h>
#include <perfmon/perf_event.h>
#include <unistd.h>

#include "base/system_files.h"
#include "base/text.h"

#define PMU_FOLDER "/sys/bus/event_source/devices"

const char *const usual_counter_columns[USUAL_COUNTERS] = {
    "cycles_per_op",     "instructions_per_op", "l1d_misses_per_op",
    "llc_misses_per_op", "remote_fills_per_op", "context_switches_per_op"};

static const char *const usual_labels[USUAL_COUNTERS] = {
    "cycles",          "instructions", "L1D misses", "last-level misses", "fills from other cores",
    "context switches"};

static int open_for_thread(struct perf_event_attr *encoding) {
    return perf_event_open(encoding, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
}

static int open_event(const counter_set *set, struct perf_event_attr encoding, bool counting) {
    encoding.size = sizeof encoding;
    encoding.disabled = !counting;
    encoding.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING;
    return set->open(&encoding);
}

static event_state event_state_from_error(int error) {
    if (error == ENOENT || error == ENODEV || error == EOPNOTSUPP)
        return EVENT_NO_PMU;
    if (error == EACCES || error == EPERM)
        return EVENT_FORBIDDEN;
    if (error == EMFILE || error == ENFILE)
        return EVENT_NO_DESCRIPTORS;
    return error == ENOSYS ? EVENT_NO_SYSTEM_CALL : EVENT_REJECTED;
}

/* Counted in user mode only, these would always read 0. */
static bool happens_in_kernel(const struct perf_event_attr *encoding) {
    return encoding->type == PERF_TYPE_SOFTWARE &&
           (encoding->config == PERF_COUNT_SW_CONTEXT_SWITCHES ||
            encoding->config == PERF_COUNT_SW_CPU_MIGRATIONS ||
            encoding->config == PERF_COUNT_SW_CGROUP_SWITCHES);
}

static void probe(const counter_set *set, counter_event *event) {
    if (happens_in_kernel(&event->encoding))
        event->encoding.exclude_kernel = 0;
    event->probe = open_event(set, event->encoding, false);
    event->state = event->probe < 0 ? event_state_from_error(errno) : EVENT_COUNTS;
}

static counter_event choose_event(const counter_set *set, size_t kind, size_t index) {
    counter_event event = {.state = EVENT_UNKNOWN, .probe = -1};
    if (index < USUAL_COUNTERS) {
        event.name = usual_event(&set->hardware, kind, (usual_counter)index, &event.encoding);
        /* Where nothing can be counted, that is the reason to give. */
        event_state cycles = set->events[kind][COUNTER_CYCLES].state;
        event.state = cycles == EVENT_COUNTS ? EVENT_NONE_SUITS : cycles;
    } else if (named_event(&set->hardware, kind, set->labels[index], &event.encoding)) {
        event.name = set->labels[index];
    }
    if (event.name)
        probe(set, &event);
    return event;
}

void counter_set_open_on(counter_set *out, processor hardware, event_opener *open,
                         char *const names[], size_t count) {
    *out = (counter_set){.hardware = hardware, .open = open, .count = USUAL_COUNTERS + count};
    for (size_t i = 0; i < out->count; i++) {
        out->labels[i] = i < USUAL_COUNTERS ? usual_labels[i] : names[i - USUAL_COUNTERS];
        for (size_t kind = 0; kind < hardware.kind_count; kind++)
            out->events[kind][i] = choose_event(out, kind, i);
    }
}

void counter_set_open(counter_set *out, char *const names[], size_t count) {
    counter_set_open_on(out, processor_detect(PMU_FOLDER), open_for_thread, names, count);
}

void counter_set_close(counter_set *set) {
    for (size_t kind = 0; kind < set->hardware.kind_count; kind++)
        for (size_t i = 0; i < set->count; i++)
            if (set->events[kind][i].probe >= 0)
                close(set->events[kind][i].probe);
    set->count = 0;
}

static const char *const state_reasons[EVENT_STATE_COUNT] = {
    [EVENT_UNKNOWN] = "unknown event; libpfm4 has no such name for this CPU",
    [EVENT_NO_PMU] = "no PMU here counts that; most virtual machines have no hardware counters",
    [EVENT_NONE_SUITS] = "no event of this processor is known to mean that; --events takes others",
    [EVENT_NO_SYSTEM_CALL] = "this kernel has no perf_event_open",
    [EVENT_NO_DESCRIPTORS] =
        "out of file descriptors, as each thread needs one for each event; raise `ulimit -Hn`",
    [EVENT_REJECTED] = "the kernel rejects the event's encoding",
    [EVENT_NEVER_SCHEDULED] = ("other events had the hardware for the whole window; name fewer "
                               "--events or raise --duration"),
    [EVENT_UNREADABLE] = "the kernel gave no reading",
};

/* "" if no counter is in that state. */
static failure explain_state(const counter_set *set, const event_state *states, event_state state,
                             const char *kind) {
    failure line = {""}, reason;
    for (size_t i = 0; i < set->count; i++)
        if (states[i] == state)
            failure_set(&line, "%s%s%s", line.text, *line.text ? ", " : "", set->labels[i]);
    if (!*line.text)
        return line;
    if (state == EVENT_FORBIDDEN)
        failure_set(&reason,
                    "not permitted; kernel.perf_event_paranoid is %s and 1 allows it, unless a "
                    "container blocks the call",
                    system_read("/proc/sys/kernel/perf_event_paranoid", "").text);
    else
        failure_set(&reason, "%s", state_reasons[state]);
    failure_set(&line, "not counting %s%s%s: %s", line.text, *kind ? " on " : "", kind,
                reason.text);
    return line;
}

void counter_set_explain(const counter_set *set, word_list *lines) {
    for (size_t kind = 0; kind < set->hardware.kind_count; kind++) {
        event_state states[MAX_COUNTERS];
        for (size_t i = 0; i < set->count; i++)
            states[i] = set->events[kind][i].state;
        for (event_state state = EVENT_COUNTS + 1; state < EVENT_STATE_COUNT; state++) {
            failure line = explain_state(set, states, state, set->hardware.kinds[kind].name);
            if (*line.text)
                words_add(lines, line.text);
        }
    }
}

char *counter_set_describe(const counter_set *set, size_t index) {
    failure names = {""};
    for (size_t kind = 0; kind < set->hardware.kind_count; kind++) {
        const char *where = set->hardware.kinds[kind].name;
        if (set->events[kind][index].state == EVENT_COUNTS)
            failure_set(&names, "%s%s%s%s%s", names.text, *names.text ? ", " : "",
                        set->events[kind][index].name, *where ? " on " : "", where);
    }
    return text_format("%s", names.text);
}

void thread_counters_open(thread_counters *out, const counter_set *set, unsigned cpu) {
    *out = (thread_counters){.count = set ? set->count : 0};
    for (size_t i = 0; set && i < set->count; i++) {
        const counter_event *event = &set->events[processor_kind_of(&set->hardware, cpu)][i];
        out->descriptors[i] =
            event->state == EVENT_COUNTS ? open_event(set, event->encoding, true) : -1;
        if (event->state == EVENT_COUNTS && out->descriptors[i] < 0)
            out->losses[i] = event_state_from_error(errno);
    }
}

static counter_reading read_counter(thread_counters *counters, size_t index) {
    counter_reading now = {0};
    int *descriptor = &counters->descriptors[index];
    if (*descriptor >= 0 && read(*descriptor, &now, sizeof now) != sizeof now) {
        close(*descriptor);
        *descriptor = -1;
        counters->losses[index] = EVENT_UNREADABLE;
    }
    return now;
}

void thread_counters_start(thread_counters *counters, uint64_t calls) {
    counters->calls = calls;
    for (size_t i = 0; i < counters->count; i++)
        counters->readings[i] = read_counter(counters, i);
}

void thread_counters_stop(thread_counters *counters, uint64_t calls) {
    counters->calls = calls - counters->calls;
    for (size_t i = 0; i < counters->count; i++) {
        counter_reading now = read_counter(counters, i), *start = &counters->readings[i];
        *start = (counter_reading){now.value - start->value, now.enabled_ns - start->enabled_ns,
                                   now.running_ns - start->running_ns};
    }
}

void thread_counters_close(thread_counters *counters) {
    for (size_t i = 0; i < counters->count; i++)
        if (counters->descriptors[i] >= 0)
            close(counters->descriptors[i]);
}

void counter_totals_add(counter_totals *totals, const thread_counters *counters) {
    if (!counters->calls)
        return;
    totals->count = counters->count;
    totals->calls += counters->calls;
    for (size_t i = 0; i < counters->count; i++) {
        const counter_reading *reading = &counters->readings[i];
        if (counters->descriptors[i] < 0 || !reading->running_ns)
            totals->values[i] = NAN;
        else
            totals->values[i] +=
                (double)reading->value * (double)reading->enabled_ns / (double)reading->running_ns;
        if (counters->losses[i] || (counters->descriptors[i] >= 0 && !reading->running_ns))
            totals->losses[i] = counters->losses[i] ? counters->losses[i] : EVENT_NEVER_SCHEDULED;
        totals->scaled[i] |= reading->running_ns < reading->enabled_ns;
    }
}

void counter_totals_fill(const counter_totals *totals, run_row *row) {
    double *const cells[USUAL_COUNTERS] = {
        &row->cycles_per_op,     &row->instructions_per_op, &row->l1d_misses_per_op,
        &row->llc_misses_per_op, &row->remote_fills_per_op, &row->context_switches_per_op};
    for (size_t i = 0; i < totals->count; i++) {
        if (isnan(totals->values[i]))
            continue;
        *(i < USUAL_COUNTERS ? cells[i] : &row->events[i - USUAL_COUNTERS]) =
            totals->values[i] / (double)totals->calls;
        row->multiplexed = fmax(row->multiplexed, totals->scaled[i]);
    }
}

failure counter_totals_explain(const counter_totals *totals, const counter_set *set) {
    failure all = {""};
    for (event_state state = EVENT_COUNTS + 1; set && state < EVENT_STATE_COUNT; state++) {
        failure line = explain_state(set, totals->losses, state, "");
        failure_set(&all, "%s%s%s", all.text, *all.text && *line.text ? "; " : "", line.text);
    }
    return all;
}
