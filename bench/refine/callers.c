#include "refine/callers.h"

/* The first call that a thread's own part makes of the method's group. */
static const program_call *first_of_group(const program *client, const object *target,
                                          unsigned method_index) {
    int group = object_caller_group(target, method_index);
    for (unsigned i = 0; group >= 0 && i < client->count; i++) {
        const program_call *next = &client->calls[i];
        if (next->part < MAX_PROGRAM_THREADS &&
            target->callers.groups[group] >> next->made.method & 1)
            return next;
    }
    return NULL;
}

unsigned program_owner(const program *client, const object *target, unsigned method_index) {
    const program_call *first = first_of_group(client, target, method_index);
    return first ? first->part : 0;
}

unsigned program_caller(const program *client, const object *target, unsigned index) {
    const program_call *made = &client->calls[index];
    if (made->part < MAX_PROGRAM_THREADS)
        return made->part;
    if (!made->nested)
        return program_owner(client, target, made->made.method);
    return program_caller(client, target, index - 1);
}

bool program_obeys_callers(const program *client, const object *target, failure *why) {
    for (unsigned i = 0; target->callers.count && i < client->count; i++) {
        const operation *made = &client->calls[i].made;
        unsigned caller = program_caller(client, target, i);
        unsigned owner = program_owner(client, target, made->method);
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
