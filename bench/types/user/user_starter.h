/* What `new object` writes: a GB_OBJECT with methods of its own and a plain version. */
#pragma once

#include <stdio.h>

/* The text is both C11 and C++20. `name` must need no escaping in a string literal. */
void user_starter_write(FILE *out, const char *name);
