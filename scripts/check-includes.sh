#!/usr/bin/env bash
# Usage: scripts/check-includes.sh [ROOT]
# Fails on an #include that points up the layers, on a cycle between files, and on one between the
# folders of bench/explore/. A source and its header count as one file.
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
    [check]="history catalogue $ground"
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

# Prints "includer included" for each of our own includes, with no extensions.
file_edges() {
    local file name found
    while IFS='"<>' read -r file name _; do
        file=${file%%:*}
        for found in "${file%/*}/$name" "bench/$name" "$name"; do
            if [[ -f $found ]]; then
                echo "${file%.*} ${found%.*}"
                break
            fi
        done
    done < <(grep -rE '^\s*#\s*include\s*["<]' bench impls refs)
}

explorer_folder_edges() {
    sed -nE 's|^(bench/explore/[^/ ]+/)[^ ]* (bench/explore/[^/ ]+/).*|\1 \2|p'
}

# refuse_cycles WHAT: reads the edges, and names the members of each cycle.
refuse_cycles() {
    local loops
    loops=$(LC_ALL=C tsort 2>&1 >/dev/null) && return
    sed -e "s/.*contains a loop.*/these $1 include each other:/" -e 's/^tsort: /    /' <<<"$loops"
    status=1
}

edges=$(file_edges)
refuse_cycles files <<<"$edges"
refuse_cycles folders < <(explorer_folder_edges <<<"$edges")
exit "$status"
