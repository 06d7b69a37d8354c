/* Each thread draws its methods by weight. Nothing is known of what they mean, so no conservation
 * is checked; what was learnt of them only keeps the object within its capacity. If nothing is
 * known to take back what the mix adds, the window ends when that capacity is used up. */
#include "types/workload_mix.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "types/workload_mix_cast.h"
#include "types/workload_notices.h"

enum { HEAVIEST_WEIGHT = 1000000, ROOM_TO_FILL = 1 << 18 };
enum { VALUES_USED }; /* in scratch */

static char *trimmed(char *text) {
    text += strspn(text, " \t");
    for (char *end = strchr(text, '\0'); end > text && strchr(" \t", end[-1]);)
        *--end = '\0';
    return text;
}

static bool parse_weight(const object_type *type, char *entry, unsigned *named,
                         uint32_t weights[MAX_METHODS], failure *why) {
    const char *name = trimmed(strsep(&entry, "="));
    uint64_t weight = 0;
    unsigned bit = 0;
    if (!entry || !text_to_integer(trimmed(entry), &weight) || weight > HEAVIEST_WEIGHT)
        return fail_with(why, "'%s' needs a whole weight from 0 to %d, as in %s=50", name,
                         HEAVIEST_WEIGHT, type->methods[0].name);
    if (!type_parse_methods(type, name, strlen(name), &bit, why))
        return false;
    if (*named & bit)
        return fail_with(why, "%s is named twice", name);
    *named |= bit;
    weights[__builtin_ctz(bit)] = (uint32_t)weight;
    return true;
}

bool mix_parse_weights(const object_type *type, const char *text, uint32_t weights[MAX_METHODS],
                       failure *why) {
    char *copy = text_format("%s", text), *rest = copy;
    unsigned named = 0;
    bool valid = true, any = false;
    memset(weights, 0, MAX_METHODS * sizeof *weights);
    while (valid && rest)
        valid = parse_weight(type, strsep(&rest, ","), &named, weights, why);
    free(copy);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        any |= weights[i] > 0;
    return valid && (any || fail_with(why, "every weight is 0"));
}

/* A keyed add that replaces the key's value cannot outgrow the range of keys. */
static void find_adds_and_takes(method_mix *mix, const object_type *type) {
    bool keyed_adds = false;
    for (unsigned i = 0; i < type_method_count(type); i++) {
        const method *described = &type->methods[i];
        bool keyed = method_argument(described, ARGUMENT_KEY) >= 0;
        if (mix->weights[i] && described->effect == EFFECT_ADDS &&
            (!keyed || described->piles_up)) {
            mix->adding |= 1U << i;
            keyed_adds |= keyed;
        }
        if (mix->weights[i] && described->effect == EFFECT_TAKES && !keyed)
            mix->taking |= 1U << i;
    }
    mix->taking = keyed_adds ? 0 : mix->taking;
}

static bool fit(workload_settings *settings, const object *target, failure *why) {
    method_mix *mix = &settings->mix;
    bool even = true;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        even &= !mix->weights[i];
    for (unsigned i = 0; i < type_method_count(target->type); i++)
        mix->weights[i] += even;
    if (!settings->limits.bound)
        find_adds_and_takes(mix, target->type);
    settings->initial = 0;
    if (!keys_lay_out(settings, target, why) || !mix_cast(settings, target, why))
        return false;
    if (mix->adding && !mix->taking) {
        /* Credit leaves a quarter of the room unused, which is enough for a value on every key. */
        settings->config.capacity = 4 * settings->config.capacity + ROOM_TO_FILL;
        settings->finite = !settings->may_strand;
    }
    return true;
}

/* Follows the notices, in one block. */
static method_lottery *lottery_of(void *shared, const workload_settings *settings,
                                  unsigned thread) {
    return (method_lottery *)((notice *)shared + settings->config.threads) + thread;
}

static void *prepare(const workload_settings *settings) {
    unsigned threads = settings->config.threads;
    void *shared = sequential_allocate(threads * (sizeof(notice) + sizeof(method_lottery)));
    for (unsigned i = 0; i < threads; i++)
        *lottery_of(shared, settings, i) = mix_lottery(settings, mix_methods_of(settings, i));
    return shared;
}

/* A call that ends the object's life is no useful work either. */
static void run(workload_thread *thread, unsigned calls) {
    const workload_settings *settings = thread->trial.settings;
    const object *target = thread->trial.target;
    const method_lottery *lottery = lottery_of(thread->trial.shared, settings, thread->thread);
    unsigned taking = settings->mix.taking,
             adding = taking || settings->finite ? settings->mix.adding : 0;
    atomic_bool *filled = &((notice *)thread->trial.shared)->stopped;
    for (; calls > 0; calls--) {
        unsigned index = mix_draw_method(lottery, (uint32_t)rng_next(&thread->random));
        if (adding >> index & 1 && !credit_allows_add(thread)) {
            if (settings->finite)
                atomic_store(filled, true);
            continue;
        }
        uint64_t *values = &thread->scratch[VALUES_USED];
        operation made =
            mix_draw_call(settings, target->type, index, thread->thread, values, &thread->random);
        bool succeeded =
            object_call_array(target, thread->trial.self, thread->thread, index, made.arguments) ||
            !method_can_fail(&target->type->methods[index]);
        thread->calls++;
        thread->empty_calls += !succeeded || settings->mix.ending >> index & 1;
        thread->added.count += succeeded & adding >> index;
        thread->taken.count += succeeded & taking >> index;
    }
    thread->finished = settings->finite && atomic_load(filled);
    if (adding)
        credit_return(thread);
}

static bool fit_lasting(workload_settings *settings, const object *target, failure *why) {
    workload_settings whole = *settings;
    if (!fit(&whole, target, why))
        return false;
    if (!whole.mix.ending)
        return fail_with(why, "no method of the mix ends the object's useful life");
    for (unsigned i = 0; i < MAX_METHODS; i++)
        settings->mix.weights[i] = whole.mix.ending >> i & 1 ? 0 : whole.mix.weights[i];
    return fit(settings, target, why);
}

#define MIX .weighted = true, .prepare = prepare, .run = run

static const workload mix = {
    MIX,
    .name = "mix",
    .summary = "each call is drawn from the object's methods, by the weights of --mix",
    .fit = fit,
};

static const workload lasting_mix = {
    MIX,
    .name = "lasting-mix",
    .summary = "mix, without a method such as close() that ends the object's useful life",
    .fit = fit_lasting,
};

const workload *const mix_workloads[] = {&mix, &lasting_mix, NULL};
