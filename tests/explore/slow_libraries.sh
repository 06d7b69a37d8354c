#!/usr/bin/env bash
# Concurrency Kit and liburcu pass as they are, and a fault planted in a copy of a header is caught.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

needs_x86() { [ "$(uname -m)" = x86_64 ] || skip "it needs x86-64"; }

peers=$SOURCE_ROOT/impls/peers
libraries='-lck -lurcu-memb -lurcu-common'

# plant HEADER SED_SCRIPT: in a copy under ./headers, beside copies of the headers that lead to it.
plant() {
    local root
    needs_x86
    rm -rf headers && mkdir headers
    for root in /usr/include "/usr/include/$(cc -print-multiarch)"; do
        find "$root" -maxdepth 1 \( -name 'ck_*' -o -name gcc -o -name 'urcu*' \) \
            -exec cp -RL -t headers {} +
    done
    cp "headers/$1" before
    sed -i -E "$2" "headers/$1"
    ! cmp -s before "headers/$1" || fail "$1 has changed, so the fault no longer fits"
}

# caught PEER FINDING
caught() {
    explore 1 "$peers/$1.c" --cflags "-I headers -DNDEBUG -DSCAN_AT_ONCE $libraries"
    shows "violation: ($2)"
}

test_the_libraries_pass() {
    local peer
    needs_x86
    for peer in ck_{stack,fifo,ring} urcu_{stack,queue,wfcqueue}; do
        expect 0 refine "$peers/$peer.c" --mode explore --budget 1.5 --cflags "$libraries"
        has out 'under sc and x86'
    done
}

test_a_missing_lock_prefix() {
    plant gcc/x86_64/ck_pr.h 's/"lock "/""/'
    caught ck_ring 'not linearizable|data race|livelock'
    plant urcu/uatomic/x86.h 's/lock; cmpxchg/cmpxchg/'
    caught urcu_stack 'not linearizable|double'
}

test_a_hazard_pointer_with_no_fence() {
    plant ck_hp.h 's/ck_pr_fas_ptr/ck_pr_store_ptr/'
    caught ck_stack '(use after free|data race) under x86'
}

test_a_hazard_pointer_that_is_not_checked() {
    plant ck_hp_fifo.h 's/head != ck_pr_load_ptr\(&fifo->head\)/false/'
    caught ck_fifo 'use after free|data race'
}

test_a_reader_with_no_fence() {
    plant urcu/static/urcu-memb.h 's/cmm_smp_mb\(\);/cmm_barrier();/'
    caught urcu_queue '(use after free|data race) under x86'
}

test_a_tail_that_is_not_exchanged() {
    plant urcu/static/wfcqueue.h \
        's/old_tail = uatomic_xchg\((.*), new_tail\)/old_tail = uatomic_read(\1); uatomic_set(\1, new_tail)/'
    caught urcu_wfcqueue 'not linearizable|livelock'
}

run_cases
