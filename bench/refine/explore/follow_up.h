#pragma once

#include "refine/mode.h"

/* Spends a few seconds looking for a schedule of `client` that fails, or of any client if that is
 * NULL, and adds its report, or a line to say that there was none, to the details of `failed`. The
 * verdict stays as it is. */
void explore_follow_up(const refine_job *job, const program *client, refine_result *failed);
