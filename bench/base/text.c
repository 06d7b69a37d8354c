#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { LONGEST_SUGGESTED = 96 };

char *text_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = allocate(size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void text_join(char **text, char *more) {
    char *joined = text_format("%s%s", *text ? *text : "", more);
    free(*text);
    free(more);
    *text = joined;
}

bool text_equal(const char *left, const char *right) {
    return strcmp(left, right) == 0;
}

bool text_starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

bool text_ends_with(const char *text, const char *end) {
    size_t length = strlen(text), end_length = strlen(end);
    return length >= end_length && text_equal(text + length - end_length, end);
}

bool text_to_integer(const char *text, uint64_t *number) {
    uint64_t total = 0;
    if (!*text)
        return false;
    for (; *text; text++)
        if (!isdigit((unsigned char)*text) || __builtin_mul_overflow(total, 10U, &total) ||
            __builtin_add_overflow(total, (unsigned)(*text - '0'), &total))
            return false;
    *number = total;
    return true;
}

static size_t edit_distance(const char *typed, const char *name, size_t name_length) {
    size_t row[LONGEST_SUGGESTED + 1];
    for (size_t j = 0; j <= name_length; j++)
        row[j] = j;
    for (; *typed; typed++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= name_length; j++) {
            bool same = tolower((unsigned char)*typed) == tolower((unsigned char)name[j - 1]);
            size_t replaced = diagonal + !same;
            size_t shifted = (row[j] < row[j - 1] ? row[j] : row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = replaced < shifted ? replaced : shifted;
        }
    }
    return row[name_length];
}

bool suggestion_offer(suggestion *best, const char *name) {
    size_t used = strlen(best->offered);
    snprintf(best->offered + used, sizeof best->offered - used, "%s%s", used ? ", " : "", name);
    size_t length = strlen(name), typed_length = strlen(best->typed);
    if (length > LONGEST_SUGGESTED || typed_length > LONGEST_SUGGESTED ||
        text_equal(name, best->typed))
        return text_equal(name, best->typed);
    size_t distance = edit_distance(best->typed, name, length);
    bool near = (distance <= 2 + length / 8 && distance < length) ||
                (typed_length >= 3 && strstr(name, best->typed));
    if (near && (!best->text[0] || distance < best->distance)) {
        best->distance = distance;
        snprintf(best->text, sizeof best->text, "; did you mean '%s'?", name);
    }
    return false;
}

const char *suggestion_text(const suggestion *best) {
    return best->text;
}
