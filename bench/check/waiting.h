#pragma once

#include "check/check.h"

/* A call that fails without cause can leave another with nothing to wait for, in a client that
 * never waits on the reference. This tells whether the claim allows such failures, and the
 * reference would make every pending call wait after the calls that returned. It does not judge
 * their results. */
bool failures_explain_waiting(const history *recorded, const claim *claimed,
                              const check_limits *limits);
