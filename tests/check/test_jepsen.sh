#!/usr/bin/env bash
# Jepsen's workloads other than the register, and its other ways of writing them down.
# shellcheck source=tests/check/histories.sh
. "$SOURCE_ROOT/tests/check/histories.sh"

test_a_run_in_which_nothing_succeeded_is_inconclusive() {
    gives 3 "$(op 0 invoke write 1)$(op 0 info write 1)" && has out "No call succeeded"
    gives 3 "$(op 0 invoke read nil)$(op 0 fail read 'nil, :error :down')" --initial 0
    gives 3 "$(op 0 invoke add 1)$(op 0 info add 1)"
    gives 3 "$header\n0,push,1,,1,\n"
    gives 3 "$(op 0 invoke cas '[1 2]')$(op 0 fail cas '[1 2]')"
}

test_a_pair_is_a_key_and_a_value_only_if_the_read_asked_for_that_key() {
    local written asked
    written="$(completed write '[0 5]')$(completed write '[1 0]')"
    gives 0 "$written$(completed read '[0 nil]' '[0 5]')"
    gives 0 "$written$(completed read '[0 5]')"
    for asked in '[nil nil]' '[0 1]' '[1 nil]'; do
        refuses "$written$(completed read "$asked" '[0 5]')" "or the values of two keys"
    done
    gives 2 "$written$(completed read nil '[5 0]')"
}

test_a_counter() {
    local added
    added="$(completed add 4)$(completed add -6)"
    gives 0 "$added$(completed read nil -2)"
    gives 0 "$added$(completed read nil -2)" --type counter
    gives 1 "$added$(completed read nil 0)" && has out "at most -2"
    gives 1 "$(op 1 invoke add 4)$(completed read nil 2)" && has out "No order"
    refuses "$added$(completed add 1.5)$(completed read nil 1)" "a counter adds a whole number"
    refuses "$(completed add '[1 5]')$(completed read '[1 nil]' '[1 5]')" "this read has a key"
}

test_a_set() {
    local added
    added="$(completed add 1)$(completed add 2)"
    gives 0 "$added$(completed read nil '[2 1]')" --type set
    gives 0 "$(completed read nil nil)$added$(completed read nil '(1 2)')"
    gives 1 "$added$(completed read nil '#{1 2 3}')" && has out "element 3 was read, but no call"
    gives 1 "$added$(completed read nil '[1 2 2]')" && has out "twice"
    gives 1 "$(op 1 invoke add 1)$(op 1 fail add 1)$(completed read nil '#{1}')"
    refuses "$added$(completed read nil '#{1 2}')$(completed read nil 2)" "gives the whole set"
}

test_a_drained_queue() {
    local filled
    filled="$(completed enqueue 1)$(completed enqueue 2)$(completed enqueue 1)"
    gives 0 "$filled$(completed drain nil '[1 2 1]')"
    gives 1 "$filled$(completed drain nil '[1 1 2]')"
    gives 1 "$filled$(completed drain nil '[1 2]')"
    gives 0 "$filled$(op 1 invoke drain nil)$(op 1 info drain nil)$(completed drain nil '[]')"
    gives 1 "$filled$(completed drain nil '[]')$(op 1 invoke drain nil)$(op 1 info drain nil)"
    refuses "$filled$(completed drain nil 1)" "a drain returns its values in order"
}

test_transactions_on_lists_are_left_to_elle() {
    refuses "$(completed txn '[[:r 1 nil]]')$(completed txn '[[:append 1 2]]')" "Elle"
    refuses '{"process":0,"type":"invoke","f":"txn","value":[["append",1,2]]}' "Elle"
}

test_json() {
    json() { echo "{\"process\": 0, \"type\": \"$1\", \"f\": \"$2\", $3}"; }
    both() { echo "$(json invoke "$1" "$2")$(json ok "$1" "$2")"; }
    gives 0 "$(both txn '"value": [["w", "x", 1]]')$(both txn '"value": [["r", "x", 1]]')"
    gives 0 "$(both txn '"value": [["r", "x", 1]]')" --initial x=1
    local stored
    stored="$(both put '"key": "k", "value": "a"')$(both append '"key": "k", "value": "b"')"
    gives 0 "$stored$(both get '"key": "k", "value": "ab"')"
    gives 1 "$stored$(both get '"key": "k", "value": "ba"')"
    expect 1 check "$samples/register.json" && has out "lines 12-13"
    refuses "$(head -n 3 "$samples/register.json")" "h:3: the closing ] is missing"
    refuses "$(head -n 7 "$samples/register.json")" "h:7: bad JSON"
    refuses "[$(both read '"value": null'), 5]" "h:1: expected an operation"
}

test_an_error_may_run_on_but_hides_no_damaged_operation() {
    local crashed='0 :invoke :write 1\n0 :info :write 1 an error\nthat goes on\n1 :invoke :read nil\n'
    gives 0 "${crashed}1 :ok :read 1\n"
    refuses "${crashed}that goes on\n" "h:5: expected"
    refuses '1 :invoke :read nil\n0 :invoke :write 1\n0 :info :write 1 error\n1 :o :read 2\n' "h:4:"
}

run_cases
