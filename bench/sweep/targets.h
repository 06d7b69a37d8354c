#pragma once

#include "catalogue/registry.h"
#include "sweep/options.h"

/* The objects to measure, with their peers if asked. Adds a note for what it leaves out. */
bool sweep_choose_targets(const sweep_options *options, object_list *out, word_list *notes,
                          failure *why);
