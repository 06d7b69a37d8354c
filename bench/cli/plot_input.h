/* Shared by the commands that read result folders. */
#pragma once

#include "report/results.h"
#include "report/results_reader.h"

void print_notes(const word_list *notes);
void print_warnings(const word_list *warnings);

/* results_read, with its warnings printed. Refuses a folder that has no runs.csv. */
bool read_sweep(const char *place, result_set *out, failure *why);
