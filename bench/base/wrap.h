/* Text that has to fit a terminal. Widths count bytes, which are never fewer than columns, and no
 * cut falls inside a UTF-8 character. */
#pragma once

#include <stdio.h>

enum { TERMINAL_WIDTH = 120 };

/* Prints `text` and a line end, given that the line already holds `column` columns. Lines break at
 * blanks where there are any, and go on after `indent` blanks. Control characters become blanks. */
void wrap_print(FILE *out, const char *text, unsigned column, unsigned indent, unsigned width);

/* A copy with no control characters, and with "..." for its middle if it is wider than `width`.
 * The caller frees it. */
char *wrap_shorten(const char *text, size_t width);

/* Prints `start` and then `word`, quoted and continued so that a shell reads it as one word. */
void wrap_print_shell_word(FILE *out, const char *start, const char *word, unsigned width);
