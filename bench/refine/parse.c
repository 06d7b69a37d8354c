/* Reads a client:
 *
 *     program  = {SIZE "=" NUMBER ";"} parts
 *     parts    = [calls ";"] braced {"||" threads} [";" calls]  |  calls {"||" threads}
 *     threads  = braced | calls
 *     braced   = "{" calls {"||" calls} "}"
 *     calls    = item {";" item}
 *     item     = "repeat" NUMBER "{" calls "}"  |  ["restart" ";"] call
 *     call     = NAME "(" [argument {"," argument}] ")" ["@" NUMBER] ["{" calls "}"]
 *     argument = NUMBER [".."] */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "refine/callers.h"

typedef struct {
    const char *text, *at;
    const object *target;
    program *out;
    failure *why;
    program_call open_repeat; /* its number and rounds; zeroed outside one */
} parser;

#define refuse_at(reader, place, format, ...)                                                      \
    fail_with((reader)->why, "column %td: " format, (place) - (reader)->text + 1, __VA_ARGS__)

static char peek(parser *reader) {
    reader->at += strspn(reader->at, " \t\r\n");
    return *reader->at;
}

static bool accept(parser *reader, const char *token) {
    peek(reader);
    if (!text_starts_with(reader->at, token))
        return false;
    reader->at += strlen(token);
    return true;
}

static bool expected(parser *reader, const char *what) {
    if (!peek(reader))
        return refuse_at(reader, reader->at, "expected %s, but the program ends", what);
    return refuse_at(reader, reader->at, "expected %s, not '%.20s'", what, reader->at);
}

/* Letters, digits and underscores; a long word is cut short. */
static call_text read_word(parser *reader) {
    const char *start = reader->at;
    while (isalnum((unsigned char)*reader->at) || *reader->at == '_')
        reader->at++;
    call_text word;
    snprintf(word.text, sizeof word.text, "%.*s", (int)(reader->at - start), start);
    return word;
}

static bool parse_method(parser *reader, unsigned *index) {
    if (!isalpha((unsigned char)peek(reader)))
        return expected(reader, "a call");
    const object *target = reader->target;
    const char *place = reader->at;
    call_text name = read_word(reader);
    int found = type_method_named(target->type, name.text);
    *index = (unsigned)found;
    if (found >= 0 && object_has_method(target, *index))
        return true;
    suggestion nearest = {.typed = name.text};
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (object_has_method(target, i))
            suggestion_offer(&nearest, target->type->methods[i].name);
    return refuse_at(reader, place, "%s has no method '%s' (it has %s)%s", target->name, name.text,
                     nearest.offered, suggestion_text(&nearest));
}

/* A method may have the same name, but a parenthesis follows that. */
static bool accept_keyword(parser *reader, const char *keyword) {
    peek(reader);
    const char *start = reader->at;
    if (text_equal(read_word(reader).text, keyword) && peek(reader) != '(')
        return true;
    reader->at = start;
    return false;
}

static bool parse_number(parser *reader, const char *what, uint64_t least, uint64_t most,
                         uint64_t *number) {
    if (!isalnum((unsigned char)peek(reader)))
        return expected(reader, what);
    const char *place = reader->at;
    call_text digits = read_word(reader);
    if (text_to_integer(digits.text, number) && *number >= least && *number <= most)
        return true;
    return refuse_at(reader, place, "%s is a number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                     what, least, most, digits.text);
}

static bool parse_argument(parser *reader, argument_kind kind, program_call *added,
                           unsigned position) {
    const char *what = kind == ARGUMENT_KEY      ? "a key"
                       : kind == ARGUMENT_BIT    ? "a bit"
                       : kind == ARGUMENT_NUMBER ? "this argument"
                                                 : "a value";
    gb_value least = kind != ARGUMENT_BIT && kind != ARGUMENT_NUMBER;
    gb_value most = kind == ARGUMENT_KEY   ? MAX_PROGRAM_KEY
                    : kind == ARGUMENT_BIT ? 1
                                           : GB_MAX_VALUE;
    gb_value *value = &added->made.arguments[position];
    if (!parse_number(reader, what, least, most, value))
        return false;
    const char *place = reader->at;
    if (!accept(reader, ".."))
        return true;
    if (!added->repeat)
        return refuse_at(reader, place, "%s", "'..' counts up only inside a repeat");
    added->rising |= (uint8_t)(1U << position);
    return added->rounds - 1 <= most - *value ||
           refuse_at(reader, place, "%s may not count up past %" PRIu64, what, most);
}

static bool parse_arguments(parser *reader, program_call *added) {
    const method *called = &reader->target->type->methods[added->made.method];
    unsigned arity = method_arity(called), count = 0;
    if (!accept(reader, "("))
        return expected(reader, "'('");
    for (; count < arity && peek(reader) != ')'; count++) {
        if (count && !accept(reader, ","))
            return expected(reader, "','");
        if (!parse_argument(reader, called->arguments[count], added, count))
            return false;
    }
    if (count < arity || peek(reader) == ',' || (!arity && isalnum((unsigned char)peek(reader))))
        return refuse_at(reader, reader->at, "%s takes %u argument%s", called->name, arity,
                         arity == 1 ? "" : "s");
    return accept(reader, ")") || expected(reader, "')'");
}

static bool parse_caller(parser *reader, program_call *added) {
    uint64_t caller = 0;
    if (peek(reader) == '@') {
        if (part_is_thread(added->part) || added->nested)
            return refuse_at(reader, reader->at, "%s",
                             "only a call of the prefix or the suffix names its thread");
        reader->at++;
        if (!parse_number(reader, "a thread", 0, MAX_PROGRAM_THREADS - 1, &caller))
            return false;
    }
    added->caller = (uint8_t)caller;
    return true;
}

static bool parse_calls(parser *reader, unsigned part, bool nested);

static bool parse_call(parser *reader, unsigned part, bool nested) {
    program *out = reader->out;
    if (out->count == MAX_PROGRAM_CALLS)
        return refuse_at(reader, reader->at, "a program has at most %d calls", MAX_PROGRAM_CALLS);
    program_call *added = &out->calls[out->count++];
    *added = reader->open_repeat;
    added->part = (uint8_t)part;
    added->nested = nested;
    added->restarts = !nested && accept_keyword(reader, "restart");
    if (added->restarts && !accept(reader, ";"))
        return expected(reader, "';' and the new thread's first call");
    if (!parse_method(reader, &added->made.method) || !parse_arguments(reader, added) ||
        !parse_caller(reader, added))
        return false;
    if (peek(reader) != '{')
        return true;
    if (out->type->methods[added->made.method].result != RESULT_LIST)
        return expected(reader, "';' or '||'");
    if (nested)
        return refuse_at(reader, reader->at, "%s", "callbacks nest only one deep");
    reader->at++;
    return parse_calls(reader, part, true) && (accept(reader, "}") || expected(reader, "'}'"));
}

static bool parse_repeat(parser *reader, unsigned part) {
    uint64_t rounds;
    if (reader->open_repeat.repeat)
        return refuse_at(reader, reader->at, "%s", "repeats do not nest");
    if (!parse_number(reader, "a count of rounds", 1, MAX_PROGRAM_LENGTH, &rounds))
        return false;
    if (!accept(reader, "{"))
        return expected(reader, "'{'");
    reader->open_repeat =
        (program_call){.repeat = (uint8_t)(reader->out->count + 1), .rounds = (uint32_t)rounds};
    if (!parse_calls(reader, part, false))
        return false;
    reader->open_repeat = (program_call){0};
    return accept(reader, "}") || expected(reader, "';' or '}'");
}

/* Takes a final semicolon too; *open says whether there was one. */
static bool parse_sequence(parser *reader, unsigned part, bool nested, bool *open) {
    do {
        if (!(!nested && accept_keyword(reader, "repeat") ? parse_repeat(reader, part)
                                                          : parse_call(reader, part, nested)))
            return false;
        *open = accept(reader, ";");
    } while (*open && isalpha((unsigned char)peek(reader)));
    return true;
}

static bool parse_calls(parser *reader, unsigned part, bool nested) {
    bool open;
    return parse_sequence(reader, part, nested, &open);
}

static bool parse_thread(parser *reader) {
    peek(reader);
    unsigned most = reader->out->type->replicated ? MAX_GENERATED_THREADS : MAX_PROGRAM_THREADS;
    if (reader->out->threads == most)
        return refuse_at(reader, reader->at, "a program has at most %u threads", most);
    return parse_calls(reader, reader->out->threads++, false);
}

/* Within braces, a thread may have braces of its own. */
static bool parse_threads(parser *reader, unsigned depth) {
    do {
        if (depth < 2 && accept(reader, "{")) {
            if (!parse_threads(reader, depth + 1))
                return false;
            if (!accept(reader, "}"))
                return expected(reader, "';', '||' or '}'");
        } else if (!parse_thread(reader)) {
            return false;
        }
    } while (accept(reader, "||"));
    return true;
}

static bool parse_size(parser *reader, const char *what, uint64_t most, uint64_t *size) {
    return (accept(reader, "=") || expected(reader, "'='")) &&
           parse_number(reader, what, 1, most, size) &&
           (accept(reader, ";") || expected(reader, "';'"));
}

static bool parse_sizes(parser *reader) {
    uint64_t capacity = 0, key_range = 0, threads = 0;
    for (;;) {
        bool read;
        if (accept_keyword(reader, "capacity"))
            read = parse_size(reader, "a capacity", MAX_PROGRAM_LENGTH, &capacity);
        else if (accept_keyword(reader, "key_range"))
            read = parse_size(reader, "a key range", MAX_PROGRAM_KEY, &key_range);
        else if (accept_keyword(reader, "threads"))
            read = parse_size(reader, "a count of threads", MAX_PROGRAM_THREADS, &threads);
        else
            break;
        if (!read)
            return false;
    }
    reader->out->asked =
        (program_sizes){.capacity = capacity, .key_range = key_range, .threads = (unsigned)threads};
    return true;
}

static bool parse_parts(parser *reader) {
    const char *start = reader->at;
    bool open = true;
    if (peek(reader) != '{' && !parse_sequence(reader, PART_PREFIX, false, &open))
        return false;
    /* Only braces make what came first a prefix; otherwise it was the first thread. */
    if (!open || peek(reader) != '{') {
        reader->at = start;
        reader->out->count = 0;
    }
    if (!parse_threads(reader, 0))
        return false;
    if (accept(reader, ";") && peek(reader) && !parse_calls(reader, PART_SUFFIX, false))
        return false;
    if (peek(reader) == '{')
        return refuse_at(reader, reader->at, "%s", "a program has only one group of threads");
    return !peek(reader) || expected(reader, "';', '||' or the end");
}

static bool uses_long_forms(const program *client) {
    for (const program_call *next = client->calls; next < client->calls + client->count; next++)
        if (next->repeat || next->restarts || next->caller)
            return true;
    return client->asked.capacity || client->asked.key_range || client->asked.threads;
}

static bool check_length(const program *client, failure *why) {
    for (unsigned i = 0; program_is_long(client) && i < client->count; i++)
        if (client->calls[i].nested)
            return fail_with(why, "a program with a repeat makes no calls from a callback");
    if (client->type->replicated && uses_long_forms(client))
        return fail_with(why, "a program for replicas has no repeat, restart, size or '@'");
    return program_length(client) <= MAX_PROGRAM_LENGTH ||
           fail_with(why, "a program makes at most %d calls, counting every round",
                     MAX_PROGRAM_LENGTH);
}

/* Only an object whose reference fills up may be given less room than the calls can need. */
static bool check_capacity(program *client, const object *target, failure *why) {
    size_t asked = client->asked.capacity, needed = program_tight_config(client).capacity;
    if (!asked)
        return true;
    client->asked.overfills =
        target->options.bound || (target->reference && target->reference->bound);
    return client->asked.overfills || asked == needed ||
           fail_with(why, "capacity=%zu is too small: these calls can hold %zu values at once",
                     asked, needed);
}

bool program_parse(const char *text, const object *target, program *out, failure *why) {
    *out = (program){.type = target->type};
    parser reader = {.text = text, .at = text, .target = target, .out = out, .why = why};
    if (!parse_sizes(&reader) || !parse_parts(&reader) || !check_length(out, why) ||
        !program_obeys_callers(out, target, why) || !check_capacity(out, target, why))
        return false;
    return program_is_allowed(out, target) ||
           fail_with(why, "a thread may not make these calls on a %s in this order",
                     target->type->name);
}
