#include "cli/plain_crash.h"

#include <signal.h>
#include <unistd.h>

#include "base/memory.h"
#include "cli/command.h"
#include "types/user/plain_faults.h"

static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
static struct sigaction earlier[NSIG];
static pid_t command_process;

/* Not safe in every handler, but the harness itself was at rest in a call to the plain version. */
static void on_crash(int number, siginfo_t *info, void *unused) {
    (void)unused;
    failure why;
    const object_type *type = plain_running();
    if (type && getpid() == command_process && !plain_is_sound(type, true, &why))
        _exit(refuse(&why));
    sigaction(number, &earlier[number], NULL);
    if (info->si_code <= 0 || number == SIGTRAP) /* a real fault happens again by itself */
        raise(number);
}

void refuse_crashes_of_plain_versions(void) {
    command_process = getpid();
    struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO};
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        sigaction(crashes[i], &action, &earlier[crashes[i]]);
}
