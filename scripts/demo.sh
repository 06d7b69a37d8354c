#!/usr/bin/env bash
# Usage: scripts/demo.sh GRAINBENCH   Refines, sweeps and plots a few objects in about a minute.
set -euo pipefail
grainbench=$1
objects=(treiber-stack backoff-stack line-stack ms-queue faa-queue spin-counter faa-counter array-map)

# Each run gets folders of its own, so an earlier one is kept.
run=1
while [[ -e results/demo-$run || -e plots/demo-$run ]]; do run=$((run + 1)); done
results=results/demo-$run plots=plots/demo-$run

step() {
    printf '\n$ grainbench %s\n' "$*"
    "$grainbench" "$@"
}

step refine "${objects[@]}" --budget 12 -o "$results"
step sweep "${objects[@]}" --workload standard --duration 20 --rounds 5 -o "$results"
step plot "$results" -o "$plots"
printf '\nThe measurements are in %s; open %s/index.html for the plots.\n' "$results" "$plots"
