#pragma once

#include <jansson.h>

#include "sweep/setup.h"

/* meta.json as it stands before the first round. */
json_t *sweep_meta(const sweep_setup *setup);
