#pragma once

#include "check/budget.h"
#include "check/occupancy.h"

/* Whether each value taken has an addition of its own that does not come after it, such that no
 * thread takes two values of one thread in the reverse of the order in which they were added. */
verdict check_producer_order(const history *recorded, container_methods methods,
                             check_budget *budget, check_report *report);
