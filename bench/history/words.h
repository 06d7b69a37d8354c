/* The words with which files spell results, and how they list several items. */
#pragma once

#include "base/memory.h"
#include "history/span.h"

static const char *const empty_words[] = {"", "empty", "nil", "null", "none", "-", "gb_none"};
static const char *const true_words[] = {"true", "1", "yes", "ok"};
static const char *const false_words[] = {"false", "0", "no"};
static const char *const done_words[] = {"ok", "true", "void", "done", "()"};

#define IS_ONE_OF(text, words) is_one_of(text, words, COUNT_OF(words))

static inline bool is_one_of(span text, const char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (span_is(text, words[i]))
            return true;
    return false;
}

static inline bool is_separator(char letter) {
    return is_blank(letter) || letter == ',' || letter == ';' || letter == ':' || letter == '=';
}

static inline span without_brackets(span text) {
    if (text.length < 2)
        return text;
    char first = text.text[0], last = text.text[text.length - 1];
    bool bracketed = (first == '(' && last == ')') || (first == '[' && last == ']');
    return bracketed ? span_trimmed((span){text.text + 1, text.length - 2}) : text;
}

static inline span take_item(span *rest) {
    size_t length = 0;
    while (length < rest->length && !is_separator(rest->text[length]))
        length++;
    span item = {rest->text, length};
    while (length < rest->length && is_separator(rest->text[length]))
        length++;
    *rest = span_after(*rest, length);
    return item;
}
