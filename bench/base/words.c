#include "base/words.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

void words_add(word_list *words, const char *word) {
    words->items = reserve(words->items, &words->capacity, words->count + 2, sizeof *words->items);
    words->items[words->count++] = text_format("%s", word);
    words->items[words->count] = NULL;
}

void words_add_format(word_list *words, const char *format, ...) {
    char *word;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&word, format, arguments) < 0)
        abort();
    va_end(arguments);
    words_add(words, word);
    free(word);
}

bool words_add_split(word_list *words, const char *text) {
    char *word = allocate(strlen(text) + 1, 1);
    char quote = 0;
    while (*(text += strspn(text, " \t\n"))) {
        size_t length = 0;
        for (; *text && (quote || !strchr(" \t\n", *text)); text++) {
            if (*text == quote)
                quote = 0;
            else if (!quote && (*text == '"' || *text == '\''))
                quote = *text;
            else if (*text == '\\' && quote != '\'' && text[1])
                word[length++] = *++text;
            else
                word[length++] = *text;
        }
        word[length] = '\0';
        words_add(words, word);
    }
    free(word);
    return !quote;
}

size_t words_find(const word_list *words, const char *word) {
    size_t place = 0;
    while (place < words->count && !text_equal(words->items[place], word))
        place++;
    return place;
}

void words_free(word_list *words) {
    for (size_t i = 0; i < words->count; i++)
        free(words->items[i]);
    free(words->items);
    *words = (word_list){0};
}
