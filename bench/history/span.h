/* A piece of a file's text. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *text;
    size_t length;
} span;

/* For "%.*s" in a message. */
#define SPAN_SHOWN(piece)                                                                          \
    (int)((piece).length < 60 ? (piece).length : 60), (piece).length ? (piece).text : ""

static inline span span_of(const char *text) {
    return (span){text, strlen(text)};
}

static inline span span_between(const char *first, const char *end) {
    return (span){first, (size_t)(end - first)};
}

static inline span span_after(span whole, size_t skipped) {
    return (span){whole.text + skipped, whole.length - skipped};
}

static inline bool span_equal(span left, span right) {
    return left.length == right.length && !memcmp(left.text, right.text, left.length);
}

/* These two ignore letter case. */
static inline bool span_starts_with(span piece, const char *word) {
    size_t length = strlen(word);
    return piece.length >= length && (!length || !strncasecmp(piece.text, word, length));
}

static inline bool span_is(span piece, const char *word) {
    return piece.length == strlen(word) && span_starts_with(piece, word);
}

static inline bool is_blank(char letter) {
    return letter <= ' ' && (letter == ' ' || letter == '\t'); /* most fail the first test */
}

static inline bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

static inline span span_trimmed(span piece) {
    while (piece.length && is_blank(piece.text[0]))
        piece = span_after(piece, 1);
    while (piece.length && is_blank(piece.text[piece.length - 1]))
        piece.length--;
    return piece;
}

/* Takes the next blank-separated word off the front of *rest; it is empty when none is left. */
static inline span span_take_word(span *rest) {
    const char *first = rest->text, *end = first + rest->length;
    while (first < end && is_blank(*first))
        first++;
    const char *last = first;
    while (last < end && !is_blank(*last))
        last++;
    *rest = span_between(last, end);
    return span_between(first, last);
}

/* Whether it is one of the blank-separated `words`, which may be NULL, in any letter case. */
static inline bool span_is_among(span name, const char *words) {
    for (span rest = span_of(words ? words : ""), word; (word = span_take_word(&rest)).length;)
        if (word.length == name.length && !strncasecmp(word.text, name.text, name.length))
            return true;
    return false;
}

/* Decimal digits and nothing else; false on overflow. */
static inline bool span_to_number(span piece, uint64_t *number) {
    uint64_t total = 0;
    for (size_t i = 0; i < piece.length; i++) {
        unsigned digit = (unsigned)(piece.text[i] - '0');
        if (digit > 9 || (total >= UINT64_MAX / 10 && total > (UINT64_MAX - digit) / 10))
            return false;
        total = total * 10 + digit;
    }
    *number = total;
    return piece.length > 0;
}
