# shellcheck shell=bash
# Sourced by the tests of `sweep`.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

# shellcheck disable=SC2034 # for the files that source this one
probe_source=$SOURCE_ROOT/tests/measure/plugins/counter.c
# shellcheck disable=SC2034 # for the files that source this one
cpu=$(sed -n 's/^Cpus_allowed_list:.*[^0-9]//p' /proc/self/status) # the last allowed
probe_folder=$(mktemp -d)
trap 'rm -rf "$probe_folder"' EXIT

# build_plugin SOURCE NAME [FLAG...]: prints the library's path.
build_plugin() {
    cc -O1 -shared -fPIC -I "$GRAINBENCH_SHARE/include" "${@:3}" -o "$probe_folder/$2.so" \
        "$SOURCE_ROOT/tests/measure/plugins/$1" && echo "$probe_folder/$2.so"
}

# shellcheck disable=SC2034
probe=$(build_plugin counter.c probe) || exit 1

# brief STATUS ARGUMENT...: a sweep into ./r that is as small as the arguments allow.
brief() {
    expect "$1" sweep -d 2 --rounds 1 -t 1 --locks mutex --timeout 120 --no-model -o r "${@:2}"
}

# rows CONDITION: how many rows of r/runs.csv meet an awk condition, with c["column"] for a cell.
rows() {
    awk -F, 'NR == 1 { split($0, names); next }
             { for (i in names) c[names[i]] = $i }
             '"$1"' { count++ } END { print count + 0 }' r/runs.csv
}

has_rows() {
    [ "$(rows "$2")" -eq "$1" ] || fail "not $1 rows with $2 in"$'\n'"$(cat r/runs.csv)"
}

under_sanitizer() { "$GRAINBENCH" doctor | grep -q 'allocator  *sanitizer'; }
