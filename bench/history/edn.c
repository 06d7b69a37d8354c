#include "history/edn.h"

static bool is_space(char letter) {
    return is_blank(letter) || letter == '\n' || letter == ',' || letter == '\f';
}

static bool is_closing(char letter) {
    return letter == ']' || letter == ')' || letter == '}';
}

static char closing_of(char letter) {
    return (char)(letter == '[' ? ']' : letter == '(' ? ')' : letter == '{' ? '}' : '\0');
}

static bool ends_atom(char letter) {
    return is_space(letter) || is_closing(letter) || closing_of(letter) || letter == '"' ||
           letter == ';';
}

void edn_skip_space(span *rest) {
    const char *at = rest->text, *end = at + rest->length;
    for (bool in_comment = false; at < end; at++) {
        in_comment = (in_comment || *at == ';') && *at != '\n';
        if (!in_comment && !is_space(*at))
            break;
    }
    *rest = span_between(at, end);
}

static edn_step malformed(const char **fault, const char *cause) {
    if (fault)
        *fault = cause;
    return EDN_MALFORMED;
}

static void skip_atom(span *rest) {
    size_t length = rest->text[0] == '\\' && rest->length > 1 ? 2 : 1;
    while (length < rest->length && !ends_atom(rest->text[length]))
        length++;
    *rest = span_after(*rest, length);
}

static edn_step skip_string(span *rest, const char **fault) {
    for (size_t at = 1; at < rest->length; at += rest->text[at] == '\\' ? 2 : 1) {
        if (rest->text[at] == '"') {
            *rest = span_after(*rest, at + 1);
            return EDN_FORM;
        }
    }
    return malformed(fault, "this string is never closed");
}

static edn_step next_form(span *rest, span *form, int depth, const char **fault);

static edn_step skip_collection(span *rest, int depth, const char **fault) {
    span opened = *rest, item;
    *rest = span_after(*rest, 1);
    edn_step step = EDN_FORM;
    while (step == EDN_FORM)
        step = next_form(rest, &item, depth + 1, fault);
    if (step == EDN_MALFORMED)
        return step;
    if (!rest->length) {
        *rest = opened;
        return malformed(fault, "this bracket is never closed; is the file cut short?");
    }
    if (rest->text[0] != closing_of(opened.text[0]))
        return malformed(fault, "the wrong kind of closing bracket");
    *rest = span_after(*rest, 1);
    return EDN_FORM;
}

static edn_step next_form(span *rest, span *form, int depth, const char **fault) {
    if (depth > EDN_MAX_DEPTH)
        return malformed(fault, "nested deeper than the limit of 64");
    edn_skip_space(rest);
    while (rest->length > 1 && rest->text[0] == '#' && rest->text[1] != '#') {
        if (rest->text[1] == '_') { /* discards the next form */
            *rest = span_after(*rest, 2);
            if (next_form(rest, form, depth + 1, fault) == EDN_MALFORMED)
                return EDN_MALFORMED;
        } else { /* a tag, or the mark of a set */
            skip_atom(rest);
        }
        edn_skip_space(rest);
    }
    if (!rest->length || is_closing(rest->text[0]))
        return EDN_END;
    const char *first = rest->text;
    edn_step step = EDN_FORM;
    if (closing_of(*first))
        step = skip_collection(rest, depth, fault);
    else if (*first == '"')
        step = skip_string(rest, fault);
    else
        skip_atom(rest);
    *form = span_between(first, rest->text);
    return step;
}

edn_step edn_next(span *rest, span *form, const char **fault) {
    return next_form(rest, form, 0, fault);
}

bool edn_is_sequence(span form) {
    return form.length >= 2 && (form.text[0] == '[' || form.text[0] == '(');
}

bool edn_is_collection(span form) {
    return form.length >= 2 && closing_of(form.text[0]);
}

span edn_inside(span form) {
    return (span){form.text + 1, form.length - 2};
}

bool edn_unpack(span form, span *items, size_t count) {
    if (!edn_is_sequence(form))
        return false;
    span rest = edn_inside(form), extra;
    for (size_t i = 0; i < count; i++)
        if (edn_next(&rest, &items[i], NULL) != EDN_FORM)
            return false;
    return edn_next(&rest, &extra, NULL) == EDN_END;
}

span edn_plain_integer(span form) {
    if (form.length < 2 || form.text[form.length - 1] != 'N')
        return form;
    for (size_t at = form.text[0] == '-'; at < form.length - 1; at++)
        if (!is_digit(form.text[at]))
            return form;
    return (span){form.text, form.length - 1};
}
