#include "report/columns.h"

#include <string.h>

#include "base/memory.h"

#define REQUIRED(member, kind)                                                                     \
    { #member, ROW_FIELD(member), kind, true }
#define OPTIONAL(member, kind)                                                                     \
    { #member, ROW_FIELD(member), kind, false }
#define MODELLED(member)                                                                           \
    { "modelled_" #member "_per_op", ROW_FIELD(modelled.member), CELL_NUMBER, false }

const run_column run_columns[] = {
    REQUIRED(impl, CELL_TEXT),
    REQUIRED(role, CELL_TEXT),
    REQUIRED(lock, CELL_TEXT),
    REQUIRED(type, CELL_TEXT),
    REQUIRED(workload, CELL_TEXT),
    REQUIRED(threads, CELL_COUNT),
    REQUIRED(round, CELL_COUNT),
    OPTIONAL(ops, CELL_NUMBER),
    OPTIONAL(seconds, CELL_NUMBER),
    REQUIRED(ops_per_sec, CELL_NUMBER),
    OPTIONAL(reference, CELL_TEXT),
    OPTIONAL(condition, CELL_TEXT),
    OPTIONAL(machine, CELL_TEXT),
    OPTIONAL(oversubscribed, CELL_FLAG),
    OPTIONAL(think_ns, CELL_NUMBER),
    OPTIONAL(successful_ops, CELL_NUMBER),
    OPTIONAL(empty_ops, CELL_NUMBER),
    OPTIONAL(fairness, CELL_NUMBER),
    OPTIONAL(latency_p50_ns, CELL_NUMBER),
    OPTIONAL(latency_p99_ns, CELL_NUMBER),
    OPTIONAL(latency_p999_ns, CELL_NUMBER),
    OPTIONAL(peak_memory_kib, CELL_NUMBER),
    OPTIONAL(handover_ns, CELL_NUMBER),
    OPTIONAL(cycles_per_op, CELL_NUMBER),
    OPTIONAL(instructions_per_op, CELL_NUMBER),
    OPTIONAL(l1d_misses_per_op, CELL_NUMBER),
    OPTIONAL(llc_misses_per_op, CELL_NUMBER),
    OPTIONAL(context_switches_per_op, CELL_NUMBER),
    OPTIONAL(multiplexed, CELL_NUMBER),
    OPTIONAL(statistic, CELL_TEXT),
    OPTIONAL(statistic_value, CELL_NUMBER),
    MODELLED(transfers),
    MODELLED(invalidations),
    MODELLED(misses),
    MODELLED(rmws),
    MODELLED(failed_cas),
    OPTIONAL(stalled_share, CELL_NUMBER),
    OPTIONAL(interrupted_share, CELL_NUMBER),
    OPTIONAL(latency_max_ns, CELL_NUMBER),
    OPTIONAL(effective_updates, CELL_NUMBER),
    OPTIONAL(offered_per_sec, CELL_NUMBER),
    OPTIONAL(remote_fills_per_op, CELL_NUMBER),
};
const size_t run_column_count = COUNT_OF(run_columns);

bool cell_needs_apostrophe(const char *text) {
    text += strspn(text, "' ");
    return *text && strchr("=+-@\t\r", *text);
}
