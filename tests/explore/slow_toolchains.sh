#!/usr/bin/env bash
# The verdicts are the same under each compiler, C++ library and distribution's build flags.
# shellcheck source=tests/explore/hidden.sh
source "$SOURCE_ROOT/tests/explore/hidden.sh"

# As dpkg-buildflags and redhat-rpm-config give them, less what needs Fedora's own files.
debian='-g -O2 -fstack-protector-strong -Wformat -Werror=format-security -Wdate-time
    -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64 -Wl,-z,relro'
fedora='-O2 -flto -fexceptions -g -grecord-gcc-switches -pipe -Wall -Werror=format-security
    -Wp,-U_FORTIFY_SOURCE,-D_FORTIFY_SOURCE=3 -Wp,-D_GLIBCXX_ASSERTIONS -fstack-protector-strong
    -fasynchronous-unwind-tables -fstack-clash-protection -fno-omit-frame-pointer
    -Wl,-z,relro -Wl,--as-needed -Wl,-z,now'
fedora_gcc=$fedora
if [ "$(uname -m)" = x86_64 ]; then
    fedora+=' -fcf-protection'
    fedora_gcc="$fedora -ffat-lto-objects -mtls-dialect=gnu2"
fi

# builtins STATUS BUDGET FLAGS SOURCE...: those built-ins, compiled as one plug-in.
builtins() {
    local status=$1 budget=$2 flags=$3
    shift 3
    ln -sfn "$SOURCE_ROOT/impls" impls
    expect "$status" refine "$1" --mode explore --budget "$budget" --cflags "-I. $flags ${*:2}"
}

builtins_get_their_verdicts() {
    builtins 0 0.4 "$1" impls/stack/treiber.c impls/queue/two_lock.c
    lacks out 'runs unseen'
    builtins 1 120 "$1" impls/faulty/{early_free_stack,missing_fence_counter,relaxed_lock}.c
    found early-free-stack -- 'use after free under sc'
    shows '^0 of 3 passed'
    [ "$(grep -c 'violation: .* under c11' verdicts)" = 2 ] || fail "a weak fault is missed"
}

test_gcc_with_debians_flags() { CC=gcc builtins_get_their_verdicts "$debian"; }
test_gcc_with_fedoras_flags() {
    CC=gcc builtins_get_their_verdicts "$fedora_gcc"
    CC=gcc hidden_code_is_seen "$fedora_gcc"
}
test_clang_with_debians_flags() {
    CC=clang builtins_get_their_verdicts "$debian"
    CC=clang hidden_code_is_seen "$debian"
}
test_clang_with_fedoras_flags() { CC=clang builtins_get_their_verdicts "$fedora"; }

# This is how clang's thread-local variables are reached on aarch64.
test_emulated_thread_local_variables() {
    CC=clang explore 0 "$plugins/hidden.c" --program 'increment() || increment()' \
        --cflags -femulated-tls
}

# cpp_library_gets_its_verdicts STATUS FLAGS
cpp_library_gets_its_verdicts() {
    local search=("$plugins/library.cpp" --program 'increment() || increment()')
    expect "$1" refine "${search[@]}" --mode explore --budget 0.1 --cflags "$2 -O0"
    shows "^$((13 - $1 / 3)) of 13 passed"
    explore 1 "${search[@]}" --cflags "$2 -O0 -DBROKEN"
    shows '^0 of 13 passed'
    found containers shared_lock timed_condition once function_static -- 'data race'
    found condition atomic_wait -- deadlock
    found shared_pointer -- 'use after free'
}

test_clang_with_libstdcxx() {
    CXX=clang++ cpp_library_gets_its_verdicts 0 -D_GLIBCXX_ASSERTIONS
    shows 'caveat: it calls std::_Rb_tree_insert_and_rebalance'
}

test_clang_with_libcxx() {
    CXX=clang++ cpp_library_gets_its_verdicts 3 -stdlib=libc++
    has out 'not explored: it calls std::__1::promise'
}

run_cases
