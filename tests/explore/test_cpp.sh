#!/usr/bin/env bash
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

test_the_standard_library_used_well() {
    no_alarm "$plugins/library.cpp" --program 'increment() || increment()' --cflags -O0
}

test_the_standard_library_used_badly() {
    explore 1 "$plugins/library.cpp" --program 'increment() || increment()' \
        --cflags '-O0 -DBROKEN'
    shows '^0 of [0-9]+ passed'
    found atomic_struct atomic_shared_pointer -- 'not linearizable'
    found containers shared_lock timed_condition future once function_static -- 'data race'
    found condition atomic_wait -- deadlock
    found thread_local_cache -- 'double or invalid free'
    found shared_pointer -- 'use after free'
    found exceptions -- crash
    shows 'lock self.lock +library.cpp:[0-9]+'
    has out 'as an uncaught exception does'
}

test_compiled_code_may_free_what_explored_code_allocated() {
    cat >lines.cpp <<'END'
#include <grainbench.h>
#include <sstream>
GB_SCENARIO(.name = "lines", .create = [](const gb_config *) -> void * { return new int; },
            .destroy = [](void *self) { delete static_cast<int *>(self); },
            .run = [](void *, unsigned, gb_value) -> gb_value {
                std::istringstream input(std::string(200, 'y'));
                std::string line(20, 'x');
                return std::getline(input, line).eof();
            });
END
    explore 0 lines.cpp --program 'run(1) || run(2)' --cflags -O0
    shows 'caveat: it calls std::getline, which runs unseen'
}

# Its memory comes from inside libstdc++, so a race on it would pass.
test_the_default_memory_resource_is_named() {
    cat >pooled.cpp <<'END'
#include <grainbench.h>
namespace std::pmr { struct memory_resource; memory_resource *get_default_resource() noexcept; }
GB_COUNTER(.name = "pooled",
           .create = [](const gb_config *) -> void * { return std::pmr::get_default_resource(); },
           .destroy = [](void *) {}, .increment = [](void *, unsigned) -> gb_value { return 0; });
END
    explore 3 pooled.cpp
    has out 'not explored: it calls std::pmr::get_default_resource'
}

run_cases
