#include "refine/explore/report/places.h"

#include <ctype.h>
#include <dwarf.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

enum { MOST_WRAPPER_STATEMENTS = 3 };

typedef struct seen_function {
    source_place declared;
    int line;       /* of the first thing that it was seen to do */
    unsigned doing; /* and what that was */
    bool is_wrapper;
} seen_function;

size_t user_frames(const trace_event *event, source_frame frames[MOST_USER_FRAMES]) {
    size_t count = 0;
    for (unsigned i = 0; i < (event->stack ? event->stack->count : 1); i++) {
        const code_site *site = symbols_site(event->stack ? event->stack->pcs[i] : event->pc);
        for (size_t j = 0; j < site->frame_count && count < MOST_USER_FRAMES; j++)
            if (!symbols_is_toolchain_file(site->frames[j].place.file))
                frames[count++] = site->frames[j];
    }
    return count;
}

static source_place declaration_of(source_frame frame) {
    source_place declared = {frame.place.file, 0};
    dwarf_decl_line(&frame.function, &declared.line);
    return declared;
}

static bool starts_word(const char *text, const char *at, const char *word) {
    if (!text_starts_with(at, word) ||
        (at > text && (isalnum((unsigned char)at[-1]) || at[-1] == '_')))
        return false;
    return strchr(" (", at[strlen(word)]) != NULL;
}

static const char *past_comment(const char *at) {
    const char *end = text_starts_with(at, "//")   ? strchr(at, '\n')
                      : text_starts_with(at, "/*") ? strstr(at, "*/")
                                                   : NULL;
    return end ? end : at;
}

static bool is_short(source_frame frame) {
    source_place declared = declaration_of(frame);
    const char *text = symbols_source_from(declared);
    if (!text)
        return frame.place.line - declared.line <= MOST_WRAPPER_STATEMENTS;
    if (frame.place.line == declared.line && !memchr(text, '{', strcspn(text, "\n")))
        return true; /* a macro wrote it */
    unsigned statements = 0, depth = 0;
    for (const char *at = text; *at && statements <= MOST_WRAPPER_STATEMENTS; at++) {
        at = past_comment(at);
        if (starts_word(text, at, "while") || starts_word(text, at, "for"))
            return false;
        statements += *at == ';';
        depth += *at == '{';
        if (*at == '}' && depth-- <= 1)
            return true;
    }
    return false;
}

static seen_function *function_of(const place_finder *finder, source_frame frame) {
    source_place declared = declaration_of(frame);
    for (size_t i = 0; i < finder->count; i++)
        if (same_place(finder->functions[i].declared, declared))
            return &finder->functions[i];
    return NULL;
}

/* The steps of one library call, such as a wait on a condition variable, count as one thing. */
static unsigned what_it_does(const trace_event *event) {
    bool is_atomic = event->kind == EVENT_STEP && !event->op.label;
    return is_atomic ? EVENT_FREE + 1U + event->op.kind : (unsigned)event->kind;
}

void place_finder_learn(place_finder *finder, const trace_event *event) {
    source_frame frames[MOST_USER_FRAMES];
    size_t count = user_frames(event, frames);
    for (size_t i = 0; i < count; i++) {
        seen_function *seen = function_of(finder, frames[i]);
        if (seen) {
            seen->is_wrapper &=
                seen->line == frames[i].place.line && seen->doing == what_it_does(event);
            continue;
        }
        APPEND(finder, functions,
               (seen_function){declaration_of(frames[i]), frames[i].place.line, what_it_does(event),
                               is_short(frames[i])});
    }
}

/* A lambda in a plug-in's description only passes the call on. */
static bool is_lambda(source_frame frame) {
    const char *name = dwarf_diename(&frame.function);
    return !name || text_equal(name, "operator()") || text_equal(name, "_FUN") ||
           text_equal(name, "__invoke");
}

static bool returns_bare_memory(source_frame frame) {
    Dwarf_Attribute attribute;
    Dwarf_Die type;
    return dwarf_formref_die(dwarf_attr_integrate(&frame.function, DW_AT_type, &attribute),
                             &type) &&
           dwarf_tag(&type) == DW_TAG_pointer_type && !dwarf_hasattr(&type, DW_AT_type);
}

source_place place_of_event(const place_finder *finder, const trace_event *event) {
    source_frame frames[MOST_USER_FRAMES];
    size_t count = user_frames(event, frames), chosen = 0;
    if (!count)
        return symbols_place(event->pc);
    while (event->kind == EVENT_ALLOCATE && chosen + 1 < count &&
           returns_bare_memory(frames[chosen]) && !is_lambda(frames[chosen + 1]))
        chosen++;
    bool is_plain = event->kind == EVENT_READ || event->kind == EVENT_WRITE;
    for (; chosen + 1 < count; chosen++) {
        const seen_function *seen = function_of(finder, frames[chosen]);
        source_frame caller = frames[chosen + 1];
        const seen_function *calling = function_of(finder, caller);
        if (!seen || !seen->is_wrapper || (is_lambda(caller) && calling && calling->is_wrapper) ||
            (is_plain && text_equal(frames[chosen].place.file, caller.place.file)))
            break;
    }
    return frames[chosen].place;
}

source_place place_of_pc(const void *pc) {
    source_frame frames[MOST_USER_FRAMES];
    size_t count = user_frames(&(trace_event){.pc = pc}, frames), chosen = 0;
    while (chosen + 1 < count && is_short(frames[chosen]))
        chosen++;
    return count ? frames[chosen].place : symbols_place(pc);
}

void place_finder_free(place_finder *finder) {
    free(finder->functions);
}
