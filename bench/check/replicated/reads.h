/* Checks that take a call's visible updates to be exactly those delivered to its replica: the
 * paper's visibility witnesses, V^state for `send` and V^op for `send_updates`. */
#pragma once

#include "check/replicated/event_order.h"

/* Does every read return what the event log does? */
verdict check_reads(const event_order *ordered, check_budget *budget, check_report *report);

/* Do reads to which the same updates were delivered return the same? */
verdict check_convergence(const event_order *ordered, check_budget *budget, check_report *report);
