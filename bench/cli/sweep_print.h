#pragma once

#include "sweep/run.h"

/* Runs the sweep under a progress bar, prints the verdicts and returns the exit status. */
int sweep_run_and_print(const sweep_setup *setup, sweep_folder *folder);
