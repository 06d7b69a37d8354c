/* Jepsen's operations as JSON objects, one after another or inside one array. Each is rewritten as
 * EDN, which is all that jepsen.c knows. */
#include <jansson.h>

#include "base/output.h"
#include "history/jepsen.h"

typedef struct {
    reading *read;
    open_calls open;
    span rest;
    size_t line; /* that `rest` starts on */
} json_file;

static void skip(json_file *file, size_t length) {
    for (size_t i = 0; i < length; i++)
        file->line += file->rest.text[i] == '\n';
    file->rest = span_after(file->rest, length);
}

/* Passes over white space, and then over `mark` if that comes next. */
static bool accept(json_file *file, char mark) {
    skip(file, strspn(file->rest.text, " \t\n"));
    bool found = file->rest.length && file->rest.text[0] == mark;
    skip(file, found);
    return found;
}

static bool is_plain_word(const char *text) {
    return *text && !text[strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                       "0123456789-_")];
}

/* JSON has no keywords, so with `keywords` a string that could have been one becomes one. */
static void write_edn(json_t *value, bool keywords, FILE *out) {
    const char *text = json_string_value(value);
    if (json_is_null(value)) {
        fputs("nil", out);
    } else if (text && keywords && is_plain_word(text + (*text == ':'))) {
        fprintf(out, ":%s", text + (*text == ':'));
    } else if (json_is_array(value)) {
        fputc('[', out);
        for (size_t i = 0; i < json_array_size(value); i++) {
            fputs(i ? " " : "", out);
            write_edn(json_array_get(value, i), keywords, out);
        }
        fputc(']', out);
    } else {
        json_dumpf(value, out, JSON_ENCODE_ANY | JSON_SORT_KEYS);
    }
}

static json_t *member(json_t *object, const char *name) {
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        if (!strcasecmp(key + (*key == ':'), name))
            return json_object_iter_value(at);
    }
    return NULL;
}

static span edn_of(json_file *file, json_t *value, bool keywords) {
    if (!value)
        return (span){0};
    text_stream stream;
    FILE *out = stream_open(&stream);
    write_edn(value, keywords, out);
    char *text = stream_close(&stream);
    return open_calls_keep(&file->open, text);
}

static bool add_operation(json_file *file, json_t *object) {
    jepsen_entry entry = {.process = edn_of(file, member(object, "process"), true),
                          .type = edn_of(file, member(object, "type"), true),
                          .function = edn_of(file, member(object, "f"), true),
                          .key = edn_of(file, member(object, "key"), false),
                          .line = file->line};
    bool has_strings = entry.key.text || span_is(entry.function, ":append");
    json_t *value = member(object, "value");
    /* Some writers leave out a null. */
    entry.value = value ? edn_of(file, value, !has_strings) : span_of("nil");
    return jepsen_add(file->read, &file->open, &entry);
}

static bool read_operation(json_file *file) {
    if (file->rest.text[0] != '{')
        return reading_fail(file->read, file->line,
                            "expected an operation such as {\"process\": 0, \"type\": \"invoke\", "
                            "...}, not '%.*s'",
                            SPAN_SHOWN(file->rest));
    json_error_t error;
    json_t *object = json_loadb(file->rest.text, file->rest.length,
                                JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &error);
    if (!object)
        return reading_fail(
            file->read, file->line + (size_t)(error.line > 1 ? error.line - 1 : 0),
            "bad JSON: %s%s", error.text,
            (size_t)error.position + 1 >= file->rest.length ? "; is the file cut short?" : "");
    bool added = add_operation(file, object);
    json_decref(object);
    skip(file, (size_t)error.position);
    return added;
}

static bool read_file(json_file *file) {
    bool in_array = accept(file, '[');
    while (!accept(file, in_array ? ']' : '\0')) {
        if (!file->rest.length)
            return !in_array || reading_fail(file->read, file->line - (file->rest.text[-1] == '\n'),
                                             "the closing ] is missing; is the file cut short?");
        if (!read_operation(file))
            return false;
        accept(file, ',');
    }
    accept(file, '\0');
    return !file->rest.length || reading_fail(file->read, file->line, "'%.*s' follows the history",
                                              SPAN_SHOWN(file->rest));
}

bool looks_like_json(span text) {
    const char *at = text.text + strspn(text.text, " \t\n[");
    return *at == '{' && at[1 + strspn(at + 1, " \t\n")] == '"';
}

bool read_jepsen_json(reading *read) {
    json_file file = {.read = read, .rest = read->text, .line = read->line};
    return open_calls_close(&file.open, read, read_file(&file));
}
