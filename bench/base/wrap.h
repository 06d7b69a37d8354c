/* Text that has to fit a terminal. Widths count bytes, which are never fewer than columns, and no
 * cut falls inside a UTF-8 character. */
#pragma once

#include <stdio.h>

/* The details of a verdict are printed four columns in. */
enum { TERMINAL_WIDTH = 120, REPORT_WIDTH = TERMINAL_WIDTH - 4 };

/* Prints `text` and a line end, given that the line already holds `column` columns. Lines break at
 * blanks where there are any, and go on after `indent` blanks. Control characters become blanks. */
void wrap_print(FILE *out, const char *text, unsigned column, unsigned indent, unsigned width);

/* Prints each of the lines as it is, after `indent` blanks. */
void print_lines_indented(FILE *out, const char *lines, int indent);

/* A copy with no control characters, and with "..." for its middle if it is wider than `width`.
 * The caller frees it. */
char *wrap_shorten(const char *text, size_t width);

/* Prints `start` and then the words, which end with NULL, quoted so that a shell reads them as they
 * are. On a terminal the command is continued to fit a report. Otherwise it stays on one line, for
 * the scripts that pick it out. */
void wrap_print_command(FILE *out, const char *start, char *const words[]);
