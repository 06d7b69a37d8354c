#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char **items; /* ends with NULL once anything is added */
    size_t count, capacity;
} word_list;

void words_add(word_list *words, const char *word);
__attribute__((format(printf, 2, 3))) void words_add_format(word_list *words, const char *format,
                                                            ...);
/* Splits at blanks, honouring quotes and backslashes. False on an unclosed quote. */
bool words_add_split(word_list *words, const char *text);
/* The place of the first that is equal, or `count`. */
size_t words_find(const word_list *words, const char *word);
void words_free(word_list *words);
