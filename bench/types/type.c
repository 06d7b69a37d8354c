#include "types/type.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "refs/value_list.h"

static object_type *types;

void type_register(object_type *type) {
    object_type **place = &types;
    while (*place && strcmp((*place)->name, type->name) < 0)
        place = &(*place)->next;
    type->next = *place;
    *place = type;
}

const object_type *type_first(void) {
    return types;
}

const object_type *type_named(const char *name) {
    const object_type *type = types;
    while (type && !text_equal(type->name, name))
        type = type->next;
    return type;
}

unsigned type_method_count(const object_type *type) {
    unsigned count = 0;
    while (count < MAX_METHODS && type->methods[count].name)
        count++;
    return count;
}

int type_method_named(const object_type *type, const char *name) {
    for (unsigned i = 0; i < type_method_count(type); i++)
        if (text_equal(type->methods[i].name, name))
            return (int)i;
    return -1;
}

unsigned method_arity(const method *described) {
    unsigned count = 0;
    while (count < MAX_ARGUMENTS && described->arguments[count] != ARGUMENT_NONE)
        count++;
    return count;
}

static bool add_method(const object_type *type, const char *name, unsigned *methods, failure *why) {
    int index = type_method_named(type, name);
    if (index >= 0) {
        *methods |= 1U << index;
        return true;
    }
    suggestion nearest = {.typed = name};
    for (unsigned i = 0; i < type_method_count(type); i++)
        suggestion_offer(&nearest, type->methods[i].name);
    return fail_with(why, "the type %s has no method '%s'%s", type->name, name,
                     suggestion_text(&nearest));
}

static char *without_blanks(char *word) {
    word += strspn(word, " \t");
    for (size_t length = strlen(word); length && strchr(" \t", word[length - 1]);)
        word[--length] = '\0';
    return word;
}

bool type_parse_methods(const object_type *type, const char *text, size_t length, unsigned *methods,
                        failure *why) {
    char *list = text_format("%.*s", (int)length, text), *rest = list;
    bool known = true;
    for (*methods = 0; known && rest;)
        known = add_method(type, without_blanks(strsep(&rest, ",")), methods, why);
    free(list);
    return known;
}

char *type_methods_text(const object_type *type, unsigned methods, const char *separator) {
    char *text = text_format("%s", "");
    for (unsigned i = 0; i < type_method_count(type); i++)
        if (methods >> i & 1)
            text_append(&text, "%s%s", *text ? separator : "", type->methods[i].name);
    return text;
}

static void append_number(call_text *out, const char *before, gb_value number) {
    size_t used = strlen(out->text);
    snprintf(out->text + used, sizeof out->text - used, "%s%" PRIu64, before, number);
}

static void append_word(call_text *out, const char *word) {
    size_t used = strlen(out->text);
    snprintf(out->text + used, sizeof out->text - used, "%s", word);
}

call_text operation_text(const object_type *type, const operation *call) {
    const method *called = &type->methods[call->method];
    call_text out = {""};
    append_word(&out, called->name);
    append_word(&out, "(");
    for (unsigned i = 0; i < method_arity(called); i++)
        append_number(&out, i ? ", " : "", call->arguments[i]);
    append_word(&out, ")");
    return out;
}

static void append_list(call_text *out, gb_value list) {
    append_word(out, "[");
    if (list & VALUE_LIST_DIGEST) {
        append_number(out, "digest ", list);
    } else {
        const char *separator = "";
        for (int shift = 48; shift >= 0; shift -= 8) {
            if (list >> shift) {
                append_number(out, separator, list >> shift & 0xff);
                separator = " ";
            }
        }
    }
    append_word(out, "]");
}

call_text result_text(const object_type *type, unsigned method_index, gb_value result) {
    result_kind kind = type->methods[method_index].result;
    call_text out = {""};
    if (result == SEQUENTIAL_BLOCKED && kind != RESULT_NUMBER)
        append_word(&out, "blocked");
    else if (kind == RESULT_NOTHING)
        append_word(&out, "ok");
    else if (kind == RESULT_BOOL)
        append_word(&out, result ? "true" : "false");
    else if (kind == RESULT_LIST)
        append_list(&out, result);
    else if (kind == RESULT_VALUE && result == GB_NONE)
        append_word(&out, "empty");
    else
        append_number(&out, "", result);
    return out;
}
