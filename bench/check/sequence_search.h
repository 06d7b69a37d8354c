/* A search for containers that hold a sequence: queues, channels, stacks and deques, with or
 * without a bound. A step costs the same however much is held, so it suits long histories. */
#pragma once

#include "check/budget.h"
#include "check/sequence_calls.h"

/* For a history ordered by time. It passes over calls that return lists. It ends inconclusive only
 * at a limit, and then leaves the report untouched. */
verdict search_sequence(const history *recorded, sequence_rules rules, check_budget *budget,
                        check_report *report);
