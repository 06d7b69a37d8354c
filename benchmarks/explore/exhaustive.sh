#!/usr/bin/env bash
# Usage: exhaustive.sh GRAINBENCH
# How long exhaustive searches take on one CPU, compilation included.
set -eu
grainbench=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cpu=$(taskset -cp $$ | sed 's/.*[ ,-]//')

# client THREADS CALLS FIRST SECOND: each thread alternates the two calls; N is a fresh value.
client() {
    local text='' thread call made
    for ((thread = 0; thread < $1; thread++)); do
        for ((call = 0; call < $2; call++)); do
            made=$3
            ((call % 2 == 0)) || made=$4
            text+="${made/N/$((10 * thread + call + 1))}; "
        done
        text="${text%; } || "
    done
    echo "${text% || }"
}

# measure NAME WORK ARGUMENT...
measure() {
    local name=$1 work=$2 TIMEFORMAT='%U %S' verdict schedules executions
    shift 2
    { time taskset -c "$cpu" "$grainbench" refine --mode explore --budget 120 \
        --out "$scratch/$name-${work// /}" "$@" >"$scratch/out" 2>&1 || true; } 2>"$scratch/time"
    verdict=$(tr -s ' \n' ' ' <"$scratch/out")
    schedules=$(grep -oE '[0-9]+ schedules' <<<"$verdict" | head -1 || true)
    executions=$(grep -oE '[0-9]+ distinct' <<<"$verdict" || true)
    printf '%-8s %-18s %11s %11s %8.2f  %s\n' "$name" "$work" "${executions% *}" "${schedules% *}" \
        "$(awk '{ print $1 + $2 }' "$scratch/time")" \
        "$([[ $verdict == *'pass (exhaustive)'* ]] && echo exhaustive || echo 'NOT FINISHED')"
}

# shapes NAME TARGET FIRST SECOND
shapes() {
    local shape
    for shape in '3 2' '2 6' '3 3' '4 2'; do
        measure "$1" "${shape% *} threads of ${shape#* }" "$2" --memory c11 \
            --program "$(client "${shape% *}" "${shape#* }" "$3" "$4")"
    done
}

printf '%-8s %-18s %11s %11s %8s\n' object work executions schedules 'CPU s'
shapes treiber "$here/treiber_plugin.c" 'push(N)' 'pop()'
shapes queue "$here/queue_plugin.c" 'enqueue(N)' 'dequeue()'
shapes ticket ticket-lock 'acquire(); release()' 'acquire(); release()'
shapes counter spin-counter 'increment()' 'increment()'
for name in treiber queue; do
    measure "$name" 'all clients of 3' "$here/${name}_plugin.c" --all-clients 3
done
