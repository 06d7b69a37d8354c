#include "explore/instrument/source.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

static const char *const BLANKS = " \t\n";

static bool is_word_byte(char byte) {
    return isalnum((unsigned char)byte) || byte == '_' || byte == '$' || byte & 0x80;
}

/* `quote` starts R"NAME( ... )NAME". */
static const char *past_raw_string(const char *quote) {
    size_t name_length = strcspn(quote + 1, "(\n");
    for (const char *end = quote; (end = strchr(end + 1, ')'));)
        if (!strncmp(end + 1, quote + 1, name_length) && end[1 + name_length] == '"')
            return end + name_length + 2;
    return quote + 1;
}

static const char *past_token(const char *at) {
    const char *start = at++;
    if (*start == '"' || *start == '\'') {
        while (*at && *at != *start && *at != '\n')
            at += *at == '\\' && at[1] ? 2 : 1;
        return at + (*at == *start);
    }
    if (!is_word_byte(*start))
        return at;
    while (is_word_byte(*at) || (*at == '\'' && isdigit((unsigned char)*start)))
        at++;
    return *at == '"' && at[-1] == 'R' && at - start <= 3 ? past_raw_string(at) : at;
}

/* Blanks, and the preprocessor's line markers. */
static const char *past_space(const char *at) {
    for (at += strspn(at, BLANKS); *at == '#'; at += strspn(at, BLANKS))
        at += strcspn(at, "\n");
    return at;
}

/* An attribute may also be spelt with two underscores on each side. */
static bool is_word(const char *start, const char *end, const char *word) {
    size_t length = strlen(word);
    if ((size_t)(end - start) == length + 4 && text_starts_with(start, "__") &&
        text_starts_with(end - 2, "__"))
        return !strncmp(start + 2, word, length);
    return (size_t)(end - start) == length && !strncmp(start, word, length);
}

/* Drops the text but keeps its line breaks and markers, so that line numbers stay right. */
static void drop(const char *start, const char *end, FILE *out) {
    for (const char *at = start; at < end; at++)
        if (*at == '\n')
            fwrite(at, 1, at[1] == '#' ? 1 + strcspn(at + 1, "\n") : 1, out);
}

static const char *past_next(const char *at, char mark) {
    while (*at && *at != mark)
        at = past_token(at);
    return at + (*at == mark);
}

/* These return where to go on from, or NULL if the token is not theirs. */

/* An attribute cannot be left out everywhere, so one with no effect here takes its place. */
static const char *replace_attribute(const char *start, const char *end, FILE *out) {
    static const struct {
        const char *name, *replacement;
        bool takes_strings;
    } attributes[] = {
        {"no_sanitize", "__no_sanitize__(\"address\")", true},
        {"no_sanitize_thread", "__no_sanitize_address__", false},
        {"disable_sanitizer_instrumentation", "__no_sanitize_address__", false},
        {"tls_model", "__tls_model__(\"global-dynamic\")", true},
    };
    for (size_t i = 0; i < COUNT_OF(attributes); i++) {
        if (!is_word(start, end, attributes[i].name))
            continue;
        if (attributes[i].takes_strings) {
            const char *bracket = past_space(end);
            if (*bracket != '(' || *past_space(bracket + 1) != '"')
                return NULL;
            end = past_next(bracket, ')');
        }
        fputs(attributes[i].replacement, out);
        drop(start, end, out);
        return end;
    }
    return NULL;
}

static const char *drop_extern_template(const char *start, const char *end, FILE *out) {
    static const char *const subjects[] = {" basic_string<char>::", " basic_string<char>;",
                                           " __sort", " __insertion_sort_incomplete<"};
    if (!is_word(start, end, "extern") || !text_starts_with(past_space(end), "template "))
        return NULL;
    end = past_next(end, ';');
    for (size_t i = 0; i < COUNT_OF(subjects); i++) {
        if (memmem(start, (size_t)(end - start), subjects[i], strlen(subjects[i]))) {
            drop(start, end, out);
            return end;
        }
    }
    return NULL;
}

void source_expose(const char *source, FILE *out) {
    for (const char *at = source, *next; *at; at = next) {
        const char *end = past_token(at);
        bool is_long = end - at >= (ptrdiff_t)strlen("extern");
        if (!is_long || (!(next = replace_attribute(at, end, out)) &&
                         !(next = drop_extern_template(at, end, out)))) {
            fwrite_unlocked(at, 1, (size_t)(end - at), out);
            next = end;
        }
    }
}
