#include "measure/stalls.h"

#include <sys/resource.h>
#include <time.h>

thread_usage thread_usage_now(void) {
    struct timespec cpu = {0};
    struct rusage used = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &cpu);
    getrusage(RUSAGE_THREAD, &used);
    return (thread_usage){(uint64_t)cpu.tv_sec * 1000000000U + (uint64_t)cpu.tv_nsec,
                          (uint64_t)used.ru_nvcsw};
}

stall_meter stall_meter_start(uint64_t opens, uint64_t closes, thread_usage (*usage)(void),
                              uint64_t now) {
    return (stall_meter){
        .opens = opens, .closes = closes, .usage = usage, .checked = usage(), .checked_at = now};
}

static uint64_t lesser(uint64_t left, uint64_t right) {
    return left < right ? left : right;
}

/* Every long stretch comes here, so the time off the CPU since the last one belongs to this one. */
static uint64_t time_taken_away(stall_meter *meter, uint64_t now) {
    thread_usage before = meter->checked;
    uint64_t passed_ns = now - meter->checked_at;
    meter->checked = meter->usage();
    meter->checked_at = now;
    if (meter->checked.sleeps != before.sleeps)
        return 0;
    return passed_ns - lesser(passed_ns, meter->checked.cpu_ns - before.cpu_ns);
}

void stall_meter_judge(stall_meter *meter, uint64_t end, uint64_t excess_ns, bool in_call) {
    uint64_t taken_ns = lesser(time_taken_away(meter, end), excess_ns);
    uint64_t own_ns = in_call ? excess_ns - taken_ns : 0, start = end - excess_ns;
    if (end <= meter->opens || start >= meter->closes)
        return;
    uint64_t inside_ns = lesser(end, meter->closes) - (start > meter->opens ? start : meter->opens);
    double inside = (double)inside_ns / (double)excess_ns;
    meter->interrupted_ns += (uint64_t)((double)taken_ns * inside);
    if (own_ns > STALL_NS)
        meter->stalled_ns += (uint64_t)((double)own_ns * inside);
    if (own_ns > meter->longest_ns)
        meter->longest_ns = own_ns;
}
