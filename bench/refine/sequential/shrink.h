#pragma once

#include "refine/sequential/script.h"

/* Plays the script in a child process of its own. */
process_end script_play_apart(const refine_job *job, const script *played, script_record *record);

/* Makes a script that ends with `how` shorter and plainer while it still does. False, leaving it
 * alone, if it does not fail in a fresh process at all. */
bool script_shrink(const refine_job *job, script *failing, process_end how);
