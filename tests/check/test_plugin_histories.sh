#!/usr/bin/env bash
# Histories that are held to a bound, or to a plug-in's reference.
# shellcheck source=tests/check/histories.sh
. "$SOURCE_ROOT/tests/check/histories.sh"
plugin=$SOURCE_ROOT/tests/check/plugins/objects.c

test_a_bound_comes_from_the_file_an_option_or_a_plugin() {
    local refusal='0,enqueue,1,true,1,2,ABOUT\n0,enqueue,2,false,3,4,\n'
    gives 0 "$header,about\n${refusal/ABOUT/reference=mksync-queue-bound-1}"
    gives 1 "$header,about\n${refusal/ABOUT/reference=mksync-queue-bound-1-waits-enqueue}"
    gives 2 "$header,about\n${refusal/ABOUT/reference=mksync-queue-bound-x}"
    gives 1 "$header,about\n${refusal/ABOUT/}"
    expect 0 check h --bound 1
    expect 1 check h --bound 2
    expect 0 check h --plugin "$plugin" && has out "h: may-fail"
    gives 2 "$header\n0,contains,1,false,1,2\n" --bound 1 && has err "--bound is for"
}

test_an_object_with_its_own_methods() {
    local about='type=object-ledger threads=1 capacity=4 key_range=3'
    local calls="$header,about\n0,move,1 2 0 3,true,1,2,$about\n0,method,2,NUMBER,3,4,\n"
    gives 0 "${calls/NUMBER/3}" --plugin "$plugin"
    expect 2 check h && has err "give its source with --plugin FILE"
    expect 1 check h --plugin "$plugin" --cflags -DFEE=1
    has out "method(2) -> 3"
    expect 2 check h --plugin "$plugin" --object nobody && has err "it has"
    gives 2 "$header\n0,move,1 2 3,true,1,2\n" --plugin "$plugin" --object ledger
    has err "h:2: move needs 4 arguments"
    gives 2 "$header,about\n0,method,9,0,1,2,$about\n" --plugin "$plugin"
    has err "key_range=9"
    gives 2 "$header\n0,move,1 2 0 99,true,1,2\n" --plugin "$plugin" --object ledger
    has err "the plain move crashed"
}

# The refused move is tried while the credit is being placed, and must not undo it.
test_an_excused_failure_leaves_the_calls_around_it_their_effects() {
    local calls="$header\n0,credit,2,,1,10\n1,move,1 1 0 0,false,2,9\n2,method,2,1,3,4\n"
    local options=(--plugin "$plugin" --object ledger --condition move=may-fail)
    gives 0 "$calls" "${options[@]}"
    gives 1 "${calls}2,method,2,0,11,12\n" "${options[@]}"
}

test_the_recorder_keeps_four_arguments() {
    cat >program.c <<'END'
#include <grainbench_record.h>
int main(void) {
    gb_recorder *recorder = gb_recorder_create("object-ledger", 1);
    gb_record_call_with(recorder, 0, "move", (uint64_t[]){1, 2, 5, 6}, 4);
    gb_record_return(recorder, 0, true);
    gb_record_call(recorder, 0, "total");
    gb_record_return(recorder, 0, 11);
    return !gb_recorder_save(recorder, "h");
}
END
    compile_strictly c program.c -o program && ./program
    expect 0 check h --plugin "$plugin"
}

# `reset` has no key and `total` reads them all.
test_per_key_allows_for_calls_that_span_keys() {
    local calls="$header\n0,credit,1,,1,2\n0,total,,7,3,4\n0,reset,,,5,6\n0,method,1,0,7,8\n"
    gives 1 "$calls" --plugin "$plugin" --object ledger
    expect 0 check h --plugin "$plugin" --object ledger --condition per-key
    gives 1 "$header\n0,credit,1,,1,2\n0,total,,1,3,4\n0,method,1,0,7,8\n" --plugin "$plugin" \
        --object ledger --condition per-key
}

# A `move` that gives false still costs its source one.
test_may_fail_lets_a_failure_have_its_effect_or_none() {
    local calls="$header\n0,credit,1,,1,2\n0,move,1 1 0 0,false,3,5\n1,method,2,0,4,5\n" left
    for left in 0 1; do
        gives 0 "${calls}0,method,1,$left,6,7\n" --plugin "$plugin" --object ledger \
            --condition move=may-fail
    done
    expect 1 check h --plugin "$plugin" --object ledger
}

# 200 pairs of puts overlap, and each pair takes effect in the reverse of the order of its ends.
test_a_long_history_of_an_object_like_a_queue_or_a_stack() {
    local taker
    for taker in oldest newest; do
        awk -v header=$header -v taker=$taker 'BEGIN {
            print header
            for (i = 1; i <= 400; i++) {
                print i % 2 ",put," i ",true," 10 * int((i + 1) / 2) "," 10 * int((i + 1) / 2) + 2 - i % 2
                place = taker == "oldest" ? i : 401 - i
                print "0," taker ",," (place % 2 ? place + 1 : place - 1) "," 5000 + 2 * i "," 5001 + 2 * i
            }
        }' >h
        expect 0 check h --plugin "$plugin" --object line --max-memory 16
    done
    expect 1 check h --plugin "$plugin" --object line --condition per-producer
    sed -i '$s/,,2,/,,401,/' h
    expect 3 check h --plugin "$plugin" --object line --max-memory 1
}

run_cases
