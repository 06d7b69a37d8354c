#!/usr/bin/env bash
# Usage: benchmarks/check.sh GRAINBENCH MAKE_HISTORY INPUTS
# Times `check` beside sort, whole process, in interleaved rounds, and prints ratios of medians.
# The generated histories are kept in INPUTS (1.3 GB). PORCUPINE may name a folder with Porcupine's
# test histories, in jepsen/ and kv/, to time those too.
set -euo pipefail
export LC_ALL=C
grainbench=$1 make_history=$2 inputs=$3 rounds=${ROUNDS:-5}
million=1000000
[ -x /usr/bin/time ] || { echo "peak memory needs GNU time (Debian's time)" >&2 && exit 2; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$inputs"

# generate TYPE CALLS THREADS [broken]
generate() {
    local file=$inputs/$1-$2-$3${4:+-broken}.log
    [ ! -s "$file" ] || return 0
    echo "generating $file" >&2
    "$make_history" "$@" >"$file.part"
    mv "$file.part" "$file"
}

# measure NAME STATUS COMMAND...: notes microseconds and KiB, if the command exits with STATUS.
measure() {
    local started=${EPOCHREALTIME/./} status=0
    /usr/bin/time -q -f %M -o "$scratch/memory" "${@:3}" >/dev/null || status=$?
    echo $((${EPOCHREALTIME/./} - started)) >>"$scratch/$1.time"
    [ "$status" -eq "$2" ] || { echo "$1: exit status $status, not $2" >&2 && exit 1; }
    cat "$scratch/memory" >>"$scratch/$1.memory"
}

median() { sort -n "$scratch/$1" | sed -n "$(((rounds + 1) / 2))p"; }

# row NAME BASELINE GOAL
row() {
    awk -v name="$1" -v baseline="$2" -v goal="$3" -v time="$(median "$1.time")" \
        -v base="$(median "$2.time")" -v memory="$(sort -n "$scratch/$1.memory" | tail -n 1)" \
        'BEGIN { printf "%-24s %8.3f %6.0f %7.2f %6s  %s\n", name, time / 1e6, memory / 1024,
                 time / base, goal, baseline }'
}

for type in queue stack; do
    generate $type $million 8 broken
    for threads in 8 64; do
        generate $type $million $threads
        generate $type $((10 * million)) $threads
    done
done

for ((round = 1; round <= rounds; round++)); do
    echo "round $round of $rounds" >&2
    for type in queue stack; do
        for name in $type-$million-8 $type-$million-8-broken; do
            measure "sort-$name" 0 sort --parallel=1 -n -k3 "$inputs/$name.log"
        done
        measure $type-$million-8-broken 1 "$grainbench" check "$inputs/$type-$million-8-broken.log"
        for name in $type-{$million,$((10 * million))}-{8,64}; do
            measure "$name" 0 "$grainbench" check "$inputs/$name.log"
        done
    done
    [ -z "${PORCUPINE:-}" ] || measure porcupine 1 "$grainbench" check "$PORCUPINE"/{jepsen,kv}/*
done

printf '%-24s %8s %6s %7s %6s  %s\n' type-calls-threads seconds MiB ratio goal "ratio to"
for type in queue stack; do
    goal=2
    [ $type = stack ] || goal=0.7
    row $type-$million-8 sort-$type-$million-8 $goal
    row $type-$million-8-broken sort-$type-$million-8-broken $goal
    row $type-$((10 * million))-8 $type-$million-8 13
    row $type-$((10 * million))-64 $type-$million-8 13
    row $type-$((10 * million))-64 $type-$million-64 13
done
[ -z "${PORCUPINE:-}" ] || row porcupine sort-queue-$million-8 0.5
echo "The goal for memory is 150 MiB on a million calls."
