/* Connects the driver to the result folder. */
#pragma once

#include "sweep/folder.h"
#include "sweep/setup.h"

typedef struct {
    void *context;
    void (*note)(void *context, const char *text);
    void (*advance)(void *context, size_t trials_done, size_t trials_left);
} sweep_listener;

typedef struct {
    bool complete;
    size_t trials_left;
    int signal;  /* that stopped it, or 0 */
    failure why; /* "" unless something else did, or the folder could not be closed */
} sweep_end;

size_t sweep_trials_left(const sweep_setup *setup, sweep_folder *folder);

/* Runs the trials that the folder lacks, and closes it. Catches SIGINT and SIGTERM. */
sweep_end sweep_run(const sweep_setup *setup, sweep_folder *folder, sweep_listener listener);
