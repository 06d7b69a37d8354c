/* One execution through a long repeat, to find the rounds in which something happens. */
#pragma once

#include "explore/searches/novelty.h"
#include "explore/searches/stall.h"
#include "refine/explore/deep/deep.h"

enum { MOST_LANDMARKS = 40 };

typedef struct {
    uint32_t round;
    uint8_t weight;          /* a novelty, or LANDMARK_URGENT */
    bool is_per_thread;      /* a second thread meets it in the same round */
    bool has_come_back;      /* something that the parked thread touched, or it has been freed */
    uint64_t own_work;       /* of that round, in steps and accesses */
    uint64_t execution_work; /* of all the rounds up to it */
    uint32_t live_blocks;
} landmark;

/* The execution failed there, or had to wake the parked thread, or has good reason to. */
enum { LANDMARK_URGENT = NOVELTY_PATH + 1 };

typedef struct {
    uint32_t rounds; /* that were made */
    uint64_t work;
    unsigned count;
    landmark landmarks[MOST_LANDMARKS]; /* the weightiest first */
} survey;

typedef struct {
    unsigned watched;     /* the index of the repeat's first call */
    uint32_t first_round; /* the landmarks before it are known already */
    uint64_t most_work;
    stall_schedule *parking; /* optional: the schedule to follow, made afresh for each attempt */
} survey_plan;

/* Results are not judged. Whatever else goes wrong is a landmark. */
void survey_run(const deep_search *search, const testbed_setup *setup, const survey_plan *plan,
                survey *out);

/* The landmark's part of `work`, which all of them share by their weights. */
uint64_t landmark_share(const survey *found, const landmark *at, uint64_t work);

/* About how many values the pattern has left in the object by then, out of so many rounds. */
uint64_t landmark_values(const landmark *at, const object_type *type, const pattern *repeated,
                         uint32_t rounds);
