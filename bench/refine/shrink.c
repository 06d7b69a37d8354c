#include <string.h>

#include "refine/methods.h"
#include "refine/program.h"

typedef struct {
    program *client;
    const object *target;
    bool blocked_already;
    bool (*still_fails)(const program *smaller, void *context);
    void *context;
} shrinker;

static uint64_t bit(unsigned index) {
    return (uint64_t)1 << index;
}

/* Threads left with no call vanish, and a callback's calls outlive the call that ran them. */
static program without(const program *client, uint64_t dropped) {
    program smaller = {.type = client->type};
    unsigned last_thread = PART_PREFIX;
    bool parent_kept = false;
    for (unsigned i = 0; i < client->count; i++) {
        program_call next = client->calls[i];
        if (!next.nested)
            parent_kept = !(dropped & bit(i));
        if (dropped & bit(i))
            continue;
        if (next.part < MAX_PROGRAM_THREADS) {
            smaller.threads += next.part != last_thread;
            last_thread = next.part;
            next.part = (uint8_t)(smaller.threads - 1);
        }
        next.nested = next.nested && parent_kept;
        smaller.calls[smaller.count++] = next;
    }
    return smaller;
}

static bool adopt(shrinker *work, const program *smaller) {
    if (!smaller->threads || !program_is_allowed(smaller, work->target) ||
        (!work->blocked_already && program_may_block(smaller, work->target)) ||
        !work->still_fails(smaller, work->context))
        return false;
    *work->client = *smaller;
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
        shrunk |= (calls & (calls - 1)) && drop(work, calls);
    }
    return shrunk;
}

static bool drop_calls(shrinker *work) {
    bool shrunk = false;
    for (unsigned i = work->client->count; i-- > 0;)
        shrunk |= drop(work, bit(i));
    return shrunk;
}

static bool undo_each_other(const program *client, unsigned first, unsigned second) {
    const method *methods = client->type->methods;
    method_effect one = methods[client->calls[first].made.method].effect;
    method_effect other = methods[client->calls[second].made.method].effect;
    return (one == EFFECT_ADDS && other == EFFECT_TAKES) ||
           (one == EFFECT_TAKES && other == EFFECT_ADDS) ||
           (client->type->allows && second == first + 1);
}

static bool drop_pair(shrinker *work) {
    for (unsigned second = work->client->count; second-- > 0;)
        for (unsigned first = second; first-- > 0;)
            if (undo_each_other(work->client, first, second) &&
                drop(work, bit(first) | bit(second)))
                return true;
    return false;
}

/* A call that need not run side by side with the others reads better in the prefix. */
static bool move_to_prefix(shrinker *work) {
    const program *client = work->client;
    unsigned prefix = 0;
    while (client->calls[prefix].part == PART_PREFIX)
        prefix++;
    for (unsigned i = prefix; client->threads > 1 && i < client->count; i++) {
        program_call moved = client->calls[i];
        if (moved.part == PART_SUFFIX || (i > prefix && client->calls[i - 1].part == moved.part))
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

static void renumber_values(shrinker *work) {
    program renamed = *work->client;
    value_numbering numbering = {0};
    bool changed = false;
    for (unsigned i = 0; i < renamed.count; i++)
        changed |= operation_renumber(renamed.type, &renamed.calls[i].made, &numbering);
    if (changed)
        adopt(work, &renamed);
}

void program_shrink(program *client, const object *target,
                    bool (*still_fails)(const program *smaller, void *context), void *context) {
    shrinker work = {client, target, program_may_block(client, target), still_fails, context};
    drop_parts(&work);
    while (drop_calls(&work) || drop_pair(&work) || move_to_prefix(&work))
        continue;
    renumber_values(&work);
}
