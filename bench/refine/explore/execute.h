/* One execution of a testbed, judged. */
#pragma once

#include "refine/explore/testbed.h"

/* Returns what the execution found. */
finding_kind testbed_execute(testbed *current, strategy *deciding);

/* Whether its create accepts the configuration. */
bool explored_object_accepts(const explored_object *subject, gb_config config);
