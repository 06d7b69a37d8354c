/* Users' text, kept as text wherever it is printed. Control characters become blanks. */
#pragma once

#include <stdio.h>

void put_plain(FILE *out, const char *text);
void put_html(FILE *out, const char *text); /* keeps line ends; safe in a quoted attribute */
void put_markdown(FILE *out, const char *text);
void put_gnuplot(FILE *out, const char *text); /* a whole string literal, with its quotes */
