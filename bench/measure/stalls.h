/* Finds the calls that stall, from the times between one thread's readings of the clock.
 *
 * A stretch between two readings holds one call or a few microseconds' worth. Whatever it took
 * beyond the expected time is put down to its longest call. If that is over STALL_NS, the kernel is
 * asked how long the thread was off its CPU: unless it went to sleep itself, that part was the
 * machine's doing. Interrupts and a hypervisor's pauses often go unreported, and make up the floor.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { STALL_NS = 10000 };

typedef struct {
    uint64_t cpu_ns;
    uint64_t sleeps; /* voluntary context switches */
} thread_usage;

thread_usage thread_usage_now(void);

typedef struct {
    uint64_t opens, closes; /* only the time between them is added up */
    thread_usage (*usage)(void);
    thread_usage checked;
    uint64_t checked_at;
    uint64_t stalled_ns, interrupted_ns, longest_ns;
} stall_meter;

stall_meter stall_meter_start(uint64_t opens, uint64_t closes, thread_usage (*usage)(void),
                              uint64_t now);

void stall_meter_judge(stall_meter *meter, uint64_t end, uint64_t excess_ns, bool in_call);

/* Notes a stretch of calls. True if it was long enough to be judged, which takes a while. */
static inline bool stall_meter_note(stall_meter *meter, uint64_t start, uint64_t end,
                                    uint64_t expected_ns) {
    uint64_t excess_ns = end - start > expected_ns ? end - start - expected_ns : 0;
    if (excess_ns > STALL_NS)
        stall_meter_judge(meter, end, excess_ns, true);
    else if (excess_ns > meter->longest_ns && end > meter->opens)
        meter->longest_ns = excess_ns;
    return excess_ns > STALL_NS;
}

/* Notes a stretch outside any call, so that an interruption in it excuses no later stall. */
static inline void stall_meter_skip(stall_meter *meter, uint64_t start, uint64_t end) {
    if (end - start > STALL_NS)
        stall_meter_judge(meter, end, end - start, false);
}
