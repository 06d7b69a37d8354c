#include "refine/explore/search_plan.h"

#include "base/clock.h"
#include "base/text.h"

#include <string.h>

void keep_execution(const testbed *current, counterexample *witness) {
    witness->setup = current->setup;
    witness->kind = current->found.kind;
    witness->fewest_switches = false;
    witness->decision_count = current->last->decision_count;
    memcpy(witness->decisions, current->last->decisions,
           witness->decision_count * sizeof(decision));
}

bool search_must_stop(const search_plan *plan) {
    return now_seconds() > plan->deadline || (plan->cancelled && plan->cancelled(plan->context));
}

char *search_limits_text(unsigned limits) {
    return text_format(
        "%s%s%s%s%s%s%s",
        limits & LIMIT_ASSUMED_ENDLESS ? "; a wait loop that counts its turns was assumed endless"
                                       : "",
        limits & LIMIT_LONG_LOOP ? "; a long wait loop ran uninterrupted" : "",
        limits & LIMIT_LONG_CALL ? "; a long call was scheduled in one way only" : "",
        limits & LIMIT_OLD_STORES ? "; very old stores were forgotten" : "",
        limits & LIMIT_REPEAT ? "; a thread's repeat ran uninterrupted" : "",
        limits & LIMIT_LONG_INVARIANT ? "; a slow invariant was not checked in long clients" : "",
        limits & LIMIT_UNJUDGED ? "; some results could not be checked" : "");
}
