/* Reads a client:
 *
 *     program  = [calls ";"] braced {"||" threads} [";" calls]  |  calls {"||" threads}
 *     threads  = braced | calls
 *     braced   = "{" calls {"||" calls} "}"
 *     calls    = call {";" call}
 *     call     = NAME "(" [NUMBER {"," NUMBER}] ")" ["{" calls "}"] */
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
    failure offered = {""};
    for (unsigned i = 0; i < MAX_METHODS; i++) {
        if (!object_has_method(target, i))
            continue;
        const char *known = target->type->methods[i].name;
        suggestion_offer(&nearest, known);
        failure_set(&offered, "%s%s%s", offered.text, *offered.text ? ", " : "", known);
    }
    return refuse_at(reader, place, "%s has no method '%s' (it has %s)%s", target->name, name.text,
                     offered.text, suggestion_text(&nearest));
}

static bool parse_argument(parser *reader, argument_kind kind, gb_value *value) {
    const char *what = kind == ARGUMENT_KEY      ? "a key"
                       : kind == ARGUMENT_BIT    ? "a bit"
                       : kind == ARGUMENT_NUMBER ? "this argument"
                                                 : "a value";
    gb_value least = kind != ARGUMENT_BIT && kind != ARGUMENT_NUMBER;
    gb_value most = kind == ARGUMENT_KEY   ? MAX_PROGRAM_KEY
                    : kind == ARGUMENT_BIT ? 1
                                           : GB_MAX_VALUE;
    if (!isalnum((unsigned char)peek(reader)))
        return expected(reader, what);
    const char *place = reader->at;
    call_text digits = read_word(reader);
    if (text_to_integer(digits.text, value) && *value >= least && *value <= most)
        return true;
    return refuse_at(reader, place, "%s is a number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                     what, least, most, digits.text);
}

static bool parse_arguments(parser *reader, operation *made) {
    const method *called = &reader->target->type->methods[made->method];
    unsigned arity = method_arity(called), count = 0;
    if (!accept(reader, "("))
        return expected(reader, "'('");
    for (; count < arity && peek(reader) != ')'; count++) {
        if (count && !accept(reader, ","))
            return expected(reader, "','");
        if (!parse_argument(reader, called->arguments[count], &made->arguments[count]))
            return false;
    }
    if (count < arity || peek(reader) == ',' || (!arity && isalnum((unsigned char)peek(reader))))
        return refuse_at(reader, reader->at, "%s takes %u argument%s", called->name, arity,
                         arity == 1 ? "" : "s");
    return accept(reader, ")") || expected(reader, "')'");
}

static bool parse_calls(parser *reader, unsigned part, bool nested);

static bool parse_call(parser *reader, unsigned part, bool nested) {
    program *out = reader->out;
    if (out->count == MAX_PROGRAM_CALLS)
        return refuse_at(reader, reader->at, "a program has at most %d calls", MAX_PROGRAM_CALLS);
    program_call *added = &out->calls[out->count++];
    *added = (program_call){.part = (uint8_t)part, .nested = nested};
    if (!parse_method(reader, &added->made.method) || !parse_arguments(reader, &added->made))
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

/* Takes a final semicolon too; *open says whether there was one. */
static bool parse_sequence(parser *reader, unsigned part, bool nested, bool *open) {
    do {
        if (!parse_call(reader, part, nested))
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
    if (reader->out->threads == MAX_PROGRAM_THREADS)
        return refuse_at(reader, reader->at, "a program has at most %d threads",
                         MAX_PROGRAM_THREADS);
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

static bool parse_program(parser *reader) {
    bool open = true;
    if (peek(reader) != '{' && !parse_sequence(reader, PART_PREFIX, false, &open))
        return false;
    /* Only braces make what came first a prefix; otherwise it was the first thread. */
    if (!open || peek(reader) != '{') {
        reader->at = reader->text;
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

bool program_parse(const char *text, const object *target, program *out, failure *why) {
    *out = (program){.type = target->type};
    parser reader = {.text = text, .at = text, .target = target, .out = out, .why = why};
    if (!parse_program(&reader) || !program_obeys_callers(out, target, why))
        return false;
    return program_is_allowed(out, target) ||
           fail_with(why, "a thread may not make these calls on a %s in this order",
                     target->type->name);
}
