#include "types/user/signature.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static const char *const argument_words[] = {
    [ARGUMENT_FRESH_VALUE] = "value", [ARGUMENT_KEY] = "key", [ARGUMENT_NUMBER] = "number"};
static const char *const result_words[] = {
    [RESULT_BOOL] = "bool", [RESULT_VALUE] = "value", [RESULT_NUMBER] = "number"};

/* Skips blanks, and returns the length of the word that follows them. */
static size_t word_length(const char **at) {
    *at += strspn(*at, " \t");
    return strspn(*at, LETTERS "0123456789_");
}

static bool accept(const char **at, const char *token) {
    word_length(at);
    bool found = text_starts_with(*at, token);
    *at += found ? strlen(token) : 0;
    return found;
}

/* Its place among `words`, or 0. */
static unsigned accept_one_of(const char **at, const char *const *words, unsigned count) {
    size_t length = word_length(at);
    for (unsigned i = 0; i < count; i++)
        if (words[i] && strlen(words[i]) == length && accept(at, words[i]))
            return i;
    return 0;
}

static bool expected(const char *what, const char *at, failure *why) {
    return *at ? fail_with(why, "expected %s, not '%.20s'", what, at)
               : fail_with(why, "expected %s, but it ends", what);
}

static bool parse_arguments(const char **at, method *out, failure *why) {
    if (!accept(at, "("))
        return expected("'(' after a name of letters, digits and '_'", *at, why);
    for (unsigned count = 0; !accept(at, ")"); count++) {
        if (count && !accept(at, ","))
            return expected("',' or ')'", *at, why);
        if (count == MAX_ARGUMENTS)
            return fail_with(why, "a method has at most %d arguments", MAX_ARGUMENTS);
        out->arguments[count] = accept_one_of(at, argument_words, COUNT_OF(argument_words));
        if (!out->arguments[count])
            return expected("value, key or number", *at, why);
    }
    return true;
}

bool signature_parse(const char *text, method *out, failure *why) {
    size_t length = word_length(&text);
    const char *at = text + length;
    if (!strspn(text, LETTERS))
        return expected("a name that starts with a letter", text, why);
    if (length > LONGEST_METHOD_NAME)
        return fail_with(why, "a name has at most %d characters", LONGEST_METHOD_NAME);
    if (!parse_arguments(&at, out, why))
        return false;
    if (accept(&at, "->")) {
        out->result = accept_one_of(&at, result_words, COUNT_OF(result_words));
        if (!out->result)
            return expected("value, number or bool", at, why);
    }
    word_length(&at);
    if (*at)
        return expected(out->result ? "the end" : "'->' or the end", at, why);
    out->name = text_format("%.*s", (int)length, text);
    return true;
}
