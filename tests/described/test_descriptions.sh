#!/usr/bin/env bash
# A bad description, or a bad plain version, exits 2 and names the field.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"
plugins=$SOURCE_ROOT/tests/described/plugins

# refused PLUGIN DEFINITION TEXT...
refused() {
    expect 2 list "$plugins/$1" --cflags "-w '-D$2'"
    for text in "${@:3}"; do has err "$text"; done
}

signature() { refused ledger.c "METHODS={\"$1\", note, plain_note}" .methods "$2"; }

test_a_good_one_is_listed_with_its_own_type_and_reference() {
    expect 0 list "$plugins/ledger.c" --json
    jq -e '.[0] | .type == "object-ledger" and .reference == "mksync-ledger"' out >/dev/null ||
        fail "wrong row"
    expect 0 list "$plugins/ring.c" --cflags -DWAITS
    has out mksync-queue-waits-enqueue-dequeue
}

test_signatures() {
    signature 'note' "expected '('"
    signature 'note(thing)' "expected value, key or number, not 'thing)'"
    signature 'note(key, key, key, key, key)' "at most 4 arguments"
    signature 'note() -> text' "expected value, number or bool"
    signature 'note() value' "expected '->' or the end"
    signature '=cmd|<b>()' "a name that starts with a letter"
}

test_the_table_of_methods() {
    local many
    many=$(printf '{"m%d()", note, plain_note},' {1..17})
    refused ledger.c "METHODS=$many" .methods "at most 16 methods"
    refused ledger.c 'METHODS={0}' .methods "there is none"
    refused ledger.c 'METHODS={"a()", note, plain_note}, {"b()", note}' .methods "b has none"
    refused ledger.c 'METHODS={"a()", note, plain_note}, {"a(key)", note, plain_note}' "two methods"
    refused ledger.c 'METHODS={"a()", note}' .create_plain
    refused ledger.c 'FIELDS=.destroy_plain = NULL' .destroy_plain
}

test_fields_that_name_methods() {
    refused ledger.c 'FIELDS=.single_caller = "transfer; balanse"' .single_caller "did you mean 'balance'"
    refused ledger.c 'FIELDS=.single_caller = "note,transfer; note"' .single_caller "two groups"
    refused ledger.c 'FIELDS=.tolerate_races = "peek"' .tolerate_races peek
    refused ring.c 'FIELDS=.waits = "size"' .waits "never refuses"
    refused ledger.c 'FIELDS=.condition = "pay=may-fail"' .condition pay
    expect 2 list "$plugins/ledger.c" --cflags "-DNO_PLAIN '-DFIELDS=.waits = \"note\"'"
    has err ".waits but no plain methods"
}

test_a_bad_plain_version_is_never_the_objects_fault() {
    refused ledger.c FAULT=PLAIN_CRASHES "the plain transfer crashed"
    refused ledger.c FAULT=PLAIN_DRIFTS "not deterministic" "the plain balance("
    expect 2 refine "$plugins/ledger.c" --cflags -DFAULT=PLAIN_CRASHES_RARELY --budget 60
    has err "the plain transfer crashed"
    lacks out violation
    expect 2 refine "$plugins/ledger.c" --cflags -DFAULT=PLAIN_CRASHES_RARELY --mode explore \
        --program 'transfer(1, 2, 1, 2000000000000) || note()'
    has err "the plain transfer crashed"
}

test_an_object_that_is_its_own_reference_is_blamed_for_its_crash() {
    expect 1 refine "$plugins/ledger.c" --cflags '-DNO_PLAIN -DFAULT=CRASHES' --budget 60
    has out "crashed"
}

run_cases
