#include "refine/explore/search.h"

#include "explore/execution/execution.h"
#include "explore/searches/sampling.h"
#include "refine/explore/execute.h"
#include "refine/explore/exhaustive.h"

enum { UNIFORM_ONE_IN = 4 };

static strategy *next_random(random_schedule *schedule, const search_plan *plan, uint64_t index,
                             unsigned expected_steps) {
    if (plan->supplied)
        return plan->supplied(plan->supplier);
    rng random = rng_seeded(plan->seed, index);
    return index % UNIFORM_ONE_IN ? priority_schedule(schedule, random, expected_steps)
                                  : uniform_schedule(schedule, random);
}

static next_move run_schedules(testbed *current, const search_plan *plan, search_summary *summary,
                               counterexample *witness) {
    random_schedule random;
    strategy *systematic = plan->random ? NULL : systematic_begin(plan->systematic);
    unsigned expected_steps = 0;
    for (uint64_t executions = 1; !summary->finished; executions++) {
        finding_kind kind = testbed_execute(
            current, systematic ? systematic
                                : next_random(&random, plan, summary->schedules, expected_steps));
        /* An execution cut short only to learn about a wait loop must not show, or what this
         * process happened to know already would change the search. */
        if (current->last->end != EXECUTION_LEARNED_LOOP) {
            summary->schedules++;
            summary->limits |= current->last->limits;
            expected_steps = current->last->decision_count;
        }
        if (plan->outcomes && current->answered && plan->outcomes->count < MOST_OUTCOMES)
            outcome_set_add(plan->outcomes, current->results);
        bool diverged = current->last->end == EXECUTION_DIVERGED;
        next_move move = kind ? take_finding(current, plan, summary, witness) : GO_ON;
        if (move != GO_ON)
            return move;
        if (systematic) {
            summary->finished = !systematic_advance();
            summary->hit_bound = systematic_hit_bound();
            diverged |= systematic_saw_divergence();
        }
        if (diverged) {
            summary->finished = false;
            if (!summary->found)
                give_up_as_not_repeatable(summary);
            break;
        }
        if (plan->most_schedules && summary->schedules == plan->most_schedules) {
            summary->finished |= plan->random;
            break;
        }
        if (executions % EXECUTIONS_BETWEEN_CHECKS == 0 && search_must_stop(plan))
            break;
    }
    return STOP;
}

/* Graphs say nothing of the states between steps, in which an invariant must hold. */
static next_move run_without_bound(testbed *current, const search_plan *plan,
                                   search_summary *summary, counterexample *witness) {
    bool has_invariant = current->target.options.invariant;
    next_move move = GO_ON;
    if (!plan->without_graphs && graphs_can_cover(current))
        move = search_graphs(current, plan, summary, witness);
    if (move != GO_ON &&
        (move == START_OVER || summary->found || !summary->finished || !has_invariant))
        return move;
    bool graphs_are_done = summary->finished;
    /* Only graphs can be rerun to test an assumption. */
    if (!graphs_are_done && (summary->refuted = plan->assumes))
        return STOP;
    search_plan rest = *plan;
    rest.most_schedules += plan->most_schedules ? summary->schedules : 0;
    summary->finished = false;
    summary->estimate = 0;
    execution_ask_for_exactness(!graphs_are_done);
    move = run_schedules(current, &rest, summary, witness);
    execution_ask_for_exactness(false);
    return move;
}

search_summary search_testbed(const explored_object *subject, const testbed_setup *setup,
                              const search_plan *plan, counterexample *witness) {
    for (;;) {
        testbed current;
        search_summary summary = {0};
        testbed_begin(&current, subject, setup);
        current.patience = search_patience;
        const systematic_settings *asked = &plan->systematic;
        bool is_unbounded = !plan->random && asked->bound == UNBOUNDED && !asked->ordinary_only;
        next_move move =
            (is_unbounded ? run_without_bound : run_schedules)(&current, plan, &summary, witness);
        testbed_end(&current);
        if (move != START_OVER)
            return summary;
        search_patience = FULL_PATIENCE;
        execution_forget_loops();
    }
}
