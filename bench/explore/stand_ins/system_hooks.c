/* Identity, ways to end the process, and what cannot be modelled. */
#include <pthread.h>

#include "explore/stand_ins/services.h"

pthread_t WRAPPED(pthread_self)(void) {
    return (pthread_t)(running_thread + 1) << 12;
}
WRAPPED_LIKE(thrd_current, pthread_self);
int WRAPPED(gettid)(void) {
    return (int)running_thread + 1;
}
int WRAPPED(sched_getcpu)(void) {
    services_note_caveat(
        "it asks which CPU it is on; here no two threads share one, and none moves");
    return (int)running_thread;
}

/* Otherwise libstdc++ counts references without atomics, this process having one thread. */
char WRAPPED(__libc_single_threaded) = 0;

void WRAPPED(__assert_fail)(const char *claim) {
    engine_fail(FINDING_ASSERTION, CALLER_PC, "assert(%s) failed", claim);
}
void WRAPPED(abort)(void) {
    engine_fail(FINDING_CRASH, CALLER_PC, "it calls abort()");
}
void WRAPPED(exit)(int status) {
    engine_fail(FINDING_CRASH, CALLER_PC, "it calls exit(%d)", status);
}
WRAPPED_LIKE(_exit, exit);
WRAPPED_LIKE(quick_exit, exit);
WRAPPED_LIKE(_Exit, exit);

#define UNSUPPORTED_AS(name, text)                                                                 \
    void WRAPPED(name)(void) {                                                                     \
        engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it calls %s", text);                          \
    }                                                                                              \
    struct timespec
#define UNSUPPORTED(name) UNSUPPORTED_AS(name, #name)

/* See prelude.h. */
void gb_pthread_create(void) {
    engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it calls pthread_create");
}

UNSUPPORTED(thrd_create);
UNSUPPORTED_AS(
    _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
    "std::thread");
/* These hand out memory, and pass it between threads, where the explorer cannot watch. */
UNSUPPORTED_AS(_ZNSt3pmr20get_default_resourceEv, "std::pmr::get_default_resource");
UNSUPPORTED_AS(_ZNSt3pmr19new_delete_resourceEv, "std::pmr::new_delete_resource");
UNSUPPORTED_AS(_ZNSt3pmr26synchronized_pool_resourceC1ERKNS_12pool_optionsEPNS_15memory_resourceE,
               "std::pmr::synchronized_pool_resource");

UNSUPPORTED(fork);
UNSUPPORTED(pthread_kill);
UNSUPPORTED(sigaction);
UNSUPPORTED(dlopen);
UNSUPPORTED(mprotect);
UNSUPPORTED(mremap);
