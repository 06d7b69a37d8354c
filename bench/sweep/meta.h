#pragma once

#include <jansson.h>

#include "sweep/setup.h"

/* meta.json as it stands before the first round. */
json_t *sweep_meta(const sweep_setup *setup);

/* A JSON string, with '?' for bytes that are not UTF-8. */
json_t *json_from_text(const char *text);
