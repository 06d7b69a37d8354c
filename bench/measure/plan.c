#include "measure/plan.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "types/reference.h"
#include "types/restrictions.h"
#include "types/workload_locks.h"

typedef struct {
    workload_choice choice;
    workload_settings settings;
    const object *first;
    const sequential *reference; /* with the objects' bound */
    object_list members;
    size_t curve;
} group;

typedef struct {
    const plan_request *request;
    group *groups;
    size_t count, capacity, curves;
    word_list notes;
} draft;

static bool same_curve(const group *left, const group *right) {
    return left->reference == right->reference && left->choice.work == right->choice.work &&
           left->choice.paced == right->choice.paced && left->choice.rate == right->choice.rate &&
           memcmp(left->settings.limits.group, right->settings.limits.group,
                  sizeof left->settings.limits.group) == 0;
}

static void join_group(draft *made, group wanted) {
    wanted.curve = made->curves;
    for (group *known = made->groups; known < made->groups + made->count; known++) {
        if (!same_curve(known, &wanted))
            continue;
        wanted.curve = known->curve;
        if (known->settings.config.threads == wanted.settings.config.threads) {
            object_list_add(&known->members, wanted.first);
            return;
        }
    }
    made->curves += wanted.curve == made->curves;
    object_list_add(&wanted.members, wanted.first);
    APPEND(made, groups, wanted);
}

/* Frees `note`. */
static void add_note(draft *made, char *note) {
    if (words_find(&made->notes, note) == made->notes.count)
        words_add(&made->notes, note);
    free(note);
}

static void note_mix(draft *made, const object *target, const workload_settings *settings) {
    const method_mix *mix = &settings->mix;
    char *ending = type_methods_text(target->type, mix->ending, " or ");
    if (mix->ending)
        add_note(
            made,
            text_format(
                "%s: after %s its calls are refused, so the workload lasting-mix leaves that out",
                target->name, ending));
    else if (mix->adding && !mix->taking)
        add_note(made,
                 text_format("%s: nothing in the mix is known to take back what it adds, so %s",
                             target->name,
                             settings->finite
                                 ? "a round has no warm-up, and ends early if its capacity runs out"
                                 : "it may be given more values than its capacity"));
    free(ending);
}

/* A workload for a fixed number of threads runs once, whichever larger counts were asked for. */
static bool add_choice(draft *made, const object *target, workload_choice choice, failure *why) {
    const plan_request *request = made->request;
    const char *label = workload_label(choice.work, choice.paced);
    unsigned most = choice.work->most_threads;
    failure skipped = {""}, reason = {""}, cause;
    bool added = false;
    for (size_t i = 0; i < request->thread_count; i++) {
        unsigned threads = most && request->threads[i] > most ? most : request->threads[i];
        group wanted = {.choice = choice, .first = target};
        if (choice_settings(request, choice, target, threads, &wanted.settings, &cause)) {
            wanted.reference = object_reference(target, &wanted.settings.config);
            join_group(made, wanted);
            note_mix(made, target, &wanted.settings);
            added = true;
            continue;
        }
        failure_set(why, "the workload %s cannot run on %u thread%s: %s", label, threads,
                    threads == 1 ? "" : "s", cause.text);
        if (threads < choice.work->fewest_threads)
            continue;
        bool is_new = !text_equal(reason.text, cause.text);
        if (is_new && *reason.text)
            failure_set(&skipped, "%s (%s) and -t ", skipped.text, reason.text);
        failure_set(&skipped, "%s%s%u", skipped.text, is_new ? "" : ",", threads);
        reason = cause;
    }
    if (*reason.text && !added)
        failure_set(why, "the workload %s cannot run at -t %s (%s)", label, skipped.text,
                    reason.text);
    if (*reason.text)
        add_note(made, text_format("%s: skipping %s at -t %s (%s)", target->name, label,
                                   skipped.text, reason.text));
    return added;
}

static bool add_target(draft *made, const object *target, failure *why) {
    choice_list choices = choices_for(made->request, target);
    bool added = false;
    failure_set(why, "the type %s has no such workload", target->type->name);
    for (size_t i = 0; i < choices.count; i++)
        added |= add_choice(made, target, choices.items[i], why);
    free(choices.items);
    return added;
}

static void free_groups(draft *made) {
    for (size_t i = 0; i < made->count; i++)
        object_list_free(&made->groups[i].members);
    free(made->groups);
}

bool plan_admits(const plan_request *request, const object *target, failure *why) {
    draft made = {.request = request};
    bool added = add_target(&made, target, why);
    free_groups(&made);
    words_free(&made.notes);
    return added;
}

static void add_cell(plan *out, plan_cell cell, const object *target) {
    cell.task.target = target;
    APPEND(out, cells, cell);
}

static void add_locks(plan *out, plan_cell cell, const sequential *structure, unsigned locks) {
    for (lock_kind lock = 0; lock < MEASURED_LOCK_COUNT; lock++) {
        if (locks >> lock & 1 && workload_suits_lock(cell.task.work, structure, lock)) {
            cell.locked = allocate(1, sizeof *cell.locked);
            *cell.locked = reference_under_lock(structure, lock);
            add_cell(out, cell, cell.locked);
        }
    }
}

/* Under a single_caller the threads make other calls, so those rows stand apart from the rest. */
static const char *name_reference(plan *out, const group *named) {
    const object *first = named->first;
    char *rule = caller_rule_text(first->type, &first->callers);
    for (char *mark; (mark = strpbrk(rule, ",;"));) /* so that runs.csv needs no quotes */
        *mark = *mark == ',' ? '+' : '/';
    for (char *blank; (blank = strchr(rule, ' '));)
        memmove(blank, blank + 1, strlen(blank));
    if (workload_has_own_callers(first) && !first->type->user_defined)
        words_add_format(&out->references, "%s (single %s)", named->reference->name, rule);
    else
        words_add(&out->references, named->reference->name);
    free(rule);
    return out->references.items[out->references.count - 1];
}

static void add_group(plan *out, const group *added, unsigned locks) {
    const object_type *type = added->first->type;
    plan_cell cell = {.task = {NULL, added->choice.work, added->settings},
                      .reference = name_reference(out, added),
                      .type = type,
                      .group = out->groups++,
                      .curve = added->curve};
    for (size_t i = 0; i < added->members.count; i++)
        if (added->members.items[i]->role != ROLE_REF)
            add_cell(out, cell, added->members.items[i]);
    add_locks(out, cell, added->reference, locks);
    const sequential *baseline = NULL;
    for (size_t i = 0; !baseline && i < added->members.count; i++)
        baseline = object_baseline(added->members.items[i]);
    if (baseline && baseline != added->reference)
        add_locks(out, cell, baseline, locks);
}

plan plan_make(const plan_request *request, const object_list *targets) {
    draft made = {.request = request};
    for (size_t i = 0; i < targets->count; i++)
        add_target(&made, targets->items[i], &(failure){""});
    plan out = {.curves = made.curves, .notes = made.notes};
    for (size_t i = 0; i < made.count; i++)
        add_group(&out, &made.groups[i], request->locks);
    free_groups(&made);
    return out;
}

void plan_keep_shard(plan *whole, unsigned index, unsigned count) {
    size_t kept = 0;
    for (size_t i = 0; i < whole->count; i++) {
        plan_cell cell = whole->cells[i];
        if ((whole->curves >= count ? cell.curve : cell.group) % count == index - 1)
            whole->cells[kept++] = cell;
        else
            free(cell.locked);
    }
    whole->count = kept;
}

void plan_free(plan *cells) {
    for (size_t i = 0; i < cells->count; i++)
        free(cells->cells[i].locked);
    free(cells->cells);
    words_free(&cells->references);
    words_free(&cells->notes);
    *cells = (plan){0};
}

void plan_label_row(const plan_cell *cell, unsigned round, run_row *row) {
    const object *target = cell->task.target;
    row->impl = target->name;
    row->role = role_names[target->role == ROLE_FAULTY ? ROLE_IMPL : target->role];
    row->lock = target->role == ROLE_REF ? lock_name(target->lock) : "";
    row->type = cell->type->name;
    row->workload = workload_label(cell->task.work, cell->task.settings.paced);
    row->offered_per_sec = cell->task.settings.rate ? (double)cell->task.settings.rate : NAN;
    row->threads = cell->task.settings.config.threads;
    row->round = round;
    row->reference = cell->reference;
    row->condition = target->options.condition;
}
