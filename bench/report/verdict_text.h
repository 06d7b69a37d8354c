/* The verdicts in words and tables, shared by the terminal and the page. */
#pragma once

#include "report/analysis.h"
#include "report/table.h"

/* A table for each panel, then a line for each object. */
void verdict_print(FILE *out, const result_set *results);

/* Every object at every thread count, and below them the best locks, or all of them. */
table verdict_details(const panel *shown, bool every_lock);
/* Where each object starts to beat its best lock, and each failure that left one without a number.
 */
table verdict_summary(const analysis *sorted);
/* One line for each object that ran `paced` and other workloads. */
table verdict_overall(const analysis *sorted);
/* What a reader needs to know about the tables, a sentence at a time. */
void verdict_notes(const analysis *sorted, word_list *notes);
