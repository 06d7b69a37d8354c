#include "refine/explore/explain.h"

#include <stdlib.h>

#include "base/text.h"
#include "explore/sampling.h"
#include "explore/symbols.h"
#include "refine/explore/interleaving.h"
#include "refine/explore/outcome_table.h"
#include "refine/explore/selection.h"
#include "refine/finding.h"

const char *const finding_names[FINDING_KINDS] = {
    [FINDING_NONE] = "nothing",
    [FINDING_WRONG_RESULT] = "wrong result",
    [FINDING_RACE] = "data race",
    [FINDING_USE_AFTER_FREE] = "use after free",
    [FINDING_OUT_OF_BOUNDS] = "access out of bounds",
    [FINDING_BAD_FREE] = "double or invalid free",
    [FINDING_LEAK] = "leak",
    [FINDING_CRASH] = "crash",
    [FINDING_ASSERTION] = "failed assertion",
    [FINDING_INVARIANT] = "broken invariant",
    [FINDING_DEADLOCK] = "deadlock",
    [FINDING_LIVELOCK] = "livelock",
    [FINDING_FALSE_PROGRESS] = "false progress claim",
    [FINDING_UNSUPPORTED] = "unsupported",
};

static const gb_value *nearest_outcome(const outcome_set *allowed, const gb_value *results) {
    const gb_value *nearest = NULL;
    unsigned fewest = UINT32_MAX;
    for (size_t i = 0; i < allowed->count; i++) {
        const gb_value *outcome = &allowed->results[i * allowed->width];
        unsigned differences = 0;
        for (unsigned j = 0; j < allowed->width; j++)
            differences += outcome[j] != results[j];
        if (differences < fewest) {
            fewest = differences;
            nearest = outcome;
        }
    }
    return nearest;
}

static void explain_results(const trial *failed, FILE *details) {
    const object *native = failed->subject->native;
    const program *client = &failed->setup.client;
    char *results = outcome_text(native, client, failed->results);
    fprintf(details, "results: %s\n", results);
    free(results);

    outcome_set allowed = {.width = client->count};
    bool listed = claim_is_linearizable(&failed->subject->claimed) &&
                  reference_outcomes(native, client, &allowed) && allowed.count;
    if (listed && outcome_set_has(&allowed, failed->results)) {
        fprintf(details, "%s gives these results only by reordering calls that do not overlap\n",
                native->reference->name);
    } else if (listed) {
        char *nearest = outcome_text(native, client, nearest_outcome(&allowed, failed->results));
        fprintf(details, "%s cannot give these results; its nearest are: %s\n",
                native->reference->name, nearest);
        free(nearest);
    } else {
        check_report report = {0};
        trial_check(failed, &report);
        fprintf(details, "%s\n",
                report.reason ? report.reason : "the condition does not allow these results");
        check_report_free(&report);
    }
    outcome_set_free(&allowed);
}

/* If nothing orders a free after an access, the access may as well come second. */
static bool races_with_free(const finding *found) {
    return found->kind == FINDING_RACE && trace.count &&
           trace.events[trace.count - 1].kind == EVENT_FREE;
}

static const char *name_of_finding(const finding *found) {
    return finding_names[races_with_free(found) ? FINDING_USE_AFTER_FREE : found->kind];
}

static char *headline(const trial *failed) {
    const explored_object *subject = failed->subject;
    if (failed->found.kind == FINDING_WRONG_RESULT)
        return text_format("not %s", subject->claimed.condition->name);
    if (failed->found.kind == FINDING_FALSE_PROGRESS)
        return text_format("claims to be %s but is not", subject->native->options.progress);
    return text_format("%s", name_of_finding(&failed->found));
}

static void print_report(const trial *failed, const counterexample *witness, const char *client,
                         FILE *details) {
    fprintf(details, "program: %s\n", client);
    if (failed->found.kind == FINDING_WRONG_RESULT) {
        explain_results(failed, details);
    } else {
        char *place = symbols_place_text(failed->found.pc);
        fprintf(details, "%s%s%s: %s\n", name_of_finding(&failed->found), *place ? " at " : "",
                place,
                races_with_free(&failed->found)
                    ? "it frees a block that another thread may still be using"
                    : failed->found.text);
        free(place);
    }
    details_print_config(&failed->config, details);
    if (failed->target.role == ROLE_REF)
        fprintf(details, "lock: %s\n", lock_names[failed->setup.lock]);
    fprintf(details, "\n%s under %s:\n",
            witness->fewest_switches ? "the interleaving with the fewest switches"
                                     : "an interleaving",
            memory_names[failed->setup.memory]);
    print_interleaving(failed, details);
}

finding_kind explain(const explored_object *subject, const counterexample *witness, char **summary,
                     bool *fits, FILE *details) {
    trial current;
    recorded_schedule recorded;
    trial_begin(&current, subject, &witness->setup);
    current.traced = true;
    current.patience = FULL_PATIENCE;
    finding_kind kind = trial_execute(
        &current, replayed_schedule(&recorded, witness->decisions, witness->decision_count));
    *fits = current.run->end == RUN_ENDED && recorded.next == recorded.count;
    if (kind == FINDING_UNSUPPORTED) {
        *summary = text_format("not explored: %s", current.found.text);
    } else if (kind) {
        char *client = program_text(&current.setup.client), *what = headline(&current);
        *summary = text_format("%s under %s: %s", what, memory_names[current.setup.memory], client);
        print_report(&current, witness, client, details);
        free(what);
        free(client);
    }
    trial_end(&current);
    return kind;
}
