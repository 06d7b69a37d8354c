/* Rows, sorted into what may be compared. A panel is one reference and workload on one machine; a
 * series is one object or lock in it; a point is that series' rounds at one thread count. Ratios
 * are only ever taken between rows of the same round. */
#pragma once

#include "measure/statistics.h"
#include "report/results.h"
#include "report/row_order.h"

typedef enum {
    STANDING_NO_LOCK,
    STANDING_ONLY_EMPTY, /* no rival's calls succeeded */
    STANDING_FEW_ROUNDS,
    STANDING_UNCLEAR,
    STANDING_FASTER,
    STANDING_SLOWER,
} standing;

/* The range of five rounds holds the median with 94% confidence; of four, with only 88%. */
enum { FEWEST_ROUNDS_FOR_VERDICT = 5 };

/* A share of stalled time counts as more than another only beyond this. */
#define STALL_MARGIN 0.05

typedef struct {
    const struct point *best; /* the fastest rival; NULL if there is none */
    estimate ratio;
    standing outcome;
    bool discounted; /* in most rounds; see credited_rate */
} contest;

typedef struct point {
    const struct series *owner;
    const run_row *const *rows; /* by round */
    size_t count;
    unsigned threads;
    bool oversubscribed;
    double stalled;              /* the median share of its time; NAN if that was not measured */
    bool stalls;                 /* more than the machine alone makes an object stall */
    contest against_lock;        /* a lock's own is its ratio to the best one */
    contest against_steady_lock; /* of the locks that stall no more than it does */
    contest against_peer;        /* our objects only */
} point;

typedef struct series {
    const struct panel *owner;
    const run_row *first;
    series_kind kind;
    char *label;
    char *unranked; /* why it gets no verdict; NULL if it gets one */
    point *points;  /* by thread count */
    size_t count;
} series;

typedef struct panel {
    const run_row *first;
    char *title;
    series *members; /* ours, then peers, then locks */
    size_t count;
} panel;

/* Of one numeric column (see ROW_FIELD), over the rounds that have it. */
estimate point_estimate(const point *measured, size_t field);
/* What a verdict compares: throughput, or under an offered load the inverse of tail latency. */
double row_speed(const run_row *row);
/* Its row_speed; NAN if it has no such round. */
double point_rate_in_round(const point *measured, unsigned round);
/* A row's speed. An empty or refused call is cheap, so if the two had clearly different shares of
 * them in that round, it counts as many calls as the rival would have needed for its successes. */
double credited_rate(const run_row *row, const point *rival);
/* Of its calls, the share that were empty or refused. */
double point_empty_share(const point *measured);
/* Whether such a call is a look-up that missed, and so an answer like any other. */
bool row_is_keyed(const run_row *row);
/* The workload with its think time and offered load, and that with its type and reference. The
 * caller frees them. */
char *row_task_text(const run_row *row);
char *panel_title(const run_row *row, bool several_machines);

/* The ratio of its throughput to its own on one thread, round by round. */
estimate point_scaling(const point *measured);
/* The point with the most threads that all had a CPU, or else with the fewest. */
const point *series_headline(const series *line);
/* The point at which it stalls most; NULL if it never does. */
const point *series_worst_stall(const series *line);
/* NULL if it has none. */
const point *series_at(const series *line, unsigned threads);
