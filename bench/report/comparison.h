/* What `compare` found. */
#pragma once

#include "report/analysis.h"

/* From the least to the most serious. */
typedef enum {
    CHANGE_NONE,
    CHANGE_BETTER,
    CHANGE_UNCLEAR,    /* past the threshold, but within the noise */
    CHANGE_TOO_NOISY,  /* the same, and the object as a whole seems to have halved */
    CHANGE_FEW_ROUNDS, /* the test could not have found it */
    CHANGE_NO_LOCK,    /* the sweeps have no lock in common */
    CHANGE_WORSE,
} change_verdict;

typedef struct {
    double threshold, modelled_threshold;      /* fractions */
    double stall_threshold, latency_threshold; /* NAN for no such gate */
} compare_settings;

typedef enum { FIGURE_SPEEDUP, FIGURE_TAIL, FIGURE_MODELLED } figure_kind;

typedef struct {
    const series *line; /* in the new sweep */
    unsigned threads;   /* 0 for all of its thread counts together */
    bool oversubscribed;
    figure_kind kind;
    const char *figure;   /* a column; NULL for the speed-up */
    double before, after; /* NAN for all thread counts together */
    double ratio;
    double chance; /* the corrected p-value; NAN if there was no test */
    change_verdict verdict;
} change;

typedef struct {
    change *changes;
    size_t count, capacity;
    size_t objects;         /* each counts once for each of its workloads */
    size_t modelled_values; /* compared; only those that differ are among the changes */
    size_t rounds_needed;   /* to judge each thread count alone; 0 if there were enough */
    word_list broken;       /* objects that failed in the new sweep */
    word_list warnings;
} comparison;

void comparison_free(comparison *found);

size_t comparison_count(const comparison *found, change_verdict verdict);

typedef enum { COMPARE_CLEAN, COMPARE_REGRESSION, COMPARE_INCONCLUSIVE } compare_outcome;
compare_outcome comparison_outcome(const comparison *found);
