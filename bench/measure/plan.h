/* What a sweep measures. A group is the objects that share a reference and make the same demands
 * of their callers, with that reference under each lock, on one workload and thread count; each of
 * them is a cell. */
#pragma once

#include "catalogue/registry.h"
#include "measure/choices.h"
#include "measure/trial.h"

typedef struct {
    trial_task task;
    const char *reference;   /* the group's name for it */
    const object_type *type; /* the group's; a baseline's own may differ */
    size_t group, curve;     /* the groups of a curve differ only in their thread count */
    object *locked;          /* owns task.target if that is a reference */
} plan_cell;

typedef struct {
    plan_cell *cells; /* those of a group are adjacent */
    size_t count, capacity;
    size_t groups, curves;
    word_list references; /* owns their names */
    word_list notes;      /* what was left out and why, and what a workload will do to an object */
} plan;

/* Whether the plan would have a cell for `target`. */
bool plan_admits(const plan_request *request, const object *target, failure *why);

/* Leaves out a thread count at which a workload cannot run on an object. */
plan plan_make(const plan_request *request, const object_list *targets);
/* Keeps shard `index` of `count`, counting from 1: whole curves if there are enough, or groups. */
void plan_keep_shard(plan *whole, unsigned index, unsigned count);
void plan_free(plan *cells);

/* Writes into `row` the columns that say what was measured, but for `machine`. */
void plan_label_row(const plan_cell *cell, unsigned round, run_row *row);
