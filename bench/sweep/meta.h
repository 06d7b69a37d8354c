#pragma once

#include <jansson.h>

#include "sweep/setup.h"

/* meta.json as it stands before the first trial. */
json_t *sweep_meta(const sweep_setup *setup);
