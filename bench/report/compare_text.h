#pragma once

#include <stdio.h>

#include "report/comparison.h"

/* The tables and the conclusion. Markdown also carries the warnings, since it travels alone. */
void comparison_print(FILE *out, const comparison *found, compare_settings settings, bool markdown);
