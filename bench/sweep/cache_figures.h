/* The modelled_* columns of a sweep. */
#pragma once

#include "catalogue/registry.h"
#include "measure/trial.h"

#define CACHE_MODEL_SECONDS_PER_CELL 0.025

/* Leaves *traffic alone for what cannot be modelled. False if the user should hear why: once for
 * each name, which `explained` remembers, and never for a peer. */
bool sweep_cache_figures(const trial_task *task, uint64_t think_ns, unsigned line_bytes,
                         object_list *explained, modelled_traffic *traffic, failure *why);
