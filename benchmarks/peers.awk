# Reads a runs.csv and prints a Markdown row for each of our objects and each workload.
#   work      words to put after the workload's name
#   subjects  the objects that get rows, with a space before and after each
#   locks     1 if the object's own locks are rivals too; then no rival that stalls counts
#   floor     the machine's stalled_share
BEGIN {
    FS = ","
    STALL_MARGIN = 0.05
}

function median_of(values, count,    i, j, sorted) {
    for (i = 1; i <= count; i++) {
        for (j = i; j > 1 && sorted[j - 1] > values[i]; j--)
            sorted[j] = sorted[j - 1]
        sorted[j] = values[i]
    }
    return count ? (sorted[int((count + 1) / 2)] + sorted[int(count / 2) + 1]) / 2 : ""
}

# Over the rounds, of a column, or of its ratio to `other`'s in the same round. "" if unmeasured.
function median(key, heading, other,    round, count, values) {
    for (round in rounds)
        if (cell[key, round, heading] != "" && (other == "" || cell[other, round, heading] > 0))
            values[++count] = cell[key, round, heading] / (other == "" ? 1 : cell[other, round, heading])
    return median_of(values, count)
}

function shown(format, value, unit) {
    return value == "" ? "" : sprintf(format, value / (unit ? unit : 1))
}

function is_rival(other, key) {
    if (index(subjects, " " name[other] " ") || setting[other] != setting[key])
        return 0
    if (role[other] == "ref" && !(locks && reference[other] == reference[key]))
        return 0
    return !locks || median(other, "stalled_share") <= floor + STALL_MARGIN
}

# All that keep up with an open loop have the same rate, so there the shortest tail wins.
function merit(key) {
    return workload[key] == "open-loop" ? -median(key, "latency_p999_ns") : median(key, "ops_per_sec")
}

function best_rival(key,    i, best) {
    for (i = 1; i <= key_count; i++)
        if (is_rival(keys[i], key) && (best == "" || merit(keys[i]) > merit(best)))
            best = keys[i]
    return best
}

function remark(key, rival,    handover) {
    if (workload[key] == "open-loop")
        return "; the median wait is " both(key, rival, "latency_p50_ns", "%.0f") " ns"
    handover = median(key, "handover_ns")
    if (workload[key] != "ping-pong" || !handover)
        return ""
    return sprintf("; a round trip is %.2f times two hand-overs", median(key, "latency_p50_ns") / (2 * handover))
}

function both(key, rival, heading, format, unit) {
    return shown(format, median(key, heading), unit) " / " shown(format, median(rival, heading), unit)
}

{ gsub(/"[^"]*"/, "quoted") } # a quoted cell may hold a comma

NR == 1 {
    for (i = 1; i <= NF; i++)
        column[$i] = i
    next
}

{
    key = $column["impl"] SUBSEP $column["reference"] SUBSEP $column["lock"]
    key = key SUBSEP $column["workload"] SUBSEP $column["threads"]
    if (!(key in role))
        keys[++key_count] = key
    role[key] = $column["role"]
    name[key] = role[key] == "ref" ? "the " $column["lock"] " lock" : $column["impl"]
    reference[key] = $column["reference"]
    workload[key] = $column["workload"]
    threads[key] = $column["threads"]
    setting[key] = $column["type"] SUBSEP workload[key] SUBSEP threads[key]
    rounds[$column["round"]]
    for (heading in column)
        cell[key, $column["round"], heading] = $column[heading]
}

END {
    for (k = 1; k <= key_count; k++) {
        key = keys[k]
        if (!index(subjects, " " name[key] " "))
            continue
        rival = best_rival(key)
        printf "| `%s` | `%s`%s%s | %d | %s | %s | %s | %s | %s | %s |\n", name[key], workload[key],
            work, remark(key, rival), threads[key], shown("%.1f", median(key, "ops_per_sec"), 1e6),
            rival == "" ? "none" : name[rival],
            rival == "" ? "" : shown("%.2f", median(key, "ops_per_sec", rival)),
            both(key, rival, "stalled_share", "%.2f"), both(key, rival, "latency_p999_ns", "%.1f", 1e3),
            both(key, rival, "latency_max_ns", "%.0f", 1e3)
    }
}
