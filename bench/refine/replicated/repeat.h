/* The command that finds a failure again. */
#pragma once

#include "refine/mode.h"

/* Prints one line, quoted for a POSIX shell. */
void print_repeat_command(const refine_job *job, FILE *out);
