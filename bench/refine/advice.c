/* Who may call is a fact of an object's design, so a weaker condition is preferred to a new
 * restriction on callers. A brief search proves little, so two things keep the advice honest: the
 * client that failed must pass too, and a restriction that merely rules that client out is offered
 * only if the same brief search does fail without it. */
#include "refine/advice.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "explore/runtime/notes.h"
#include "refine/callers.h"
#include "refine/methods.h"
#include "types/restrictions.h"

enum { MOST_SINGLED_OUT = 4, MOST_RULES = MOST_SINGLED_OUT + 3 };
static const double SECONDS_IN_ALL = 12, SEARCH_SECONDS = 1, CLIENT_SECONDS = 0.4,
                    SEQUENTIAL_SECONDS = 0.05;

/* Strongest first. Each is tried if it means anything for the type. */
static const char *const weaker_conditions[] = {"may-fail",     "monotonic",    "per-key",
                                                "per-producer", "quantitative", "quiescent"};

typedef struct {
    const refine_job *job;
    const violation_facts *original;
    double deadline;

    /* The declaration being tried, and what its last search found. */
    object declared;
    claim claimed;
    violation_facts latest;
} adviser;

static verdict search(adviser *self, mode_kind kind, const program *client, double seconds) {
    const refine_mode *mode = refine_mode_for(kind, &self->declared);
    if (!mode || now_seconds() > self->deadline)
        return VERDICT_INCONCLUSIVE;
    refine_job job = *self->job;
    job.mode = kind;
    job.target = &self->declared;
    job.claimed = self->claimed;
    job.client = client;
    job.seconds = seconds;
    job.all_clients = 0;
    job.show_progress = NULL;
    job.verdict_only = true;
    /* A newly tolerated race that matters on some hardware shows as a warning. */
    job.strict |= self->declared.tolerated_methods != self->job->target->tolerated_methods;
    refine_result result = {0};
    notes_begin();
    mode->run(&job, &result);
    self->latest = result.facts;
    verdict found = result.found;
    refine_result_free(&result);
    return found;
}

static verdict search_concurrently(adviser *self, const program *client, double seconds) {
    verdict found = search(self, MODE_EXPLORE, client, seconds);
    return found == VERDICT_INCONCLUSIVE ? search(self, MODE_STRESS, client, seconds) : found;
}

static verdict search_generated(adviser *self) {
    verdict found = search(self, MODE_SEQUENTIAL, NULL, SEQUENTIAL_SECONDS);
    return found == VERDICT_VIOLATED ? found : search_concurrently(self, NULL, SEARCH_SECONDS);
}

static bool nothing_is_found(adviser *self) {
    const program *client = &self->original->client;
    self->latest = (violation_facts){0};
    if (self->original->has_client && program_is_allowed(client, &self->declared) &&
        search_concurrently(self, client, CLIENT_SECONDS) != VERDICT_HOLDS)
        return false;
    return search_generated(self) == VERDICT_HOLDS;
}

/* Tolerates the races that stand in the way, one method at a time. */
static bool holds_with_races_tolerated(adviser *self) {
    while (!nothing_is_found(self)) {
        if (!(self->latest.racing_readers & ~self->declared.tolerated_methods))
            return false;
        self->declared.tolerated_methods |= self->latest.racing_readers;
    }
    return true;
}

static bool holds_under(adviser *self, const char *methods, const char *name) {
    char *text = text_format("%s%s%s", methods, *methods ? "=" : "", name);
    bool is_new = claim_parse(text, self->declared.type, &self->claimed, &(failure){""}) &&
                  (self->claimed.condition != self->job->claimed.condition ||
                   self->claimed.methods != self->job->claimed.methods);
    free(text);
    return is_new && holds_with_races_tolerated(self);
}

/* The target's methods for which the condition can be claimed on its own. */
static unsigned methods_open_to(const object *target, const char *name) {
    unsigned methods = 0;
    for (unsigned i = 0; i < type_method_count(target->type); i++) {
        char *text = text_format("%s=%s", target->type->methods[i].name, name);
        if (object_has_method(target, i) &&
            claim_parse(text, target->type, &(claim){0}, &(failure){""}))
            methods |= 1U << i;
        free(text);
    }
    return methods;
}

/* It is stronger to let just one method fail; most often that is the one that takes. */
static bool holds_if_calls_may_fail(adviser *self, const char *name) {
    const object_type *type = self->declared.type;
    unsigned methods = methods_open_to(&self->declared, name);
    for (unsigned i = type_method_count(type);
         __builtin_popcount(methods) <= MOST_SINGLED_OUT && i--;)
        if (methods >> i & 1 && methods != 1U << i &&
            holds_under(self, type->methods[i].name, name))
            return true;
    char *all = type_methods_text(type, methods, ",");
    bool holds = methods && holds_under(self, all, name);
    free(all);
    return holds;
}

static bool some_condition_holds(adviser *self, const caller_rule *rule) {
    self->declared.callers = *rule;
    self->declared.tolerated_methods = self->job->target->tolerated_methods;
    self->claimed = self->job->claimed;
    if (holds_with_races_tolerated(self))
        return true;
    if (!self->latest.is_wrong_result)
        return false;
    if (holds_if_calls_may_fail(self, weaker_conditions[0]))
        return true;
    for (size_t i = 1; i < COUNT_OF(weaker_conditions); i++)
        if (holds_under(self, "", weaker_conditions[i]))
            return true;
    return false;
}

typedef struct {
    caller_rule items[MOST_RULES];
    unsigned count;
} rule_list;

/* Adds `methods` to the target's own rule, as one group or as a group each. */
static void offer_rule(const object *target, unsigned methods, bool apart, rule_list *rules) {
    object restricted = *target;
    caller_rule *rule = &restricted.callers;
    for (unsigned rest = methods; rest; rest &= apart ? rest - 1 : 0)
        rule->groups[rule->count++] = apart ? rest & -rest : rest;
    if (methods && target_most_threads(&restricted, 2) == 2)
        rules->items[rules->count++] = *rule;
}

/* One caller for one method, then for each that changes the object, then for all of those. */
static rule_list restrictions_for(const object *target) {
    rule_list rules = {0};
    unsigned changing = 0;
    for (unsigned i = 0; !target->type->allows && i < MAX_METHODS; i++)
        if (object_has_method(target, i) && object_caller_group(target, i) < 0 &&
            target->type->methods[i].effect != EFFECT_READS)
            changing |= 1U << i;
    int count = __builtin_popcount(changing);
    for (unsigned i = MAX_METHODS; count <= MOST_SINGLED_OUT && i--;)
        offer_rule(target, changing & 1U << i, false, &rules);
    if (count > 1) {
        offer_rule(target, changing, true, &rules);
        offer_rule(target, changing, false, &rules);
    }
    return rules;
}

/* Takes `value`. */
static void add_field(char **text, const char *field, char *value) {
    text_append(text, ".%s = \"%s\",\n", field, value);
    free(value);
}

/* In the header's order, which C++ needs. NULL if it is the declaration that failed. */
static char *declaration_text(const adviser *self) {
    const object *declared = &self->declared, *original = self->job->target;
    char *text = NULL;
    if (self->claimed.condition != self->job->claimed.condition ||
        self->claimed.methods != self->job->claimed.methods)
        add_field(&text, "condition", claim_text(&self->claimed, declared->type));
    if (declared->callers.count != original->callers.count)
        add_field(&text, "single_caller", caller_rule_text(declared->type, &declared->callers));
    if (declared->tolerated_methods != original->tolerated_methods)
        add_field(&text, "tolerate_races",
                  type_methods_text(declared->type, declared->tolerated_methods, ","));
    return text;
}

static bool brief_search_fails_as_declared(adviser *self) {
    self->declared = *self->job->target;
    self->claimed = self->job->claimed;
    return search_generated(self) == VERDICT_VIOLATED;
}

char *advise(const refine_job *job, const violation_facts *facts) {
    const object *target = job->target;
    if (!target->reference || target->type->replicated ||
        (job->mode == MODE_SEQUENTIAL && !facts->is_wrong_result))
        return NULL;
    adviser self = {.job = job,
                    .original = facts,
                    .deadline = now_seconds() + SECONDS_IN_ALL,
                    .declared = *target};
    /* If even the declaration that failed now holds, the text is NULL. */
    if (some_condition_holds(&self, &target->callers))
        return declaration_text(&self);
    rule_list rules = restrictions_for(target);
    if (!rules.count || !brief_search_fails_as_declared(&self))
        return NULL;
    for (unsigned i = 0; i < rules.count; i++)
        if (some_condition_holds(&self, &rules.items[i]))
            return declaration_text(&self);
    return NULL;
}
