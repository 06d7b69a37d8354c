#!/usr/bin/env bash
source tests/support/cli.sh

types=(stack queue map set counter flag conditional-counter choice lock exchanger flip2
    deque priority-queue channel rw-lock wide-register object
    replicated-counter replicated-register multi-value-register replicated-set)

test_every_starter_passes_refine() {
    for type in "${types[@]}"; do expect 0 new "$type" "first_$type.c"; done
    expect 0 refine ./*.c --mode sequential,stress --budget 2 -o verdicts
    jq -e --argjson count "${#types[@]}" '.results | map(select(.verdict == "pass")) |
        length == $count' verdicts/refine.json >/dev/null || fail "not every type passed"
}

test_starters_can_be_explored() {
    expect 0 new stack mine.cpp
    expect 0 refine mine.cpp --mode explore --program 'push(1) || pop()'
    expect 0 new scenario client.c
    expect 0 refine client.c --mode explore --program 'run(1) || run(2)'
    sed -i '/pthread_mutex_\(un\)\?lock/d' client.c
    expect 1 refine client.c --mode explore --program 'run(1) || run(2)'
}

test_every_starter_is_strict_c11_and_cpp20() {
    for type in "${types[@]}" scenario; do expect 0 new "$type" "$type.c"; done
    compile_strictly c -fsyntax-only ./*.c
    compile_strictly c++ -fsyntax-only ./*.c
}

test_a_starter_can_be_swept() {
    expect 0 new queue mine.c
    expect 0 new replicated-set copies.cpp
    expect 0 sweep mine.c copies.cpp -t 2 -d 5 --rounds 1 --locks mutex -o swept
    has swept/runs.csv mine,impl
    has swept/runs.csv copies,impl
}

test_the_name_comes_from_the_file() {
    mkdir "a folder"
    for file in 'a folder/my "odd"_stack\.c' treiber_stack.c; do
        expect 0 new stack "$file"
        expect 0 list "$file" --json
        jq -r '.[0].name' out >>names
    done
    [ "$(cat names)" = $'my-odd-stack\nmy-stack' ] || fail "the names are $(cat names)"
}

test_nothing_is_overwritten() {
    echo precious >mine.c
    ln -s elsewhere.c link.c
    expect 2 new stack mine.c
    has err "never overwrites"
    has mine.c precious
    expect 2 new stack link.c
    [ ! -e elsewhere.c ] || fail "it wrote through a link"
}

test_bad_operands_are_refused() {
    expect 2 new stack
    has err "a type and a file"
    expect 2 new stak mine.c
    has err "did you mean 'stack'?"
    expect 2 new stack mine.txt
    has err ".c or .cpp"
    [[ ! -e mine.c && ! -e mine.txt ]] || fail "it left a file"
}

run_cases
