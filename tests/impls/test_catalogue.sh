#!/usr/bin/env bash
# docs/reference/catalogue.md has one row for every built-in, with the claims that `list` shows.
source tests/support/cli.sh

# name, type, role, reference, condition and progress; a reference has only the first three.
listed() {
    expect 0 list
    awk 'NR == 1 || $3 == "peer" { next }
         $3 == "ref" { print $1, $2, $3; next }
         { print $1, $2, $3, $4, $5, $6 }' out | sort
}

# A row's role is given by its section.
documented() {
    tr -d '`' <"$1" | awk -F ' *[|] *' '
        /^## / { role = /References/ ? "ref" : /Faulty/ ? "faulty" : "impl" }
        /^[|] object [|]/ { in_table = 1; getline; next }
        !/^[|]/ { in_table = 0 }
        in_table && role == "ref" { print $2, $3, role }
        in_table && role != "ref" { print $2, $3, role, $4, $5, $6 }' | sort
}

test_the_page_agrees_with_list() {
    listed >built_in
    has built_in 'treiber-stack stack impl mksync-stack linearizable lock-free'
    documented "$SOURCE_ROOT/docs/reference/catalogue.md" | diff - built_in >differences ||
        fail "docs/reference/catalogue.md (<) and list (>) differ:
$(cat differences)"
}

test_a_changed_claim_is_noticed() {
    listed >built_in
    sed '/treiber-stack/s/lock-free/wait-free/' "$SOURCE_ROOT/docs/reference/catalogue.md" >page
    documented page | comm -23 - built_in >differences
    has differences 'treiber-stack stack impl mksync-stack linearizable wait-free'
}

run_cases
