/* The history of an execution of a long client, all of whose calls have returned. */
#pragma once

#include "refine/explore/testbed.h"

/* Goes through the calls in the order of their returns. */
typedef struct {
    call made;
    int listed; /* its index if it is a thread's listed call, or else -1 */

    const testbed *ran;
    program_walk alone; /* through the prefix, then the suffix */
    size_t position, alone_position, next_unlisted;
    unsigned next_return;
} call_reader;

call_reader call_reader_at_start(const testbed *ran);
call_reader call_reader_after_prefix(const testbed *ran);
bool call_reader_next(call_reader *reader);

/* Inconclusive if the history has an order that no checker can be given. */
verdict long_history_check(const testbed *ran, check_report *report);
