/* EDN, read in place: a form is the span of its text. */
#pragma once

#include "history/span.h"

enum { EDN_MAX_DEPTH = 64 };

typedef enum { EDN_FORM, EDN_END, EDN_MALFORMED } edn_step;

/* Takes the next form off the front of *rest, without its tag. EDN_END stops at the end of *rest or
 * before a closing bracket. EDN_MALFORMED leaves *rest at the fault and sets *fault, if given. */
edn_step edn_next(span *rest, span *form, const char **fault);

/* Passes over white space, commas and comments. */
void edn_skip_space(span *rest);

/* A vector or a list. */
bool edn_is_sequence(span form);
/* A sequence, a set or a map. */
bool edn_is_collection(span form);
/* What lies between a collection's brackets or a string's quotes. */
span edn_inside(span form);
/* Whether `form` is a sequence of exactly `count` forms, which go to `items`. */
bool edn_unpack(span form, span *items, size_t count);

/* 5N is the integer 5. Any other form stays as it is. */
span edn_plain_integer(span form);
