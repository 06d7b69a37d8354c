#include "refine/explore/search.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/text.h"
#include "explore/sampling.h"
#include "explore/symbols.h"

enum { RUNS_BETWEEN_CHECKS = 16, UNIFORM_ONE_IN = 4 };

/* Raised for good once a loop that looked endless turns out to end. */
static unsigned patience = QUICK_PATIENCE;

static void keep_run(const trial *current, counterexample *witness) {
    witness->setup = current->setup;
    witness->kind = current->found.kind;
    witness->fewest_switches = false;
    witness->decision_count = current->run->decision_count;
    memcpy(witness->decisions, current->run->decisions, witness->decision_count * sizeof(decision));
}

static bool rests_on_patience(finding_kind kind) {
    return kind == FINDING_LIVELOCK || kind == FINDING_FALSE_PROGRESS;
}

static bool happens_again(trial *current, const counterexample *witness) {
    recorded_schedule recorded;
    current->patience = FULL_PATIENCE;
    bool again =
        trial_execute(current, replayed_schedule(&recorded, witness->decisions,
                                                 witness->decision_count)) == witness->kind;
    current->patience = patience;
    return again;
}

static void give_up(search_summary *summary, const char *reason, const void *pc) {
    char *place = symbols_place_text(pc);
    summary->found = FINDING_UNSUPPORTED;
    snprintf(summary->reason, sizeof summary->reason, "%.300s%s%.60s%s", reason, *place ? " (" : "",
             place, *place ? ")" : "");
    free(place);
}

static const char not_repeatable[] = "it behaves differently when the same schedule is run again; "
                                     "does it read a cycle counter or other outside state?";

typedef enum { GO_ON, STOP, START_OVER } next_move;

static next_move take_finding(trial *current, const search_plan *plan, search_summary *summary,
                              counterexample *witness) {
    finding_kind kind = current->found.kind;
    if (kind == FINDING_UNSUPPORTED) {
        give_up(summary, current->found.text, current->found.pc);
        return STOP;
    }
    if (plan->only &&
        (kind != plan->only || (plan->accepts && !plan->accepts(current, plan->context))))
        return GO_ON;
    if (!summary->found) {
        static counterexample suspect;
        keep_run(current, &suspect);
        double started = now_seconds();
        if (!happens_again(current, &suspect)) {
            if (rests_on_patience(kind) && patience < FULL_PATIENCE)
                return START_OVER;
            give_up(summary, not_repeatable, NULL);
            return STOP;
        }
        *witness = suspect;
        witness->seconds = now_seconds() - started;
        summary->found = kind;
    }
    return plan->outcomes && kind == FINDING_WRONG_RESULT ? GO_ON : STOP;
}

static strategy *next_random(random_schedule *schedule, const search_plan *plan, uint64_t index,
                             unsigned expected_steps) {
    rng random = rng_seeded(plan->seed, index);
    return index % UNIFORM_ONE_IN ? priority_schedule(schedule, random, expected_steps)
                                  : uniform_schedule(schedule, random);
}

static next_move run_schedules(trial *current, const search_plan *plan, search_summary *summary,
                               counterexample *witness) {
    random_schedule random;
    strategy *systematic = plan->random ? NULL : systematic_begin(plan->systematic);
    unsigned expected_steps = 0;
    for (uint64_t runs = 1; !summary->finished; runs++) {
        finding_kind kind = trial_execute(
            current, systematic ? systematic
                                : next_random(&random, plan, summary->schedules, expected_steps));
        /* A run cut short only to learn about a wait loop must not show, or what this process
         * happened to know already would change the search. */
        if (current->run->end != RUN_LEARNED_LOOP) {
            summary->schedules++;
            summary->limits |= current->run->limits;
            expected_steps = current->run->decision_count;
        }
        if (plan->outcomes && current->answered && plan->outcomes->count < MOST_OUTCOMES)
            outcome_set_add(plan->outcomes, current->results);
        bool diverged = current->run->end == RUN_DIVERGED;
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
                give_up(summary, not_repeatable, NULL);
            break;
        }
        if (plan->most_schedules && summary->schedules == plan->most_schedules) {
            summary->finished |= plan->random;
            break;
        }
        if (runs % RUNS_BETWEEN_CHECKS == 0 &&
            (now_seconds() > plan->deadline || (plan->cancelled && plan->cancelled(plan->context))))
            break;
    }
    return STOP;
}

search_summary search_trial(const explored_object *subject, const trial_setup *setup,
                            const search_plan *plan, counterexample *witness) {
    for (;;) {
        trial current;
        search_summary summary = {0};
        trial_begin(&current, subject, setup);
        current.patience = patience;
        next_move move = run_schedules(&current, plan, &summary, witness);
        trial_end(&current);
        if (move != START_OVER)
            return summary;
        patience = FULL_PATIENCE;
        execution_forget_loops();
    }
}

char *search_limits_text(unsigned limits) {
    return text_format(
        "%s%s%s%s%s",
        limits & LIMIT_ASSUMED_ENDLESS ? "; a wait loop that counts its turns was assumed endless"
                                       : "",
        limits & LIMIT_LONG_LOOP ? "; a long wait loop ran uninterrupted" : "",
        limits & LIMIT_LONG_CALL ? "; a long call was scheduled in one way only" : "",
        limits & LIMIT_OLD_STORES ? "; very old stores were forgotten" : "",
        limits & LIMIT_WIDE_CHOICE ? "; a wide gb_choose was sampled" : "");
}
