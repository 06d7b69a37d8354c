#!/usr/bin/env bash
# Usage: [ONLY="tree map ring shared"] benchmarks/peers.sh GRAINBENCH [SWEEP_OPTION...]
# The tuned objects against their best rivals. Both sides of a ratio are from one interleaved sweep.
set -euo pipefail
export LC_ALL=C # for awk's numbers
grainbench=$1
shift
options=("$@")
results=${RESULTS:-results/peers-$(date +%Y%m%d-%H%M%S)}

# Two threads cannot misorder atomic-queue. moodycamel-queue is not FIFO even for them.
maps="cuckoo-map xenium-map tbb-map urcu-map cds-map absl-map"
rings="boost-spsc readerwriter-queue readerwriter-ring atomic-queue-spsc dpdk-ring-spsc"
queues="xenium-queue atomic-queue dpdk-ring ck-ring ck-fifo urcu-queue urcu-wfcqueue cds-queue
    tbb-queue boost-queue"
stacks="ck-stack urcu-stack cds-stack boost-stack"

# measure FOLDER WORDS SUBJECTS RIVALS SWEEP_OPTION...
# The locks are rivals too if RIVALS starts with "locks". Otherwise a sweep's least, one, will do.
measure() {
    local folder=$results/$1 work=$2 subjects=$3 rivals=${4#locks} locks=1 floor
    local chosen=(--threads 2 --duration 100 --rounds 7 --no-model "${@:5}")
    [[ $4 == locks* ]] || { locks=0 && chosen+=(--locks mutex); }
    # shellcheck disable=SC2086 # lists of names
    "$grainbench" sweep $subjects $rivals "${chosen[@]}" "${options[@]}" -o "$folder" >&2
    floor=$(jq '[.. | .stall_floor?.stalled_share? | numbers] | min // 0' "$folder/meta.json")
    echo "$floor" >>"$results/floors"
    awk -v work="${work:+, $work}" -v subjects=" $subjects " -v locks="$locks" -v floor="$floor" \
        -f "$(dirname "$0")/peers.awk" "$folder/runs.csv" >>"$results/rows"
}

measure_tree() {
    local keys=(--range 2000000 --initial 1000000 --update 10) words="a million keys, 10% updates"
    measure tree "$words" btree-set skiplist "${keys[@]}"
    measure tree-alone "$words" btree-set absl-btree-set "${keys[@]}" --threads 1
}

measure_map() {
    local keys=(--keys scattered --range 65536 --initial 32768) update
    for update in 10 50; do
        measure "map-$update" "65,536 scattered keys, $update% updates" bucket-map "$maps" \
            "${keys[@]}" --update "$update"
    done
    measure map-churn "32,768 scattered keys" bucket-map "$maps" "${keys[@]}" --workload churn
    measure map-grow "to a million scattered keys" bucket-map cuckoo-map --keys scattered \
        --workload grow
}

measure_ring() {
    measure ring "" spsc-ring "$rings" --workload producer-consumer,ping-pong
}

measure_shared() {
    local ours="line-queue faa-queue line-stack backoff-stack"
    measure paced "" "$ours" "locks $queues $stacks" --workload paced
    measure open-loop "a million values a second" "$ours" "locks $queues $stacks" \
        --workload open-loop --rate 1000000
}

mkdir -p "$results"
for part in ${ONLY:-tree map ring shared}; do "measure_$part"; done

cat <<END

| object | work | threads | M calls/s | best rival | ratio to it | stalled_share | p99.9, µs | longest call, µs |
|---|---|---|---|---|---|---|---|---|
$(cat "$results/rows")

Medians of rounds. A pair of figures is the object's, then the rival's. The machine's floor for
stalled_share was at most $(sort -g "$results/floors" | tail -n 1 | awk '{ printf "%.3f", $1 }'). The rounds are in $results.
END
