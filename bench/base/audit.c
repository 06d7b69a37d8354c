#include "base/audit.h"

#include <stdlib.h>

bool audits_are_on;

__attribute__((constructor)) static void read_setting(void) {
    const char *setting = getenv("GRAINBENCH_AUDIT");
    audits_are_on = setting && *setting;
}
