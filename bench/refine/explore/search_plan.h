/* What a search is asked for, and what it answers. */
#pragma once

#include "explore/searches/systematic.h"
#include "refine/explore/testbed.h"

enum { MOST_OUTCOMES = 1 << 16, EXECUTIONS_BETWEEN_CHECKS = 16 };

typedef struct {
    testbed_setup setup;
    finding_kind kind;
    bool fewest_switches;
    unsigned decision_count;
    decision decisions[MAX_DECISIONS];
} counterexample;

/* Makes the testbed's last execution the witness. */
void keep_execution(const testbed *current, counterexample *witness);

/* What the caller takes for granted when it leaves out other clients like this one. */
enum {
    ASSUME_INDICES_ALIKE = 1, /* an index only says where a thread keeps its own data */
    ASSUME_VALUES_ALIKE = 2,  /* fresh values are only stored, copied and tested for equality */
};

typedef struct {
    bool random; /* otherwise systematic */
    systematic_settings systematic;
    uint64_t seed;
    uint64_t most_schedules; /* 0 is no limit */
    double deadline;
    bool (*cancelled)(void *context); /* optional */
    void *context;

    /* Optional: with `random`, makes each execution's strategy. */
    strategy *(*supplied)(void *supplier);
    void *supplier;

    /* Optional. Collects the first outcomes->width results of each execution, and carries the
     * search on past a wrong result. */
    outcome_set *outcomes;
    finding_kind only; /* if set, other findings are passed over */
    bool (*accepts)(const testbed *failed, void *context); /* optional; narrows `only` further */

    /* For a search with no bound; all are optional. */
    unsigned assumes;    /* it then leaves out mirror images too, and stops if it refutes one */
    bool without_graphs; /* for testing them */
    unsigned workers;    /* processes that may share it */
    bool estimates;      /* its size; and it stops at once if that is far beyond the time left */
    void (*show_progress)(const char *line);
} search_plan;

typedef struct {
    uint64_t schedules;
    uint64_t executions; /* of a search over graphs: its complete ones */
    double estimate;     /* of all the schedules that it needs; 0 if none was made */
    unsigned refuted;    /* of what the plan assumes */
    bool mirrored;       /* it left out mirror images */
    bool finished;       /* it tried all that the plan asked for */
    bool hit_bound;      /* some schedule lay beyond the bound */
    unsigned limits;
    finding_kind found;
    char reason[400]; /* for FINDING_UNSUPPORTED */
} search_summary;

static inline bool search_was_exhaustive(const search_summary *searched) {
    return searched->finished && !searched->hit_bound && !searched->limits;
}

bool search_must_stop(const search_plan *plan);

/* What LIMIT_* bits mean, as "; ..." clauses. The caller frees it. */
char *search_limits_text(unsigned limits);
