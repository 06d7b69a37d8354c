#!/usr/bin/env bash
# Usage: scripts/check-includes.sh [ROOT]   Fails on an #include that points up the layers.
set -euo pipefail
cd "${1:-$(dirname "$0")/..}"

# What each folder may include besides itself.
ground="base types refs"
declare -A may_include=(
    [cli]="sweep refine report measure explore check history catalogue $ground"
    [sweep]="report measure explore catalogue $ground"
    [refine]="measure explore check history catalogue $ground"
    [report]="measure explore check history catalogue $ground"
    [measure]="history catalogue $ground"
    [explore]="history catalogue $ground"
    [check]="history $ground"
    [history]=$ground
    [catalogue]=$ground
    [types]="base refs"
    [base]=""
    [include]=""
    [refs]=""
    [impls]="refs"
)

status=0
while IFS=: read -r file line directive; do
    from=${file#bench/} from=${from%%/*}
    to=${directive#*[\"<]} to=${to#bench/} to=${to%%/*}
    [[ $directive == *\"* || -v may_include[$to] ]] || continue # a library's header
    if [[ ! -v may_include[$from] ]]; then
        echo "$file: $from/ has no layer in $0"
        status=1
    elif [[ " $from ${may_include[$from]} " != *" $to "* ]]; then
        echo "$file:$line: $from/ must not include $to/"
        status=1
    fi
done < <(grep -rnE '^\s*#\s*include\s*["<][^">]*/' bench impls refs)
exit "$status"
