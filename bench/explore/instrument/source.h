/* Removes from preprocessed source whatever would keep some of it from being instrumented. */
#pragma once

#include <stdio.h>

/* Copies `source` to `out`, line for line, but without:
 * - attributes that turn the sanitizer off, or that ask for a faster kind of thread-local variable;
 * - `extern template` for strings and sorting, which the C++ library would supply compiled. */
void source_expose(const char *source, FILE *out);
