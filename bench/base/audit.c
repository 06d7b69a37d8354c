#include "base/audit.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

bool audits_are_on;

__attribute__((constructor)) static void read_setting(void) {
    const char *setting = getenv("GRAINBENCH_AUDIT");
    audits_are_on = setting && *setting;
}

void assertion_fail(const char *claim, const char *file, int line) {
    fprintf(stderr, "grainbench has a bug: %s:%d: %s does not hold\n", file, line, claim);
    signal(SIGABRT, SIG_DFL);
    abort();
}
