#!/usr/bin/env bash
# The mutation script: the mutants it makes, and what it says of those that live and die.
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

orders() { awk -v wanted="${1:-}" -f "$SOURCE_ROOT/scripts/mutate/orders.awk" sample.c; }

test_every_kind_of_order_is_weakened_by_one_step() {
    cat >sample.c <<'END'
/* atomic_load(&commented) */
static void f(void) {
    puts("atomic_load(&quoted)");
    atomic_store(&a, atomic_load(&b));
    atomic_compare_exchange_weak(&a, &(int){0}, g(1, 2));
    atomic_load(&b), atomic_load_explicit(&c, memory_order_relaxed);
}
static void h(void) {
    atomic_thread_fence(memory_order_seq_cst);
    wrapper(&a,
            memory_order_acq_rel);
    atomic_compare_exchange_strong_explicit(p, q, 1, memory_order_acquire, memory_order_acquire);
}
END
    orders | cut -f1-3 | tr '\t' ' ' >out
    diff - out <<'END' || fail "the mutants differ"
1 4 f: store(&a): seq_cst -> release
2 4 f: load(&b): seq_cst -> acquire
3 5 f: compare_exchange(&a): seq_cst -> acq_rel
4 5 f: compare_exchange(&a): failure seq_cst -> acquire
5 6 f: load(&b) #2: seq_cst -> acquire
6 9 h: thread_fence(): seq_cst -> acq_rel
7 10 h: wrapper(&a): acq_rel -> acquire
8 10 h: wrapper(&a): acq_rel -> release
9 12 h: compare_exchange(p): acquire -> relaxed
10 12 h: compare_exchange(p): failure acquire -> relaxed
END
    for number in 2 4 6 8 9; do orders "$number" | { diff sample.c - || true; } | grep '^>'; done >out
    diff - out <<'END' || fail "the mutated lines differ"
>     atomic_store(&a, atomic_load_explicit(&b, memory_order_acquire));
>     atomic_compare_exchange_weak_explicit(&a, &(int){0}, g(1, 2), memory_order_seq_cst, memory_order_acquire);
>     atomic_thread_fence(memory_order_acq_rel);
>     wrapper(&a,memory_order_release);
>     atomic_compare_exchange_strong_explicit(p, q, 1,memory_order_relaxed, memory_order_relaxed);
END
}

test_a_reason_covers_only_its_own_orders_and_place() {
    cat >sample.c <<'END'
/* Stays release: the file. */
/* Stays seq_cst: the
 * function. */
static void f(void) {
    atomic_load(&a);
    /* Stays seq_cst on failure: the head. */
    if (atomic_compare_exchange_weak(&a, &(int){0}, 1)) {
        atomic_compare_exchange_weak(&b, &c, 1);
    }
}
static void g(void) {
    puts("Stays seq_cst: no comment.");
    atomic_load(&a);
    /* Stays acquire and acq_rel: the statement. */
    wrapper(&a, memory_order_acquire), atomic_load(&b);
    wrapper(&b, memory_order_acquire);
    wrapper(&c, memory_order_release);
}
END
    orders | cut -f2,4 | tr '\t\n' '> ' >out
    has out '5>2 7>2 7>6 8>2 8>2 13>0 15>14 15>0 16>0 17>1 '
    awk -v reasons=sample -f "$SOURCE_ROOT/scripts/mutate/orders.awk" sample.c >out
    has out 'Stays seq_cst: the function.'
    [ "$(wc -l <out)" -eq 4 ] || fail "there are not four reasons"
}

# mutate STATUS FILE...
mutate() {
    local wanted=$1 status=0
    shift
    SHORT=0.1 LONG=0.4 scripts/mutate.sh build "$@" >out 2>err || status=$?
    [ "$status" -eq "$wanted" ] || fail "mutate.sh exited $status, not $wanted"
}

test_a_needless_order_survives_until_it_is_explained() {
    [ -e "$GRAINBENCH_SHARE/explore/builtins.so" ] || skip "a sanitizer build cannot explore"
    local lock=refs/locks/spin.h
    local needless="$lock:24: spin_release: store(&lock->held): seq_cst -> release"
    cp -R "$SOURCE_ROOT"/{Makefile,mk,refs,scripts} .
    mkdir -p build impls bench/explore/instrument
    cp -R "$SOURCE_ROOT/bench/include" bench
    cp -R "$SOURCE_ROOT/bench/explore/instrument/share" bench/explore/instrument
    ln -s "$GRAINBENCH" "$GRAINBENCH_SHARE" "$(dirname "$GRAINBENCH")/settings" build
    echo 'mksync-counter increment() || increment()' >scripts/mutate/clients.txt
    sed -i 's/memory_order_release/memory_order_seq_cst/' "$lock"
    cp "$lock" before

    mutate 1 "$lock"
    has err 'acquire -> relaxed: killed by mksync-counter'
    has out "unexplained: $needless"
    has out '2 sites, 2 mutants: 1 killed, 0 explained, 1 unexplained; 0 stale'
    cmp before "$lock"

    sed -i '/memory_order_seq_cst/i /* Stays seq_cst: kept for the test. */' "$lock"
    mutate 0 "$lock"
    has out 'kept for the test.'

    sed -i 's/Acquire: pairs/Stays acquire: pairs/' "$lock"
    mutate 1 "$lock"
    has out "stale: $lock:13: Stays acquire: pairs"

    mutate 2 impls/faulty/aba_stack.c
    has err 'is not a file of a sound built-in'

    sed -i 's/memory_order_acquire/memory_order_relaxed/' "$lock"
    mutate 2 "$lock"
    has err 'with no mutation'
}

run_cases
