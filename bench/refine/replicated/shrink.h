#pragma once

#include "refine/replicated/simulation.h"

/* Leaves in `plan` a failing schedule from which no step can be dropped. */
void simulation_shrink(simulation *shared);
