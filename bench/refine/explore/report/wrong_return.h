#pragma once

#include "refine/explore/testbed.h"

/* Of a long client's run with a wrong result: the return from which it stays wrong, counting from
 * 1, or 0 if that cannot be told. */
size_t first_wrong_return(const testbed *failed);
