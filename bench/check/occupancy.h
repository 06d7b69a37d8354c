/* How many values a container may hold during each call, from counting alone. */
#pragma once

#include "check/check.h"

/* Bit i is method i. */
typedef struct {
    unsigned adds, takes;
} container_methods;

/* The call's own effect is not counted. */
typedef struct {
    int32_t least, most;
} occupancy;

/* 1 if the call added a value or may have, -1 if it took one or may have, and otherwise 0. */
int call_growth(const history *recorded, container_methods methods, const call *made);

/* One for each call. The caller frees them. */
occupancy *occupancies(const history *recorded, container_methods methods);

/* Whether each addition's result is possible under the history's bound, or with none. */
bool additions_fit_bound(const history *recorded, container_methods methods, const occupancy *held,
                         check_report *report);

/* Adds the last few additions and removals before a call, and the call. */
void report_latest_changes(const history *recorded, container_methods methods, size_t index,
                           check_report *report);
