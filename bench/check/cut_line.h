#pragma once

#include "check/check.h"
#include "history/file.h"

/* For a file that is in violation as written: whether it is so however its last line went on. If so
 * that line's call may be left pending, with a report that does not rest on it. */
bool violation_survives_cut(history_file *file, const claim *claimed, const check_limits *limits,
                            check_report *report);
