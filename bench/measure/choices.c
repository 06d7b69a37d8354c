#include "measure/choices.h"

#include "base/memory.h"
#include "base/text.h"

static const unsigned RATE_LADDER[] = {100000, 300000, 1000000, 3000000, 10000000};

static bool is_named(const plan_request *request, const char *name) {
    return words_find(request->workloads, name) < request->workloads->count;
}

bool choice_is_known(const object_type *type, const char *name) {
    return workload_named(type, name) || text_equal(name, PACED_NAME) ||
           text_equal(name, STANDARD_NAME) || text_equal(name, "all");
}

bool workload_is_standard(const object_type *type, const workload *work, const workload *usual) {
    for (const workload *const *other = type->workloads; *other; other++)
        if ((*other)->standard)
            return work->standard;
    return work == usual;
}

bool choice_settings(const plan_request *request, workload_choice choice, const object *target,
                     unsigned threads, workload_settings *out, failure *why) {
    *out = workload_choose_settings(target->type, choice.work, threads, &request->options);
    out->paced = choice.paced;
    out->rate = choice.rate;
    return workload_fit(choice.work, target, out, why);
}

/* Grows with the most threads, of those asked for, on which it can run. 0 if there are none, and 1
 * if it would only end the object's useful life. */
static unsigned merit(const plan_request *request, const workload *work, const object *target) {
    workload_settings settings;
    for (size_t i = request->thread_count; i-- > 0;)
        if (choice_settings(request, (workload_choice){.work = work}, target, request->threads[i],
                            &settings, &(failure){""}))
            return settings.mix.ending ? 1 : 1 + request->threads[i];
    return 0;
}

/* The type's first workload, unless another suits the object better. */
static const workload *usual_workload(const plan_request *request, const object *target) {
    const workload *const *work = target->type->workloads, *best = *work;
    if (!target->callers.count && !target->type->user_defined)
        return best;
    for (unsigned most = merit(request, best, target); *++work;) {
        unsigned found = (*work)->timed || (*work)->finite ? 0 : merit(request, *work, target);
        if (found > most) {
            most = found;
            best = *work;
        }
    }
    return best;
}

/* Named by itself, a scheduled workload climbs a ladder of rates. In a set, it runs at one. */
static void add_rates(choice_list *list, const plan_request *request, const workload *work) {
    if (request->rate_count)
        for (size_t i = 0; i < request->rate_count; i++)
            APPEND(list, items, (workload_choice){work, false, request->rates[i]});
    else if (is_named(request, work->name))
        for (size_t i = 0; i < COUNT_OF(RATE_LADDER); i++)
            APPEND(list, items, (workload_choice){work, false, RATE_LADDER[i]});
    else
        APPEND(list, items, (workload_choice){work, false, request->options.rate});
}

/* With no names, --mix and --rate choose the workload that obeys them. */
static bool is_default(const plan_request *request, const object *target, const workload *work,
                       const workload *usual) {
    bool is_usual = work == usual || work == target->type->workloads[0];
    if (!request->options.mix && !request->rate_count)
        return is_usual;
    return (request->options.mix && work->weighted && (is_usual || !usual->weighted)) ||
           (request->rate_count && work->scheduled);
}

choice_list choices_for(const plan_request *request, const object *target) {
    choice_list list = {0};
    const workload *usual = usual_workload(request, target);
    bool all = is_named(request, "all"), standard = is_named(request, STANDARD_NAME);
    if (all || standard || is_named(request, PACED_NAME))
        APPEND(&list, items, (workload_choice){.work = usual, .paced = true});
    for (const workload *const *work = target->type->workloads; *work; work++) {
        bool chosen = request->workloads->count
                          ? all || is_named(request, (*work)->name) ||
                                (standard && workload_is_standard(target->type, *work, usual))
                          : is_default(request, target, *work, usual);
        if (chosen && (*work)->scheduled)
            add_rates(&list, request, *work);
        else if (chosen)
            APPEND(&list, items, (workload_choice){.work = *work});
    }
    return list;
}
