#include <stdlib.h>
#include <string.h>

#include "base/reduce.h"
#include "base/words.h"
#include "refine/callers.h"
#include "refine/methods.h"
#include "refine/program.h"

typedef struct {
    program *client;
    const object *target;
    bool blocked_already;
    bool (*still_fails)(const program *smaller, void *context);
    void *context;
    word_list tried;
    unsigned repeat; /* a call of the repeat whose rounds are being lowered */
} shrinker;

static uint64_t bit(size_t index) {
    return (uint64_t)1 << index;
}

/* Threads left with no call of their own vanish, or move behind the others if the prefix or suffix
 * still needs them. A callback's calls outlive the call that ran them. */
static program without(const program *client, uint64_t dropped) {
    program smaller = {.type = client->type, .asked = client->asked};
    uint8_t numbers[MAX_PROGRAM_THREADS] = {0}; /* from 1 */
    bool parent_kept = false;
    for (unsigned i = 0; i < client->count; i++) {
        program_call next = client->calls[i];
        if (!next.nested)
            parent_kept = !(dropped & bit(i));
        if (dropped & bit(i))
            continue;
        if (part_is_thread(next.part)) {
            if (!numbers[next.part])
                numbers[next.part] = (uint8_t)++smaller.threads;
            next.part = (uint8_t)(numbers[next.part] - 1);
        }
        next.nested = next.nested && parent_kept;
        smaller.calls[smaller.count++] = next;
    }
    unsigned used = smaller.threads;
    for (program_call *next = smaller.calls; next < smaller.calls + smaller.count; next++) {
        if (part_is_thread(next->part) || !next->caller)
            continue;
        if (!numbers[next->caller])
            numbers[next->caller] = (uint8_t)++used;
        next->caller = (uint8_t)(numbers[next->caller] - 1);
    }
    return smaller;
}

static bool was_tried(shrinker *work, const char *text) {
    if (words_find(&work->tried, text) < work->tried.count)
        return true;
    words_add(&work->tried, text);
    return false;
}

/* A candidate is read back from its text, as a replay will, so it obeys all that the parser asks.
 */
static bool adopt(shrinker *work, const program *candidate) {
    if (!candidate->threads)
        return false;
    program smaller;
    failure unused;
    char *text = program_text(candidate);
    bool is_new = !was_tried(work, text) && program_parse(text, work->target, &smaller, &unused);
    free(text);
    if (!is_new || !program_is_allowed(&smaller, work->target) ||
        (!work->blocked_already && program_may_block(&smaller, work->target)) ||
        !work->still_fails(&smaller, work->context))
        return false;
    *work->client = smaller;
    return true;
}

static bool drop(shrinker *work, uint64_t dropped) {
    program smaller = without(work->client, dropped);
    return dropped && adopt(work, &smaller);
}

static bool drop_parts(shrinker *work) {
    bool shrunk = false;
    for (unsigned part = PART_SUFFIX + 1; part-- > 0;) {
        uint64_t calls = 0;
        for (unsigned i = 0; i < work->client->count; i++)
            calls |= work->client->calls[i].part == part ? bit(i) : 0;
        shrunk |= drop(work, calls);
    }
    return shrunk;
}

static size_t count_calls(const void *context) {
    return ((const shrinker *)context)->client->count;
}

static bool drop_calls(void *context, size_t first, size_t end) {
    return drop(context, bit(end) - bit(first));
}

static bool undo_each_other(const program *client, unsigned first, unsigned second) {
    const method *methods = client->type->methods;
    method_effect one = methods[client->calls[first].made.method].effect;
    method_effect other = methods[client->calls[second].made.method].effect;
    return (one == EFFECT_ADDS && other == EFFECT_TAKES) ||
           (one == EFFECT_TAKES && other == EFFECT_ADDS);
}

static bool drop_pair(shrinker *work) {
    for (unsigned second = work->client->count; second-- > 0;)
        for (unsigned first = second; first-- > 0;)
            if (undo_each_other(work->client, first, second) &&
                drop(work, bit(first) | bit(second)))
                return true;
    return false;
}

static bool set_rounds(void *context, uint64_t rounds) {
    shrinker *work = context;
    program smaller = *work->client;
    if (!smaller.calls[work->repeat].repeat)
        return false;
    program_set_rounds(&smaller, work->repeat, (uint32_t)rounds);
    return adopt(work, &smaller);
}

/* The last first, since a drain is only as long as what came before it. */
static bool lower_rounds(shrinker *work) {
    bool shrunk = false;
    for (unsigned end = work->client->count; end > 0; end = work->repeat) {
        work->repeat = program_repeat_start(work->client, end - 1);
        shrunk |=
            reduce_count(program_rounds_of(&work->client->calls[work->repeat]), set_rounds, work);
    }
    return shrunk;
}

/* Tries it without each restart, each named caller and each size that it asks for. */
static bool drop_ornaments(shrinker *work) {
    bool shrunk = false;
    for (unsigned i = 0; i < work->client->count; i++) {
        program plainer = *work->client;
        plainer.calls[i].restarts = false;
        shrunk |= adopt(work, &plainer);
        plainer = *work->client;
        plainer.calls[i].caller = 0;
        shrunk |= adopt(work, &plainer);
    }
    program plainer = *work->client;
    plainer.asked.threads = 0;
    shrunk |= adopt(work, &plainer);
    plainer = *work->client;
    plainer.asked = (program_sizes){.threads = plainer.asked.threads};
    return adopt(work, &plainer) || shrunk;
}

/* A call that need not run side by side with the others reads better in the prefix. */
static bool move_to_prefix(shrinker *work) {
    const program *client = work->client;
    unsigned prefix = 0;
    while (client->calls[prefix].part == PART_PREFIX)
        prefix++;
    for (unsigned i = prefix; client->threads > 1 && i < client->count; i++) {
        program_call moved = client->calls[i];
        if (moved.part == PART_SUFFIX || moved.repeat || moved.restarts ||
            (i > prefix && client->calls[i - 1].part == moved.part))
            continue;
        program smaller = without(client, bit(i));
        memmove(smaller.calls + prefix + 1, smaller.calls + prefix,
                (smaller.count++ - prefix) * sizeof moved);
        moved.part = PART_PREFIX;
        smaller.calls[prefix] = moved;
        if (adopt(work, &smaller))
            return true;
    }
    return false;
}

/* The values of a repeat run on from its first, and could meet the new ones. */
static void renumber_values(shrinker *work) {
    program renamed = *work->client;
    value_numbering numbering = {0};
    for (unsigned i = 0; i < renamed.count; i++)
        operation_renumber(renamed.type, &renamed.calls[i].made, &numbering);
    if (!program_is_long(&renamed))
        adopt(work, &renamed);
}

void program_shrink(program *client, const object *target,
                    bool (*still_fails)(const program *smaller, void *context), void *context) {
    shrinker work = {.client = client,
                     .target = target,
                     .blocked_already = program_may_block(client, target),
                     .still_fails = still_fails,
                     .context = context};
    reducible calls = {.length = count_calls, .drop = drop_calls, .context = &work};
    char *original = program_text(client);
    words_add(&work.tried, original);
    free(original);
    while (drop_ornaments(&work) || drop_parts(&work) || lower_rounds(&work) ||
           reduce_sequence(&calls) || drop_pair(&work) || move_to_prefix(&work))
        continue;
    renumber_values(&work);
    words_free(&work.tried);
}
