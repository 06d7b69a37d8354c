/* What every search does with an execution that went wrong. */
#pragma once

#include "refine/explore/search_plan.h"

typedef enum { GO_ON, STOP, START_OVER } next_move;

/* How long a thread may get nowhere. Raised for good once a loop that looked endless ends. */
extern unsigned search_patience;

/* Confirms the finding of the testbed's last execution by a replay, and makes it the witness. */
next_move take_finding(testbed *current, const search_plan *plan, search_summary *summary,
                       counterexample *witness);

void give_up_as_not_repeatable(search_summary *summary);
