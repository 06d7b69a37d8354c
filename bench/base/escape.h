/* Users' text, kept as text wherever it is printed. Control characters become blanks. */
#pragma once

#include <stdio.h>

void put_plain(FILE *out, const char *text);
void put_html(FILE *out, const char *text); /* keeps line ends; safe in a quoted attribute */
void put_markdown(FILE *out, const char *text);
void put_gnuplot(FILE *out, const char *text); /* a whole string literal, with its quotes */

/* A copy with a question mark for each byte that is not UTF-8 or that XML forbids. NULL gives "".
 * The caller frees it. */
char *well_formed(const char *text);
