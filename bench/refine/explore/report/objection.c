#include "refine/explore/report/objection.h"

#include <stdlib.h>

#include "base/text.h"

#include "refine/explore/outcome_table.h"
#include "refine/explore/report/names.h"
#include "refine/explore/testbed_judge.h"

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

/* Whether the execution is allowed as far as its return number `place`, had that given `result`. */
static bool is_allowed_until(const testbed *failed, unsigned place, gb_value result) {
    static execution_result ran;
    testbed earlier = *failed;
    ran = *failed->last;
    earlier.last = &ran;
    unsigned last = ran.return_order[place];
    for (unsigned i = 0; i < failed->setup.client.count; i++) {
        uint64_t call_bit = (uint64_t)1 << i;
        if (ran.calls[i].start > ran.calls[last].end)
            ran.begun &= ~call_bit;
        if (ran.calls[i].end > ran.calls[last].end) {
            ran.returned &= ~call_bit;
            earlier.results[i] = SEQUENTIAL_BLOCKED;
        }
    }
    earlier.results[last] = result;
    return testbed_check(&earlier, NULL) != VERDICT_VIOLATED;
}

/* The return from which the execution stays wrong. Some conditions judge only what later calls
 * complete.
 */
static unsigned place_of_wrong_return(const testbed *failed) {
    unsigned place = failed->last->return_count - 1;
    while (place && !is_allowed_until(failed, place - 1,
                                      failed->results[failed->last->return_order[place - 1]]))
        place--;
    return place;
}

static void offer_result(const testbed *failed, unsigned place, const outcome_set *allowed,
                         objection *raised) {
    const program *client = &failed->setup.client;
    unsigned blamed = failed->last->return_order[place];
    outcome_set tried = {.width = 1};
    if (client->type->methods[client->calls[blamed].made.method].result == RESULT_NOTHING &&
        object_method_may_block(failed->subject->native, client->calls[blamed].made.method))
        snprintf(raised->clause, sizeof raised->clause, " where the reference would still wait");
    for (size_t i = 0; i < allowed->count; i++) {
        gb_value result = allowed->results[i * allowed->width + blamed];
        if (result == SEQUENTIAL_BLOCKED || outcome_set_has(&tried, &result))
            continue;
        outcome_set_add(&tried, &result);
        if (is_allowed_until(failed, place, result)) {
            snprintf(raised->clause, sizeof raised->clause, " where the reference would return %s",
                     returned_text(client->type, client->calls[blamed].made.method, result).text);
            break;
        }
    }
    outcome_set_free(&tried);
}

/* Returns a bit for each call that the checker holds against it, among those that began. */
static uint64_t add_reason(const testbed *failed, word_list *facts) {
    check_report report = {0};
    testbed_check(failed, &report);
    const char *reason =
        report.reason ? report.reason : "the condition does not allow these results";
    for (int length; *reason; reason += length + (reason[length] != '\0'))
        words_add_format(facts, "%.*s", length = (int)strcspn(reason, "\n"), reason);
    uint64_t accused = 0;
    for (size_t i = 0; i < report.witness_count; i++)
        accused |= report.witness[i] < MAX_PROGRAM_CALLS ? (uint64_t)1 << report.witness[i] : 0;
    check_report_free(&report);
    return accused;
}

/* A later call may only bring a fault to light. So if the checker holds just one call of the
 * claimed methods against the execution, that one is blamed. */
static unsigned place_to_blame(const testbed *failed, uint64_t accused) {
    const program *client = &failed->setup.client;
    unsigned count = 0, found = 0;
    for (unsigned place = 0; failed->last->return_count == client->count && place < client->count;
         place++) {
        unsigned index = failed->last->return_order[place];
        if (accused >> index & 1 &&
            failed->subject->claimed.methods >> client->calls[index].made.method & 1) {
            found = place;
            count++;
        }
    }
    return count == 1 ? found : place_of_wrong_return(failed);
}

/* Its results are too many to list. */
static objection object_to_long_execution(const testbed *failed, word_list *facts) {
    if (!failed->found.wrong_return) {
        add_reason(failed, facts);
        return (objection){0, " that the condition does not allow"};
    }
    words_add_format(facts, "results: of %s calls, number %s to return is the first that is wrong",
                     name_of_count(program_length(&failed->setup.client)).text,
                     name_of_count(failed->found.wrong_return).text);
    return (objection){failed->found.wrong_return, " where the reference would not"};
}

objection object_to_results(const testbed *failed, word_list *facts) {
    if (failed->is_long)
        return object_to_long_execution(failed, facts);
    const object *native = failed->subject->native;
    const program *client = &failed->setup.client;
    char *results = outcome_text(native, client, failed->results);
    words_add_format(facts, "results: %s", results);
    free(results);

    outcome_set allowed = {.width = client->count};
    uint64_t accused = 0;
    bool listed = claim_is_linearizable(&failed->subject->claimed) &&
                  reference_outcomes(native, client, &allowed) && allowed.count;
    if (listed && outcome_set_has(&allowed, failed->results)) {
        words_add_format(facts,
                         "%s gives these results only by reordering calls that do not overlap",
                         native->reference->name);
    } else if (listed) {
        char *nearest = outcome_text(native, client, nearest_outcome(&allowed, failed->results));
        words_add_format(facts, "%s cannot give these results; its nearest are: %s",
                         native->reference->name, nearest);
        free(nearest);
    } else {
        accused = add_reason(failed, facts);
    }

    objection raised = {0};
    snprintf(raised.clause, sizeof raised.clause, ", against the condition '%s'",
             failed->subject->claimed.condition->name);
    if (failed->last->return_count) {
        unsigned place = place_to_blame(failed, accused);
        raised.wrong_return = place + 1;
        if (listed)
            offer_result(failed, place, &allowed, &raised);
    }
    outcome_set_free(&allowed);
    return raised;
}
