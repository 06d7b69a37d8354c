#!/usr/bin/env bash
# Weakens each memory order of the built-ins in a scratch copy, and lists the mutants that the
# explorer does not kill. `make mutate` runs it; see docs/inside/mutation.md.
# Usage, from the root of a built tree: scripts/mutate.sh BUILD [FILE...]
set -euo pipefail
export LC_ALL=C

DATA=scripts/mutate
SHORT=${SHORT:-0.3} LONG=${LONG:-3}
LOCKED_OBJECT=mksync-counter
LOCKED_SOURCES="refs/counter.c refs/mksync.c refs/sequential.c"

die() {
    echo "mutate: $*" >&2
    exit 2
}

digest() {
    sha256sum | cut -c-32
}

mutable_files() {
    find impls refs/locks -name '*.[ch]' | grep -Ev '^impls/(faulty|peers|replicated)/' | sort
}

compiler() {
    # shellcheck disable=SC2086 # CC may hold several words
    ${CC:-cc} -std=c11 -D_GNU_SOURCE -DGB_INSTRUMENTED -Ibench/include -I. "$@"
}

# Moves into a private copy, so that the tree can be edited and rebuilt meanwhile.
enter_scratch_copy() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    mkdir "$scratch/build"
    cp -RL Makefile mk bench impls refs scripts "$scratch"
    cp -RL "$1/grainbench" "$1/share" "$1/settings" "$scratch/build"
    cd "$scratch"
    mkdir tests
    export GRAINBENCH_SHARE=$scratch/build/share
}

# Fills source_of[OBJECT] and users[FILE], the objects that are compiled from a file.
find_users() {
    local source objects object file
    source_of[$LOCKED_OBJECT]=refs/counter.c
    for source in $(mutable_files | grep '\.c$'); do
        objects=$(sed -nE 's/.*\.name = "([^"]+)".*/\1/p' "$source")
        for object in $objects; do source_of[$object]=$source; done
        for file in $(compiler -MM "$source" | grep -o 'impls/[^ ]*' | sort -u); do
            users[$file]+=" $objects"
        done
    done
    for file in refs/locks/*; do users[$file]=$LOCKED_OBJECT; done
}

clients_of() {
    awk -v object="$1" '$1 == object { sub(/^[^ ]+ +/, ""); print }' "$DATA/clients.txt"
}

# Changes with anything that could change a verdict on the object, but not with its comments.
fingerprint() {
    { echo "$harness $1" && compiler -E -P "${source_of[$1]}"; } | tr -s ' \n' ' ' | digest
}

# The library gets only what this object needs, which saves most of the compiling.
build_library() {
    local sources=$LOCKED_SOURCES
    [ "$1" = "$LOCKED_OBJECT" ] || sources="${source_of[$1]} $(echo refs/*.c)"
    rm -f build/share/explore/builtins.so
    env -u MAKEFLAGS -u MAKELEVEL nice make -s -j"$(nproc)" -o build/settings \
        -o build/share/explore/link.flags BUILD=build OBJECT_SOURCES="$sources" \
        build/share/explore/builtins.so >&2 || die "cannot build $1"
}

# explore OBJECT SECONDS [CLIENT]: prints the violation, if there is one.
explore() {
    local seconds=$2 status attempt
    # A busy machine can use up a budget before the search has reached any verdict.
    for attempt in 1 2 3 4; do
        status=0
        rm -rf found
        nice build/grainbench refine "$1" --mode explore --memory c11 --strict \
            --budget "$seconds" -o found ${3:+--program "$3"} >report 2>&1 </dev/null || status=$?
        [ "$status" -eq 3 ] || break
        seconds=$((attempt * attempt))
    done
    [ "$status" -le 1 ] || die "no verdict on $1: $(cat report)"
    [ "$status" -eq 0 ] ||
        echo "$1, ${3:+client }${3:-$2 s}: $(sed -n 's/.*explore *violation: //p' report)"
}

# passes OBJECT SECONDS [CLIENT]: explores, unless the result was kept. A kill holds for any budget,
# and a pass only for its own. A kill is described in $verdict.
passes() {
    local result
    result=$kept/${fingerprint_of[$1]}-$(digest <<<"${3:-}")
    if [ ! -e "$result-killed" ] && [ ! -e "$result-passed-$2" ]; then
        [ "$built" = "${fingerprint_of[$1]}" ] || build_library "$1"
        built=${fingerprint_of[$1]}
        explore "$@" >finding
        if [ -s finding ]; then cp finding "$result-killed"; else : >"$result-passed-$2"; fi
    fi
    [ -e "$result-killed" ] || return 0
    verdict="killed by $(<"$result-killed")"
    return 1
}

# verdict_on OBJECT...: sets $verdict for the sources as they now stand. Cheap searches come first.
verdict_on() {
    local object client
    local -A fingerprint_of
    verdict=survived
    for object in "$@"; do
        fingerprint_of[$object]=$(fingerprint "$object")
        passes "$object" "$SHORT" || return 0
    done
    for object in "$@"; do
        while read -r client; do
            passes "$object" "$LONG" "$client" || return 0
        done < <(clients_of "$object")
    done
    for object in "$@"; do passes "$object" "$LONG" || return 0; done
}

check_unmutated() {
    local file object
    for object in $(for file in "$@"; do xargs -n1 <<<"${users[$file]}"; done | sort -u); do
        verdict_on "$object"
        [ "$verdict" = survived ] || die "with no mutation, ${verdict#killed by }"
    done
}

# Adds the verdicts on the file's mutants to `verdicts`, as report.awk reads them.
mutate_file() {
    local file=$1 number line mutant reason_line
    cp "$file" original
    while IFS=$'\t' read -r number line mutant reason_line; do
        awk -v wanted="$number" -f "$DATA/orders.awk" original >"$file"
        # shellcheck disable=SC2086 # a list of names
        verdict_on ${users[$file]}
        echo "$file:$line: $mutant: $verdict" >&2
        printf 'mutant\t%s\t%s\t%s\n' "$file:$reason_line" "$file:$line: $mutant" "$verdict" >>verdicts
    done < <(awk -f "$DATA/orders.awk" original)
    cp original "$file"
}

main() {
    [ -x "${1:-}/grainbench" ] || die "usage: scripts/mutate.sh BUILD [FILE...]"
    local build=$1 file files=() verdict harness kept built=
    local -A source_of users
    shift
    for file in "$@"; do
        grep -qxF -- "$file" <(mutable_files) || die "$file is not a file of a sound built-in or lock"
    done
    kept=$(realpath "$build")/mutation
    mkdir -p "$kept"
    enter_scratch_copy "$build"
    harness=$({ compiler --version && find bench refs -type f | sort | xargs cat; } | digest)
    find_users
    for file in $(mutable_files); do
        [[ $# -eq 0 || " $* " == *" $file "* ]] || continue
        awk -v reasons="$file" -f "$DATA/orders.awk" "$file" >>verdicts
        [ -n "$(awk -f "$DATA/orders.awk" "$file")" ] || continue
        [ -n "${users[$file]:-}" ] || die "no sound built-in uses $file"
        files+=("$file")
    done
    check_unmutated "${files[@]}"
    for file in "${files[@]}"; do mutate_file "$file"; done
    awk -f "$DATA/report.awk" verdicts
}

main "$@"
