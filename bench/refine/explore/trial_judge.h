/* Holds a run's results to the reference. trial.h has trial_judge and trial_check. */
#pragma once

#include "refine/explore/trial.h"

/* Being stuck is right if the reference can leave the same calls waiting. */
bool reference_waits_too(trial *current);
