#pragma once

#include <stdlib.h>

/* How many times the usual number of random programs a test tries. */
static inline unsigned test_scale(void) {
    const char *asked = getenv("GRAINBENCH_TEST_SCALE");
    return asked ? (unsigned)strtoul(asked, NULL, 10) : 1;
}
