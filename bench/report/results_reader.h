#pragma once

#include "report/results.h"

/* `place` is the folder or its CSV file. *out needs results_free even after a failure. */
bool results_read(const char *place, result_set *out, failure *why);
