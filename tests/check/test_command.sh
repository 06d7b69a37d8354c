#!/usr/bin/env bash
# shellcheck source=tests/check/histories.sh
. "$SOURCE_ROOT/tests/check/histories.sh"
holding="ordered.csv kv.edn transactions.edn set.edn set.jsonl limo.log long_errors.log"
violated="queue.csv map.csv calls.log intervals.log register.edn jepsen.log counter.edn drain.edn"

test_a_witness_names_the_aspect_and_its_lines() {
    expect 1 check "$samples/queue.csv"
    [ "$(head -n 1 out)" = "$samples/queue.csv: not linearizable" ] || fail "the first line"
    has out "  VOrd: enqueue(1) came before enqueue(2)"
    has out "    line 4, thread 1  dequeue() -> 2"
    lacks out "line 6"
    gives 1 'enq 1 1 2\ndeq 2 3 4\n' && has out VFresh
    gives 1 'deq 1 1 2\nenq 1 3 4\n' && has out VFresh
    gives 1 'enq 1 1 2\ndeq 1 3 4\ndeq 1 5 6\n' && has out VRepet
    gives 1 'enq 1 1 2\nenq 2 3 4\ndeq 2 5 6\n' && has out POrd
    gives 1 'enq 1 1 2\ndeq -1 3 8\nenq 2 4 5\ndeq 1 6 7\ndeq 2 9 10\n'
    has out "VWit" && has out "these 2 values"
    gives 1 'enq 1 1 2\nenq 2 1 2\nenq 3 3 4\npeek 2 5 6\ndeq 1 7 8\n'
    has out "VOrd: no order of these 2 values" && has out "peek() -> 2" && lacks out "line 3"
    expect 1 check "$samples/jepsen.log"
    has out "lines 9-10, thread 2  read() -> 4"
}

test_files_saved_in_other_ways_keep_their_verdict() {
    local name status
    for name in $holding $violated; do
        status=0
        [[ $holding == *$name* ]] || status=1
        cp "$samples/$name" plain
        { printf '\xef\xbb\xbf' && sed 's/$/\r/' plain; } >windows
        iconv -t UTF-16 plain >wide
        { printf 'Run of 3 May\n\n' && sed G plain; } >titled
        tr '[:lower:]' '[:upper:]' <plain | sed 's/MKSYNC-BLOCKING-QUEUE/\L&/' >upper
        for variant in plain windows wide titled upper; do expect "$status" check "$variant"; done
        expect "$status" check - <plain
    done
    tr , ';' <"$samples/map.csv" >semicolons
    expect 1 check semicolons
    awk -F, -v OFS='\t' '{print $6, $4, "x", $2, $1, $5, $3}' "$samples/map.csv" >shuffled
    expect 1 check shuffled
}

test_equal_times_overlap_except_in_interval_logs() {
    gives 0 "$header\n0,push,1,,1,2\n1,pop,,empty,2,3\n"
    gives 1 'push 1 1 2\npop -1 2 3\n'
    gives 0 'push 1 2 2\npop -1 2 2\n'
}

test_a_pending_call_may_take_effect_or_not() {
    gives 0 "$header\n0,push,1,,1,\n1,pop,,empty,2,3\n1,pop,,1,4,5\n"
    gives 0 '[1] call enq 1\n[1] return\n[1] call deq\n[2] call deq\n[2] return\n'
    gives 1 '[1] call enq 1\n[1] return\n[2] call deq\n[2] return\n[1] call deq\n'
}

test_a_result_may_be_written_in_the_call() {
    local put='[1] call put(k, a)\n[1] return\n'
    gives 0 "${put}[1] call get(k, a)\n[1] return\n"
    gives 1 "${put}[1] call get(k, b)\n[1] return\n"
    gives 1 '# set\n[1] call contains(4, true)\n[1] return\n'
    gives 0 '[1] call push(a)\n[1] return\n[1] call pop(a)\n[1] return a\n'
    gives 0 '[1] call push(a)\n[1] return\n[1] call pop(nil)\n[1] return a\n'
    refuses '[1] call pop(a)\n[1] return b\n' "pop takes no argument"
}

test_numbers_keep_their_order_where_the_type_compares_them() {
    local filled='# priorityqueue\ninsert 0 1 2\ninsert -7 3 4\ninsert 10 5 6\ninsert 9 5 6\n'
    gives 0 "${filled}poll 10 7 8\npeek 9 9 10\npoll 9 11 12\npoll 0 13 14\npoll -7 15 16\npoll -1 17 18\n"
    gives 1 "${filled}poll 0 7 8\n" && has out "Priority: whenever poll() -> 0"
    refuses "${filled}insert high 7 8\n" "h:6: this priority-queue compares by size"
    local added="$header\nmain,add,0,true,1,2\nmain,add,5,true,3,4\n"
    gives 0 "${added}main,count_range,-3 4,1,5,6\n"
    gives 0 "${added}main,count_range,0 99999999999,2,5,6\n"
    gives 1 "${added}main,count_range,0 5,1,5,6\n" && has out "thread main"
}

test_a_method_that_only_a_rarer_type_has_points_to_it() {
    local pushed="$header\n0,push,1,,1,2\n0,push,2,,3,4\n"
    gives 0 "${pushed}1,steal,,1,5,6\n"
    gives 1 "${pushed}1,steal,,2,5,6\n"
    gives 0 "$header\n0,write,a,,1,2\n0,read,,a,3,4\n" --type wide-register
    gives 0 "$header\n0,put,1 5,,1,2\n0,put_if_absent,1 6,5,3,4\n0,get,1,5,5,6\n"
    gives 1 "$header\n0,acquire,,,1,2\n1,acquire_shared,,,3,4\n"
}

test_zero_is_empty_only_where_nothing_says_otherwise() {
    gives 0 "$header\n0,pop,,0,1,2\n"
    gives 1 "$header\n0,pop,,0,1,2\n0,pop,,empty,3,4\n"
    gives 1 "$header\n0,pop,,0,1,2\n0,push,0,,3,4\n"
    gives 0 "$header\n0,increment,,0,1,2\n0,read,,1,3,4\n"
}

test_doubtful_results_are_pointed_out() {
    gives 0 "$header\n0,pop,,0,1,2\n" && has err "h:2: results of 0 are read as empty"
    gives 1 "$header\n0,pop,,-1,1,2\n" && has err "h:2: -1 is read as a value"
    gives 0 "$header\n0,push,-1,,1,2\n0,top,,-1,3,4\n" && lacks err "h:"
    gives 0 "$header\n0,pop,,GB_NONE,1,2\n"
    refuses "$header\n0,put,1 5,ok,1,2\n" "h:2: put returns the previous value or empty, not 'ok'"
    gives 0 "$header\n0,put,1 ok,,1,2\n0,remove,1,ok,3,4\n"
}

# doubted STATUS TEXT: the verdict comes with a warning, or for status 2 is withheld.
doubted() {
    gives "$1" "$2"
    has err "this line has no line end"
    [ "$1" != 2 ] || [ ! -s out ] || fail "a verdict that depends on a cut line"
}

test_a_last_line_that_may_go_on_gets_a_verdict_only_if_that_cannot_matter() {
    local pushed='[1] call push 12\n[1] return\n' cut
    local popping="${pushed}[1] call pop\n[1] return"
    for cut in '' ' ' ' 1'; do doubted 2 "$popping$cut"; done
    doubted 1 "$popping emp"
    doubted 0 "$popping 12\n[1] call pop\n[1] return"
    doubted 1 "$popping 7\n[1] call pop\n[1] return"
    doubted 1 "${pushed}[1] call push 5\n[1] return\n[1] call pop\n[1] return 1"
    gives 0 "$popping 12" && lacks err "h:"
    gives 1 "$popping 3"
    gives 1 "$popping 1\n"
    gives 0 '[1] call push 12\n[1] return' && lacks err "h:"
    doubted 0 "$popping 12\n[1] call push 3"
    gives 0 "$popping 12\n[1] call push(3)" && lacks err "h:"
    doubted 2 '[1] call push ab\n[1] return\n[1] call pop\n[1] return a'
    doubted 2 'INFO - 0 :invoke :read nil\nINFO - 0 :ok :read ni'
    doubted 2 '0 :invoke :add 15\n0 :ok :add 15\n0 :invoke :read nil\n0 :ok :read 1'
    refuses '0 :invoke :write [1 12]\n1 :invoke :read [1 nil]\n1 :ok :read [1 1' "h:3: this bracket"
    doubted 0 "$header\n0,push,1,,1,2\n0,pop,,,3,"
    doubted 2 "$header\n1,pop,,empty,1.25,1.26\n0,push,1,,1.125,1.2"
    gives 0 "$header\n0,push,1,,1,2"
    local moved='thread,start,end,method,argument,result\n0,1,2,push,12,\n0,3,4,pop,,'
    for cut in '' 1; do doubted 2 "$moved$cut"; done
    gives 0 "${moved}12"
    doubted 0 'thread,method,argument,result,end,start\n0,pop,,,20,1'
}

test_times_may_have_a_sign_or_a_fraction() {
    # push_then_empty STATUS END START: the push ends at END and the empty pop starts at START.
    push_then_empty() { gives "$1" "$header\n0,push,1,,-99,$2\n1,pop,,empty,$3,18446744073709551615\n"; }
    push_then_empty 1 -5 -4
    push_then_empty 0 -4 -5
    push_then_empty 1 -1.5 -1.25
    push_then_empty 0 0 -0.0
    push_then_empty 0 1.5 1.50
    push_then_empty 1 1.25 1.3
    push_then_empty 1 1766292345.000000001 1766292345.000000002
    gives 1 "$header\n1,pop,,empty,7,8\n2,pop,,,9,\n0,push,1,,-1,6.5\n"
    gives 0 "$header\n1,pop,,empty,7,8\n2,pop,,,7.5,\n0,push,1,,-1,6.5\n"
    refuses "$header\n0,push,1,,-1,-2\n" "h:2: the call ends before it starts"
    refuses "${header//,/;}\n0;push;1;;1.000;1.002\n" "h:2: start is '1.000', whose point"
}

test_the_type_comes_from_the_methods_or_the_option() {
    local both='[1] call add(1)\n[1] return\n[1] call add(2)\n[1] return\n[1] call remove\n[1] return 1\n'
    refuses "$both" "queue or stack; say which with --type"
    gives 0 "$both" --type queue
    gives 1 "# queue\n$both" --type stack
    gives 1 "$header\n0,add,1,true,1,2\n0,remove,1,false,3,4\n"
    gives 1 "$header\n0,add,1,true,1,2\n0,add,1,true,3,4\n"
    gives 0 '# set\ninsert 1 1 2\ncontains_true 1 3 4\nremove 1 5 6\ncontains_false 1 7 8\n'
    gives 2 "$both" --type qeue && has err "did you mean 'queue'"
}

test_a_saved_reference_and_order_count() {
    gives 0 "$header,about\n0,dequeue,,empty,1,2,type=queue\n"
    gives 1 "$header,about\n0,dequeue,,empty,1,2,reference=mksync-blocking-queue\n"
    cut -d, -f1-7 "$samples/ordered.csv" >timed
    expect 1 check timed
}

test_jepsen_registers_and_locks() {
    local read_zero
    read_zero="$(op 0 invoke read nil)$(op 0 ok read 0)"
    gives 1 "$read_zero"
    gives 0 "$read_zero" --initial 0
    gives 1 "$(op 0 invoke read nil)$(op 0 ok read nil)" --initial 0
    gives 0 "$(op :nemesis info kill nil)$read_zero" --initial 0
    gives 3 "$(op :nemesis info kill nil)"
    expect 1 check "$samples/transactions.edn" --initial 0
    expect 0 check "$samples/transactions.edn" --initial y=5,x=0
    expect 2 check "$samples/queue.csv" --initial 0
    local held
    held="$(op 0 invoke acquire nil)$(op 0 ok acquire nil)$(op 1 invoke acquire nil)"
    gives 0 "$held$(op 1 fail acquire nil)"
    gives 1 "$held$(op 1 ok acquire nil)"
    local keyed
    keyed="$(op 0 invoke write '[1 5]')$(op 0 ok write '[1 5]')$(op 0 invoke write '[2 6]')$(op 0 ok write '[2 6]')"
    gives 0 "$keyed$(op 0 invoke cas '[1 [5 7]]')$(op 0 ok cas '[1 [5 7]]')"
    gives 1 "$keyed$(op 0 invoke read '[1 nil]')$(op 0 ok read '[1 6]')"
}

test_jepsen_keys_are_kept_apart_or_refused() {
    local written
    written=$(completed write '5, :key 1')
    gives 0 "$written$(completed read 'nil, :key 1' '5, :key 1')"
    gives 1 "$written$(completed read 'nil, :key 2' '5, :key 2')"
    gives 0 "$written$(completed cas '[5N 6], :key 1')"
    refuses "$(completed acquire 'nil, :key 1')" "h:1: this acquire has a key"
    refuses "$(completed acquire '[1 nil]')" "h:1: this acquire has a key"
    refuses "$(completed dequeue '[1 nil]' '[1 5]')" "h:1: this dequeue has a key"
    gives 0 "$(completed enqueue '[1 5]')$(completed dequeue nil '[1 5]')"
    gives 0 "$(completed write nil 3)$(completed read nil 3N)"
    refuses "$(op 0 invoke write '[1 5]')$(op 0 ok read '[1 5]')" "it invoked write"
    refuses "$(op 0 invoke dequeue nil){:process 0 :type :ok :f :dequeue}" "was read is missing"
}

test_a_damaged_operation_is_not_taken_for_a_log_message() {
    local prefix='2024-01-06 15:07:52,664{GMT}\tINFO\t[jepsen worker 0] jepsen.util:' rest
    local invoked="$prefix 0\t:invoke\t:read\tnil\n"
    for rest in '0\t:o' '0:ok\t:read\t4' ':ok\t:read\t4'; do
        refuses "$invoked$prefix $rest\n" "h:2: expected"
    done
    gives 0 "$invoked$prefix 3 retries left\n$prefix 0\t:ok\t:read\tnil\n"
}

test_another_condition_is_named_in_the_verdict() {
    local unordered="$header\n0,increment,,2,1,9\n1,increment,,1,2,3\n1,increment,,0,4,5\n"
    gives 1 "$unordered"
    gives 0 "$unordered" --condition quiescent && has out "h: quiescent"
    local stated="$header,about\n0,increment,,2,1,9,condition=quiescent\n1,increment,,1,2,3,\n1,increment,,0,4,5,\n"
    gives 0 "$stated" && has out "h: quiescent"
    gives 1 "$stated" --condition linearizable
    gives 2 "$unordered" --condition quiesent && has err "did you mean 'quiescent'"
}

test_bad_input_gets_a_line_and_no_verdict() {
    refuses '' "h:1: there are no calls"
    refuses "$header\n" "h:1: there are no calls"
    refuses '[]' "h:1: there are no calls"
    refuses 'hello\n' "h:1: not a history"
    refuses 'a\0b\n' "h:1: a NUL byte"
    refuses 'thread,method,argument,result,start\n0,pop,,1,2\n' "h:1: the header has no column 'end'"
    refuses "0,push,1,,1,2\n$header\n0,pop,,1,3,4\n" "h:1: not a history"
    refuses "$header\n0,push,1,,1,2\n0,pop,,1" "h:3: 4 fields, but the header has 6"
    refuses "$header\n0,push,1,,1,2\n0,pop,,1,3," "h:3: the call has a result but no end"
    refuses "$header\n0,push,1,,5,4\n" "h:2: the call ends before it starts"
    refuses "$header\n0,push,1,,1.7E+18,1.8E+18\n" "h:2: start is '1.7E+18'"
    refuses "$header\n0,push,1.23457E+14,,1,2\n" "h:2: the value '1.23457E+14' has lost digits"
    refuses "$header\n# a note\n#REF!,push,1,,1,2\n" "h:3: this row starts with '#REF!'"
    refuses "$header\n0,push,,,1,2\n" "h:2: push needs an argument"
    refuses "$header\n0,push,1,,1,2\n0,ppo,,1,3,4\n" "h:3: a stack has no method 'ppo'"
    refuses "$header\n0,contains,1,maybe,1,2\n" "h:2: contains returns true or false"
    refuses "$header,about\n0,pop,,,1,2,version=2\n" "h:2: this is version 2"
    refuses "$(head -n 4 "$samples/queue.csv")" "h:4: the file is cut short"
    refuses '# queue\nenq 1 1 2\ndeq 1 3' "h:3: expected METHOD VALUE START END"
    refuses 'enq 1 1\ndeq 1 3 4\n' "h:1: expected METHOD VALUE START END"
    refuses '[1] call push(a)\n[2] return\n' "h:2: 2 returns, but has no call"
    refuses '[1] call push(a)\n[1] call pop\n' "h:2: 1 calls again"
    refuses '[1] call pop\n[2] call push(a' "h:2: expected"
    refuses "$(head -n 8 "$samples/register.edn")" "h:8: the closing ] is missing"
    refuses "$(head -c 100 "$samples/kv.edn")" "h:2: this bracket is never closed"
    refuses '{:process 0, :type :invoke, :f :txn}' "h:1: a transaction looks like"
    refuses '{:process 0, :type :invoke, :f :get}' "h:1: get needs a :key"
    refuses "$(op 0 ok read 1)" "h:1: process 0 completes an operation that it did not invoke"
    refuses "{:value $(printf '[%.0s' {1..100})" "h:1: nested deeper than the limit of 64"
    refuses "$(head -c -4 "$samples/jepsen.log")" "h:10: the operation's function or value is missing"
    refuses "$(head -c -12 "$samples/jepsen.log")" "h:10: expected"
    truncate -s 2G huge
    expect 2 check huge && has err "larger than the limit"
}

test_several_files_exit_with_the_gravest_status() {
    awk 'BEGIN { for (i = 1; i <= 40; i++) print "push", i, 0, 100; print "iter [99] 200 201" }' >hard
    expect 3 check hard "$samples/kv.edn" --max-memory 1
    has out "hard: inconclusive" && has out "memory limit" && has out "kv.edn: linearizable"
    expect 1 check "$samples/map.csv" hard --budget 0.01
    has out "time limit"
    expect 2 check missing "$samples/map.csv"
    has out "map.csv: not linearizable" && has err "missing: No such file"
}

test_the_svg_keeps_values_as_text() {
    gives 1 "$header\n0,push,<a&\xe9>,,1,2\n1,pop,,empty,3,4\n" --svg witness.svg
    xmllint --noout witness.svg || fail "not XML"
    has witness.svg "push(&lt;a&amp;?&gt;)" && has witness.svg "line 3, thread 1"
    expect 2 check h --svg h
    has h "$header"
}

test_the_recorder_catches_a_wrong_stack_from_c_and_cpp() {
    local compile
    for compile in "cc -std=c11" "c++ -x c++"; do
        $compile -Wall -Wextra -Wconversion -Werror -pthread -I"$GRAINBENCH_SHARE/include" \
            "$SOURCE_ROOT/tests/check/recorded_program.c" -o program
        ./program stack right.csv && ./program queue wrong.csv
        expect 0 check right.csv
        expect 1 check wrong.csv
    done
}

run_cases
