#include "refine/callers.h"

/* A thread's own part decides, or failing that the first call that names its caller. */
unsigned program_owner(const program *client, const object *target, unsigned method_index) {
    int group = object_caller_group(target, method_index);
    unsigned named = 0;
    for (unsigned i = 0; group >= 0 && i < client->count; i++) {
        const program_call *next = &client->calls[i];
        if (!(target->callers.groups[group] >> next->made.method & 1))
            continue;
        if (part_is_thread(next->part))
            return next->part;
        named = named ? named : next->caller;
    }
    return named;
}

unsigned program_caller(const program *client, const object *target, unsigned index) {
    const program_call *made = &client->calls[index];
    if (part_is_thread(made->part))
        return made->part;
    if (!made->nested)
        return made->caller ? made->caller : program_owner(client, target, made->made.method);
    return program_caller(client, target, index - 1);
}

static bool owns_a_group(const program *client, const object *target, unsigned thread) {
    for (unsigned i = 0; i < client->count; i++)
        if (object_caller_group(target, client->calls[i].made.method) >= 0 &&
            program_caller(client, target, i) == thread)
            return true;
    return false;
}

bool program_obeys_callers(const program *client, const object *target, failure *why) {
    for (unsigned i = 0; target->callers.count && i < client->count; i++) {
        const operation *made = &client->calls[i].made;
        unsigned caller = program_caller(client, target, i);
        unsigned owner = program_owner(client, target, made->method);
        if (client->calls[i].restarts && owns_a_group(client, target, caller))
            return why && fail_with(why,
                                    "thread %u may not restart, since one thread makes all the "
                                    "calls of a group in .single_caller = \"%s\"",
                                    caller, target->options.single_caller);
        if (object_caller_group(target, made->method) < 0 || caller == owner)
            continue;
        return why && fail_with(why,
                                "thread %u may not call %s, since thread %u makes the calls of its "
                                "group in .single_caller = \"%s\"",
                                caller, operation_text(client->type, made).text, owner,
                                target->options.single_caller);
    }
    return true;
}

/* Each thread that holds the index in turn is judged by itself. Two rounds of a repeat show whether
 * it may follow itself. */
static bool thread_is_allowed(const program *client, const object *target, unsigned thread) {
    operation own[2 * MAX_PROGRAM_CALLS];
    size_t count = 0;
    for (unsigned start = 0, end; start < client->count; start = end) {
        end = program_repeat_end(client, start);
        for (uint32_t round = 0; round < 2 && round < program_rounds_of(&client->calls[start]);
             round++) {
            for (const program_call *next = client->calls + start; next < client->calls + end;
                 next++) {
                if (program_caller(client, target, (unsigned)(next - client->calls)) != thread)
                    continue;
                if (next->restarts && !client->type->allows(own, count))
                    return false;
                count = next->restarts ? 0 : count;
                own[count++] = program_call_in_round(next, round);
            }
        }
    }
    return client->type->allows(own, count);
}

bool program_is_allowed(const program *client, const object *target) {
    for (unsigned thread = 0; client->type->allows && thread < MAX_PROGRAM_THREADS; thread++)
        if (!thread_is_allowed(client, target, thread))
            return false;
    return program_obeys_callers(client, target, NULL);
}
