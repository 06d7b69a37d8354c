#include "sweep/targets.h"

#include <jansson.h>
#include <stdlib.h>

#include "base/text.h"
#include "catalogue/targets.h"
#include "measure/plan.h"
#include "types/workload_mix.h"

static bool append_workloads(const object_type *type, failure *why) {
    for (const workload *const *work = type->workloads; *work; work++)
        failure_set(why, "%s%s %s", why->text, work == type->workloads ? "" : ",", (*work)->name);
    return fail_with(why, "%s, " PACED_NAME " and " STANDARD_NAME, why->text);
}

static bool check_workload_exists(const char *name, const object_list *named, failure *why) {
    suggestion nearest = {.typed = name};
    suggestion_offer(&nearest, PACED_NAME);
    suggestion_offer(&nearest, STANDARD_NAME);
    for (const object_type *type = type_first(); type; type = type->next) {
        if (choice_is_known(type, name))
            return true;
        for (const workload *const *work = type->workloads; work && *work; work++)
            suggestion_offer(&nearest, (*work)->name);
    }
    const char *hint = suggestion_text(&nearest);
    if (!*hint && named && named->count && workload_named(named->items[0]->type, NULL)) {
        const object_type *type = named->items[0]->type;
        failure_set(why, "no workload is named '%s'; the type %s has", name, type->name);
        return append_workloads(type, why);
    }
    return fail_with(why, "no workload is named '%s'%s", name,
                     *hint ? hint : "; `grainbench sweep --list-workloads` shows them");
}

static bool can_measure(const object *target, const sweep_options *options, failure *why) {
    const object_type *type = target->type;
    if (!target->reference || !workload_named(type, NULL))
        return fail_with(why, "the type %s has no %s, so it cannot be measured", type->name,
                         target->reference ? "workload" : "reference");
    plan_request request = sweep_plan_request(options);
    choice_list choices = choices_for(&request, target);
    bool weighted = false, scheduled = false;
    for (size_t i = 0; i < choices.count; i++) {
        weighted |= choices.items[i].work->weighted;
        scheduled |= choices.items[i].work->scheduled;
    }
    free(choices.items);
    if (!choices.count && options->workloads.count) {
        failure_set(why, "the type %s has no such workload, only", type->name);
        return append_workloads(type, why);
    }
    if (options->asked.mix && !weighted)
        return fail_with(why, "--mix is for the workload mix of a GB_OBJECT, a stack or a queue");
    if (options->rates.count && !scheduled)
        return fail_with(why, "--rate is for the workload open-loop of a stack or a queue");
    if (options->asked.mix &&
        !mix_parse_weights(type, options->asked.mix, (uint32_t[MAX_METHODS]){0}, why))
        return fail_with(why, "--mix: %s", why->text);
    return plan_admits(&request, target, why);
}

static bool has_type(const object_list *objects, const object_type *type) {
    for (size_t i = 0; i < objects->count; i++)
        if (objects->items[i]->type == type)
            return true;
    return false;
}

static bool type_is_measurable(const object_list *named, const object_type *type,
                               const sweep_options *options) {
    for (size_t i = 0; i < named->count; i++)
        if (named->items[i]->type == type && can_measure(named->items[i], options, &(failure){""}))
            return true;
    return false;
}

/* Leaving out a target that the user named would answer another question than was asked. */
static bool keep_measurable(const object_list *named, const sweep_options *options,
                            object_list *out, word_list *notes, failure *why) {
    object_list left_out = {0};
    failure types = {""};
    bool refused = false;
    for (size_t i = 0; i < named->count && !refused; i++) {
        const object *target = named->items[i];
        if (can_measure(target, options, why)) {
            object_list_add(out, target);
        } else if (options->target_count) {
            refused = !fail_with(why, "%s: %s", target->name, why->text);
        } else if (!has_type(&left_out, target->type) &&
                   !type_is_measurable(named, target->type, options)) {
            failure_set(&types, "%s%s%s", types.text, left_out.count ? ", " : "",
                        target->type->name);
            object_list_add(&left_out, target);
        }
    }
    if (left_out.count && out->count)
        words_add_format(notes, "skipping the types with no workload to run here: %s", types.text);
    object_list_free(&left_out);
    return !refused &&
           (out->count ||
            fail_with(why, "nothing to measure: no chosen workload runs with these options"));
}

static bool add_peers(object_list *out, word_list *notes, failure *why) {
    object_list peers = {0};
    bool added = targets_load_peers(&peers, why), any = false;
    for (size_t i = 0; added && i < peers.count; i++) {
        const object *peer = peers.items[i], *namesake = object_list_find(out, peer->name);
        if (!has_type(out, peer->type))
            continue;
        any = true;
        if (namesake && namesake != peer)
            added = fail_with(why, "a plug-in has the name of the peer '%s'", peer->name);
        object_list_add(out, peer);
    }
    if (added && !any)
        words_add_format(notes, "--peers: %s",
                         peers.count ? "these types have no peers"
                                     : "none are built; run `make peers`");
    object_list_free(&peers);
    return added;
}

/* Rows are matched by name with meta.json, which can hold only UTF-8. */
static bool check_names_are_text(const object_list *targets, failure *why) {
    for (size_t i = 0; i < targets->count; i++) {
        json_t *name = json_string(targets->items[i]->name);
        if (!name)
            return fail_with(why, "the name '%s' is not UTF-8", targets->items[i]->name);
        json_decref(name);
    }
    return true;
}

bool sweep_choose_targets(const sweep_options *options, object_list *out, word_list *notes,
                          failure *why) {
    object_list named = {0};
    bool chosen =
        targets_resolve(options->targets, options->target_count, options->cflags, &named, why);
    for (size_t i = 0; chosen && i < options->workloads.count; i++)
        chosen = check_workload_exists(options->workloads.items[i],
                                       options->target_count ? &named : NULL, why);
    chosen = chosen && keep_measurable(&named, options, out, notes, why) &&
             (!options->peers || add_peers(out, notes, why)) && check_names_are_text(out, why);
    object_list_free(&named);
    return chosen;
}
