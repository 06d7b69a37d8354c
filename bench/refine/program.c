/* A client's text, configuration and suffix. */
#include "refine/program.h"

#include <stdio.h>
#include <stdlib.h>

#include "refine/callers.h"
#include "refine/methods.h"

static int larger(int left, int right) {
    return left > right ? left : right;
}

static bool is_thread(unsigned part) {
    return part < MAX_PROGRAM_THREADS;
}

static const char *separator(const program_call *before, const program_call *next, bool braces) {
    if (!before)
        return braces && is_thread(next->part) ? "{ " : "";
    if (before->part == next->part)
        return next->nested && !before->nested ? " { " : "; ";
    if (before->part == PART_PREFIX)
        return "; { ";
    return next->part == PART_SUFFIX ? " }; " : " || ";
}

char *program_text(const program *client) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    if (!out)
        abort();
    const program_call *calls = client->calls, *end = calls + client->count;
    bool braces = client->count && !(is_thread(calls->part) && is_thread(end[-1].part));
    for (const program_call *next = calls; next < end; next++) {
        fputs(separator(next == calls ? NULL : next - 1, next, braces), out);
        fputs(operation_text(client->type, &next->made).text, out);
        if (next->nested && (next + 1 == end || !next[1].nested))
            fputs(" }", out);
    }
    if (braces && is_thread(end[-1].part))
        fputs(" }", out);
    fclose(out);
    return text;
}

/* Past the prefix a take may still be in flight, or find nothing, so only adds are counted. */
gb_config program_config(const program *client) {
    gb_config config = {.threads = client->threads, .key_range = 1};
    int held = 0, most = 1;
    for (unsigned i = 0; i < client->count; i++) {
        const program_call *next = &client->calls[i];
        int growth = operation_growth(client->type, &next->made);
        if (growth > 0 || (next->part == PART_PREFIX && !next->nested))
            held = larger(0, held + growth);
        most = larger(most, held);
        if (operation_key(client->type, &next->made) > config.key_range)
            config.key_range = operation_key(client->type, &next->made);
    }
    config.capacity = (size_t)most;
    return config;
}

bool program_is_allowed(const program *client, const object *target) {
    if (!program_obeys_callers(client, target, NULL))
        return false;
    if (!client->type->allows)
        return true;
    for (unsigned thread = 0; thread < client->threads; thread++) {
        operation own[MAX_PROGRAM_CALLS];
        size_t count = 0;
        for (unsigned i = 0; i < client->count; i++)
            if (program_caller(client, target, i) == thread)
                own[count++] = client->calls[i].made;
        if (!client->type->allows(own, count))
            return false;
    }
    return true;
}

static void append_to_suffix(program *client, unsigned observer, gb_value key) {
    if (client->count < MAX_PROGRAM_CALLS)
        client->calls[client->count++] =
            (program_call){operation_of(client->type, observer, key, 1), PART_SUFFIX, false};
}

static gb_value smallest_key_above(const program *client, gb_value bound) {
    gb_value smallest = 0;
    for (unsigned i = 0; i < client->count; i++) {
        gb_value key = operation_key(client->type, &client->calls[i].made);
        if (key > bound && (!smallest || key < smallest))
            smallest = key;
    }
    return smallest;
}

/* With takes that wait, exactly the values left. Otherwise the most that can be left, which is
 * either all adds less all takes or what the threads add after a take found nothing, and one more
 * call to see the object empty. */
static int calls_to_drain(const program *client, bool takes_wait) {
    int balance = 0, gained[MAX_PROGRAM_THREADS] = {0}, gained_in_all = 0;
    for (unsigned i = 0; i < client->count; i++) {
        int growth = operation_growth(client->type, &client->calls[i].made);
        unsigned part = client->calls[i].part;
        balance = is_thread(part) ? balance + growth : larger(0, balance + growth);
        if (is_thread(part))
            gained[part] = larger(0, gained[part] + growth);
    }
    for (unsigned thread = 0; thread < MAX_PROGRAM_THREADS; thread++)
        gained_in_all += gained[thread];
    return takes_wait ? balance : larger(balance, gained_in_all) + 1;
}

void program_add_suffix(program *client, const object *target) {
    const object_type *type = client->type;
    unsigned original = client->count;
    int found = target_observer(target);
    if (found < 0 || (original && client->calls[original - 1].part == PART_SUFFIX))
        return;
    unsigned observer = (unsigned)found;
    if (method_argument(&type->methods[observer], ARGUMENT_KEY) >= 0) {
        for (gb_value key = 0; (key = smallest_key_above(client, key));)
            append_to_suffix(client, observer, key);
    } else if (type->methods[observer].effect == EFFECT_TAKES) {
        for (int n = calls_to_drain(client, object_method_may_block(target, observer)); n > 0; n--)
            append_to_suffix(client, observer, 0);
    } else {
        append_to_suffix(client, observer, 0);
    }
    if (!program_is_allowed(client, target) ||
        (type->user_defined && program_may_block(client, target)))
        client->count = original;
}
