#!/usr/bin/env bash
# What --cflags brings in is explored if it is source, and named if the explorer cannot see into it.
# shellcheck source=tests/explore/hidden.sh
source "$SOURCE_ROOT/tests/explore/hidden.sh"

read -ra compiler <<<"${CC:-cc}"
client=(--program 'increment() || increment()')

# write_counter BODY: a plug-in whose increment has that body, and a function `next` for it to call.
write_counter() {
    mkdir 'my include'
    echo 'unsigned long next(_Atomic unsigned long *count);' >'my include/next.h'
    cat >next.c <<'END'
unsigned long next(_Atomic unsigned long *count) {
#ifdef TORN
    return (*count = *count + 1) - 1;
#else
    return (*count)++;
#endif
}
END
    cat >counter.c <<END
#include <grainbench.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include "next.h"
static void *create(const gb_config *config) { return calloc(1, 8); }
static gb_value increment(void *self, unsigned thread) { $1 }
GB_COUNTER(.name = "mine", .create = create, .destroy = free, .increment = increment);
END
}

# unexplored REASON FLAGS
unexplored() {
    explore 3 counter.c "${client[@]}" --cflags "-I 'my include' $2"
    shows "inconclusive: not explored: .*$1"
}

test_a_second_source_is_explored() {
    write_counter 'return next(self) + (gb_value)cbrt(thread / 100);'
    explore 0 counter.c "${client[@]}" --cflags "-I 'my include' next.c -lm"
    has out 'pass (exhaustive)'
    explore 1 counter.c "${client[@]}" --cflags "-I 'my include' -DTORN next.c -lm"
    shows 'store.seq_cst self := 1 +next.c:3'
}

test_compiled_libraries_are_named() {
    write_counter 'return next(self);'
    "${compiler[@]}" -shared -fPIC -DTORN next.c -o libnext.so
    unexplored 'libnext.so, which is not instrumented' "-L. -lnext -Wl,-rpath,$PWD"
    "${compiler[@]}" -c -fPIC -DTORN next.c -o next.o
    unexplored 'next.o is already compiled' next.o
    "${compiler[@]}" -c -fPIC next.c -o next.o && ar rc libatomics.a next.o
    ! on_x86 || unexplored 'next has an atomic instruction' '-L. -latomics'
    echo 'unsigned long next(unsigned long *count) { return (*count)++; }' >plain.c
    "${compiler[@]}" -c -fPIC plain.c && ar rc libplain.a plain.o
    unexplored 'libplain.a, which is not instrumented' '-L. -lplain'
}

test_a_compiled_plugin_is_named() {
    write_counter 'return next(self);'
    "${compiler[@]}" -shared -fPIC -I"$GRAINBENCH_SHARE/include" -I'my include' counter.c next.c \
        -o counter.so
    explore 3 counter.so
    has out 'counter.so is already compiled'
}

test_what_a_sanitizer_build_would_hide_is_explored() {
    hidden_code_is_seen '-Wp,-D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64 -ftls-model=initial-exec'
}

test_a_function_that_runs_unseen_is_a_caveat_if_it_is_called() {
    write_counter 'char text[24] = "0"; return next(self) + (thread == CALLER ? strtoul(text, 0, 8) : 0);'
    explore 0 counter.c "${client[@]}" --cflags "-I 'my include' next.c -DCALLER=1"
    shows 'caveat: it calls [a-z_0-9]*strtoul, which runs unseen'
    lacks out '(exhaustive)'
    explore 0 counter.c "${client[@]}" --cflags "-I 'my include' next.c -DCALLER=9"
    # Elsewhere the import is enough.
    if on_x86; then has out 'pass (exhaustive)'; else shows 'caveat: it calls [a-z_0-9]*strtoul'; fi
}

test_what_a_stand_in_leaves_out_is_a_caveat() {
    write_counter 'return next(self) + (rand() < 0) + (time(NULL) < 0);'
    explore 0 counter.c "${client[@]}" --cflags "-I 'my include' next.c"
    shows 'caveat: it draws random numbers'
    shows 'caveat: it reads the clock'
}

test_a_copy_that_gcc_does_not_report_is_a_caveat() {
    write_counter 'div_t quotient(int), *copy = malloc(sizeof *copy);
        *copy = quotient(thread); free(copy); return next(self);'
    echo 'typedef struct { int a, b; } two; two quotient(int n) { return (two){n, n}; }' >>next.c
    CC=$(compiler_of gcc) explore 0 counter.c --program 'increment()' --cflags "-I 'my include' next.c"
    shows 'caveat: in increment a call takes or returns a structure'
}

# write_copy BODY
write_copy() {
    cat >copy.c <<END
#include <grainbench.h>
#include <stdlib.h>
typedef struct { long words[5]; } wide;
typedef struct { wide whole; long double real; } state;
wide global;
__attribute__((noinline)) long last(wide given) { return given.words[4]; }
__attribute__((noinline)) wide filled(long n) { return (wide){{n, n, n, n, n}}; }
static void *create(const gb_config *config) { return calloc(1, sizeof(state)); }
static gb_value run(void *given, unsigned thread, gb_value part) { state *self = given; $1; return 0; }
GB_SCENARIO(.name = "copy", .create = create, .destroy = free, .run = run);
END
}

# unreported COMPILER BODY CAVEAT: with no CAVEAT, the body hides nothing.
unreported() {
    write_copy "$2"
    CC=$(compiler_of "$1") explore 0 copy.c --program 'run(1)'
    if [ -n "$3" ]; then shows "caveat: in run $3"; else has out 'pass (exhaustive)'; fi
}

test_gcc_hides_copies_of_globals_and_results_built_in_place() {
    unreported gcc 'return last(global)' 'a call takes or returns a structure'
    unreported gcc 'self->whole = filled(part)' 'a call takes or returns a structure'
    unreported gcc 'return last(filled(part))' ''
}

# On aarch64 the caller copies a large argument, and a long double fills its 16 bytes.
clang_hides_nothing() {
    local body
    for body in 'if (part == 1) return last(self->whole); self->whole.words[4] = 1' 'self->real = part'; do
        write_copy "$body"
        explore 1 copy.c --program 'run(1) || run(2)'
        found copy -- 'data race'
    done
    hidden_code_is_seen ''
}

test_clang_hides_large_arguments_and_odd_sizes_on_x86() {
    command -v clang >/dev/null || skip "it needs clang"
    if ! on_x86; then CC=$(compiler_of clang) clang_hides_nothing; return; fi
    unreported clang 'return last(self->whole)' 'a call takes or returns a structure'
    unreported clang 'self->real = part' 'a bit-field or a long double'
    unreported clang 'return last(filled(part))' ''
}

test_a_function_that_could_synchronise_is_named() {
    write_counter 'return next(self) + (gb_value)pthread_cancel(pthread_self());'
    unexplored 'it calls pthread_cancel' next.c
}

test_a_source_in_assembly_is_named() {
    write_counter 'return next(self);'
    "${compiler[@]}" -S -fPIC next.c
    unexplored 'next.s cannot be instrumented' next.s
}

test_a_spin_hint_in_assembly_is_harmless() {
    local hint=yield
    ! on_x86 || hint='rep; nop; pause'
    write_counter "__asm__ volatile(\"$hint\" ::: \"memory\"); return next(self);"
    explore 0 counter.c "${client[@]}" --cflags "-I 'my include' next.c"
}

test_a_thread_of_its_own_is_named() {
    write_counter 'pthread_t helper; return pthread_create(&helper, NULL, (void *)free, NULL);'
    unexplored 'it calls pthread_create' ''
}

run_cases
