#!/usr/bin/env bash
# Each plug-in passes as written, and with -DBROKEN every object in it is caught for its mistake.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

right_then_broken() {
    local plugin=$plugins/$1 program=${2:-'increment() || increment()'}
    no_alarm "$plugin" --program "$program"
    explore 1 "$plugin" --program "$program" --cflags -DBROKEN
    shows '^0 of [0-9]+ passed'
    lacks out inconclusive
    lacks out 'did not fit'
}

test_atomics_of_every_size_and_spelling() {
    right_then_broken atomics.c
    found bits8 bits16 bits32 tagged-struct split-halves lone-cas literal -- \
        'not linearizable under sc'
    found sync-builtins atomic-builtins fences peterson -- 'data race under c11'
    found seqlock -- 'crash under c11'
    shows 'cas.seq_cst self.count fails SPURIOUSLY +atomics.c:[0-9]+'
    shows 'load.relaxed self(.word|\+36) is 0 \(STALE; latest is 1\)'
    shows ': \(0, 0\) -> \(1, 1\)'
}

test_ways_of_waiting() {
    right_then_broken waiting.c
    found trylock rwlock spinlock c11_mutex semaphore {bounded,random}_spin -- 'data race under sc'
    found timed_{mutex,c11_mutex,rwlock,semaphore,condition} -- 'data race under sc'
    found handover timed_wake -- 'data race under sc'
    shows 'cond_wait wakes SPURIOUSLY +waiting.c:[0-9]+'
    found mutex condition -- deadlock
    found mcs_in_tls -- livelock
    found mcs_on_stack -- 'use after return'
    found clh -- 'data race under c11'
    shows 'cond_wake self.idle .*<- WAITS FOR EVER'
}

test_mistakes_that_no_result_shows() {
    right_then_broken mistakes.c
    found memset_race memcpy_race static_pool volatile_flag expected_{word,int}_race -- 'data race'
    found aligned -- 'access out of bounds'
    found use_after_free -- 'use after free'
    found double_free -- 'double or invalid free'
    found leak -- leak
    found null_pointer division -- crash
    found assertion -- 'failed assertion'
    found lock_order -- deadlock
    found after_you -- livelock
    found invariant -- 'broken invariant'
    found progress -- 'claims to be lock-free but is not'
    has out 'two calls are inside'
    shows 'touch A\+256 .*<- OUT OF BOUNDS'
    shows 'write pool[^ ]* := 1 .*<- races with the last step'
    shows 'lock self.locks\[1\] .*<- WAITS FOR EVER'
    shows 'allocate [AB] .*<- NEVER FREED'
}

test_hazard_pointers_and_epochs() {
    right_then_broken structures.c 'push(1); { pop() || pop() }'
    found hazards -- 'use after free under c11'
    found epochs -- 'use after free under sc'
    shows 'A is 32 bytes from structures.c:[0-9]+, in push\(1\)'
}

test_vyukovs_ring() {
    right_then_broken ring.c 'enqueue(1) || enqueue(2); dequeue()'
    has out 'results: true || true; empty'
    shows 'true \|\| true; empty +<- the reference cannot'
    shows 'store.seq_cst self.slots\[1\].turn := 2'
}

# Its 2.5 million turns would take the best part of an hour.
test_a_slow_loop_that_counts_is_cut_short() {
    cat >slow.c <<'END'
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>
static atomic_bool held;
static gb_value count, waits[2];
static void *create(const gb_config *config) { return malloc(1); }
static gb_value increment(void *self, unsigned thread) {
    while (atomic_exchange(&held, true))
        for (gb_value left = waits[thread % 2]++ > 2000 ? 1000000 : 0; left; left--)
            __asm__ volatile("");
    gb_value previous = count++;
    held = false;
    return previous;
}
GB_COUNTER(.name = "slow", .create = create, .destroy = free, .increment = increment);
END
    explore 0 slow.c --memory sc --program 'increment() || increment()'
    has out 'was assumed endless'
}

test_a_result_of_all_ones_is_a_number() {
    cat >minus.c <<'END'
#include <grainbench.h>
#include <stdlib.h>
typedef struct { size_t count; gb_value values[]; } stack;
static void *create(const gb_config *config) { return calloc(1 + config->capacity, 8); }
static bool push(void *self, unsigned thread, gb_value value) {
    stack *mine = self;
    return mine->values[mine->count++] = value;
}
static gb_value pop(void *self, unsigned thread) { return -1; }
GB_STACK(.name = "minus", .create = create, .destroy = free, .push = push, .pop = pop);
END
    explore 1 minus.c --program 'pop() || pop()'
    lacks out blocked
    has out 'results: 18446744073709551615'
    has out 'pop() = 18446744073709551615'
    explore 1 minus.c --program 'push(7) || push(8)'
    shows 'write self.values\[0\] := [0-9]'
}

run_cases
