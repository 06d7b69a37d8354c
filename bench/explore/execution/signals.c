#include "explore/execution/signals.h"

#include <signal.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>

#include "base/memory.h"
#include "explore/execution/stop.h"
#include "explore/memory/shadow.h"
#include "explore/runtime/arena.h"

enum { SIGNAL_STACK_SIZE = 1 << 17, HANG_SECONDS = 1 };

/* Like a return address, this points just past the start of the instruction. */
static const void *interrupted_pc(const ucontext_t *context) {
#if defined(__x86_64__)
    return (const char *)context->uc_mcontext.gregs[REG_RIP] + 1;
#elif defined(__aarch64__)
    return (const char *)context->uc_mcontext.pc + 1;
#else
    (void)context;
    return NULL;
#endif
}

static void on_crash(int number, siginfo_t *info, void *context) {
    if (!execution.running) {
        signal(number, SIG_DFL);
        raise(number);
        return;
    }
    bool overflowed = number == SIGSEGV && arena_thread_at(info->si_addr) >= 0;
    const char *text = overflowed                              ? "its stack overflows"
                       : number == SIGSEGV || number == SIGBUS ? "it dereferences a wild pointer"
                       : number == SIGFPE                      ? "it divides by zero"
                       : number == SIGABRT                     ? "it aborts"
                                                               : "it executes a trap";
    execution_fail(FINDING_CRASH, text, interrupted_pc(context));
}

/* Counted in this process's own CPU time, so that a busy machine never looks like a hang. */
static void on_tick(int number, siginfo_t *info, void *context) {
    (void)number, (void)info;
    static uint64_t last_pulse;
    uint64_t pulse =
        (uint64_t)shadow.generation << 32 ^ execution.plain_budget ^ execution.time << 24;
    for (unsigned thread = 0; thread < execution.plan.threads; thread++)
        pulse += execution.threads[thread].view.next_event * 31;
    bool stuck = execution.running && pulse == last_pulse;
    last_pulse = pulse;
    if (stuck)
        execution_fail(FINDING_LIVELOCK, "it loops for ever without touching shared memory",
                       interrupted_pc(context));
}

void signals_install(void) {
    static bool installed;
    if (installed)
        return;
    installed = true;
    static char stack[SIGNAL_STACK_SIZE];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    /* A handler leaves by switching fibers, so it must not leave its signal blocked. */
    struct sigaction action = {.sa_sigaction = on_crash,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
    const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        sigaction(crashes[i], &action, NULL);
    action.sa_sigaction = on_tick;
    sigaction(SIGVTALRM, &action, NULL);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){{HANG_SECONDS, 0}, {HANG_SECONDS, 0}}, NULL);
}
