/* Writes a client as parse.c reads it. */
#include <inttypes.h>
#include <stdio.h>

#include "base/output.h"
#include "refine/program.h"

static const char *separator(const program_call *before, const program_call *next, bool braces) {
    if (!before)
        return braces && part_is_thread(next->part) ? "{ " : "";
    if (before->part == next->part)
        return next->nested && !before->nested ? " { " : "; ";
    if (before->part == PART_PREFIX)
        return "; { ";
    return next->part == PART_SUFFIX ? " }; " : " || ";
}

/* Only those that the calls alone would not give. */
static void print_sizes(const program *client, FILE *out) {
    program bare = *client;
    bare.asked = (program_sizes){0};
    gb_config needed = program_tight_config(&bare), given = program_tight_config(client);
    if (given.capacity != needed.capacity || client->asked.overfills)
        fprintf(out, "capacity=%zu; ", given.capacity);
    if (given.key_range != needed.key_range)
        fprintf(out, "key_range=%" PRIu64 "; ", given.key_range);
    if (given.threads != needed.threads)
        fprintf(out, "threads=%u; ", given.threads);
}

static void print_call(const object_type *type, const program_call *next, FILE *out) {
    const method *called = &type->methods[next->made.method];
    fprintf(out, "%s%s(", next->restarts ? "restart; " : "", called->name);
    for (unsigned i = 0; i < method_arity(called); i++)
        fprintf(out, "%s%" PRIu64 "%s", i ? ", " : "", next->made.arguments[i],
                next->rising >> i & 1 ? ".." : "");
    fputc(')', out);
    if (!part_is_thread(next->part) && next->caller)
        fprintf(out, "@%u", next->caller);
}

char *program_text(const program *client) {
    text_stream stream;
    FILE *out = stream_open(&stream);
    print_sizes(client, out);
    const program_call *calls = client->calls, *end = calls + client->count;
    bool braces = client->count && !(part_is_thread(calls->part) && part_is_thread(end[-1].part));
    for (unsigned i = 0; i < client->count; i++) {
        const program_call *next = &calls[i];
        fputs(separator(i ? next - 1 : NULL, next, braces), out);
        if (next->repeat && program_repeat_start(client, i) == i)
            fprintf(out, "repeat %" PRIu32 " { ", next->rounds);
        print_call(client->type, next, out);
        if ((next->nested && (next + 1 == end || !next[1].nested)) ||
            (next->repeat && program_repeat_end(client, i) == i + 1))
            fputs(" }", out);
    }
    if (braces && part_is_thread(end[-1].part))
        fputs(" }", out);
    return stream_close(&stream);
}
