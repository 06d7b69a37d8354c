#include "refine/explore/suspect.h"

#include <stdio.h>
#include <stdlib.h>

#include "explore/report/symbols.h"
#include "explore/searches/sampling.h"
#include "refine/explore/execute.h"
#include "refine/explore/warnings.h"

unsigned search_patience = QUICK_PATIENCE;

static bool rests_on_patience(finding_kind kind) {
    return kind == FINDING_LIVELOCK || kind == FINDING_FALSE_PROGRESS;
}

static bool happens_again(testbed *current, const counterexample *witness) {
    recorded_schedule recorded;
    current->patience = FULL_PATIENCE;
    bool again =
        testbed_execute(current, replayed_schedule(&recorded, witness->decisions,
                                                   witness->decision_count)) == witness->kind;
    current->patience = search_patience;
    return again;
}

static void give_up(search_summary *summary, const char *reason, const void *pc) {
    char *place = symbols_place_text(pc);
    summary->found = FINDING_UNSUPPORTED;
    snprintf(summary->reason, sizeof summary->reason, "%.300s%s%.60s%s", reason, *place ? " (" : "",
             place, *place ? ")" : "");
    free(place);
}

void give_up_as_not_repeatable(search_summary *summary) {
    give_up(summary,
            "it behaves differently when the same schedule is run again; "
            "does it read a cycle counter or other outside state?",
            NULL);
}

next_move take_finding(testbed *current, const search_plan *plan, search_summary *summary,
                       counterexample *witness) {
    finding_kind kind = current->found.kind;
    if (kind == FINDING_UNSUPPORTED) {
        give_up(summary, current->found.text, current->found.pc);
        return STOP;
    }
    if (!plan->only && warnings_set_aside(current))
        return GO_ON;
    if (plan->only &&
        (kind != plan->only || (plan->accepts && !plan->accepts(current, plan->context))))
        return GO_ON;
    if (!summary->found) {
        static counterexample suspect;
        keep_execution(current, &suspect);
        if (!happens_again(current, &suspect)) {
            if (rests_on_patience(kind) && search_patience < FULL_PATIENCE)
                return START_OVER;
            give_up_as_not_repeatable(summary);
            return STOP;
        }
        *witness = suspect;
        summary->found = kind;
    }
    return plan->outcomes && kind == FINDING_WRONG_RESULT ? GO_ON : STOP;
}
