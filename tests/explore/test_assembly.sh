#!/usr/bin/env bash
# Everyday x86-64 assembly has its meaning, and any other is named.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

needs_x86() { [ "$(uname -m)" = x86_64 ] || skip "it needs x86-64"; }

test_each_form_does_what_the_processor_does() {
    needs_x86
    ${CC:-cc} -O1 -DNATIVE -I"$GRAINBENCH_SHARE/include" "$plugins/x86_forms.c" -o native
    ./native || fail "the processor does otherwise"
    explore 0 "$plugins/x86_forms.c" --program 'run(1) || run(2)'
    has out 'under sc and x86, no preemption bound'
}

test_locks_written_for_x86() {
    needs_x86
    local client=(--program 'increment() || increment()')
    explore 0 "$plugins/x86_locks.c" "${client[@]}"
    lacks out sampled
    explore 1 "$plugins/x86_locks.c" "${client[@]}" --cflags -DBROKEN
    found xadd cmpxchg -- 'not linearizable under sc'
    found bit-lock -- 'data race under sc'
    found peterson peterson-by-update -- 'data race under x86'
    shows 'x86_locks.c:[0-9]+'
    expect 1 refine --replay results/refine/peterson-explore.replay
}

test_any_other_assembly_is_named() {
    needs_x86
    local instruction
    # shellcheck disable=SC2016 # an immediate operand
    for instruction in 'rep movsb' syscall 'lock adcq $1, (%rdi)' 'movq %fs:0, %rax' \
        'movnti %rax, (%rdi)' '.byte 0x48, 0xff, 0x07' 'call *%rdi'; do
        cat >odd.c <<END
#include <grainbench.h>
#include <stdlib.h>
static void *create(const gb_config *config) { return malloc(8); }
static gb_value run(void *self, unsigned thread, gb_value part) { __asm__("$instruction"); return 0; }
GB_SCENARIO(.name = "odd", .create = create, .destroy = free, .run = run);
END
        explore 3 odd.c --program 'run(1)'
        shows 'cannot see into its inline assembly'
    done
}

run_cases
