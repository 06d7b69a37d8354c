/* Some of a history's calls, to be checked as a history of their own. */
#pragma once

#include "check/check.h"

typedef struct {
    const history *whole;
    history part;      /* set its count to 0 to start again */
    uint32_t *origins; /* each call's index in the whole */
} excerpt;

/* With no calls yet, and room for `most`. */
excerpt excerpt_of(const history *whole, size_t most);
void excerpt_free(excerpt *chosen);

/* Returns the copy, which may be changed. */
call *excerpt_add(excerpt *chosen, size_t index);

typedef verdict history_checker(const history *recorded, const check_limits *limits,
                                check_report *report);

/* The calls keep the order that they had. The witness, empty before, indexes the whole. */
verdict excerpt_check(const excerpt *chosen, history_checker *checker, const check_limits *limits,
                      check_report *report);
