#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The caller frees the result. */
__attribute__((format(printf, 1, 2), returns_nonnull)) char *text_format(const char *format, ...);
/* Adds to *text, which is NULL or from text_format. */
#define text_append(text, ...) text_join(text, text_format(__VA_ARGS__))
void text_join(char **text, char *more); /* frees `more` */

bool text_equal(const char *left, const char *right);
bool text_starts_with(const char *text, const char *start);
bool text_ends_with(const char *text, const char *end);

/* Decimal digits and nothing else; false on overflow. */
bool text_to_integer(const char *text, uint64_t *number);

/* Did-you-mean: set .typed, and offer every valid name. If none is the one, append
 * suggestion_text to the error. */
typedef struct {
    const char *typed;
    size_t distance;
    char text[160];
    char offered[1024]; /* "a, b, c" */
} suggestion;

/* Returns whether it is the name that was typed. */
bool suggestion_offer(suggestion *best, const char *name);
/* "; did you mean 'x'?", or "" when nothing was near. */
const char *suggestion_text(const suggestion *best);
