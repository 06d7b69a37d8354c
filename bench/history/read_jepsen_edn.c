/* Jepsen's EDN: operation maps, one after another or inside one vector or list. */
#include "history/edn.h"
#include "history/jepsen.h"

typedef struct {
    reading *read;
    open_calls open;
    span rest;
    const char *counted_to;
    size_t line; /* at counted_to */
} edn_file;

static size_t line_at(edn_file *file, const char *place) {
    for (const char *at = file->counted_to; (at = memchr(at, '\n', (size_t)(place - at))); at++)
        file->line++;
    file->counted_to = place;
    return file->line;
}

static span *field_for(jepsen_entry *entry, span key) {
    return span_is(key, ":process") ? &entry->process
           : span_is(key, ":type")  ? &entry->type
           : span_is(key, ":f")     ? &entry->function
           : span_is(key, ":value") ? &entry->value
           : span_is(key, ":key")   ? &entry->key
                                    : NULL;
}

static bool read_operation(edn_file *file, span map) {
    jepsen_entry entry = {.line = line_at(file, map.text)};
    if (map.text[0] != '{')
        return reading_fail(
            file->read, entry.line,
            "expected an operation such as {:process 0, :type :invoke, ...}, not '%.*s'",
            SPAN_SHOWN(map));
    span rest = edn_inside(map), key, value;
    while (edn_next(&rest, &key, NULL) == EDN_FORM) {
        if (edn_next(&rest, &value, NULL) != EDN_FORM)
            return reading_fail(file->read, entry.line, "a key in this operation has no value");
        span *field = field_for(&entry, key);
        if (field)
            *field = value;
    }
    return jepsen_add(file->read, &file->open, &entry);
}

/* Stops at the end of the file or before a closing bracket. */
static bool read_operations(edn_file *file) {
    span form;
    const char *fault;
    for (edn_step step; (step = edn_next(&file->rest, &form, &fault)) != EDN_END;) {
        if (step == EDN_MALFORMED)
            return reading_fail(file->read, line_at(file, file->rest.text), "%s", fault);
        if (!read_operation(file, form))
            return false;
    }
    return true;
}

static bool read_file(edn_file *file) {
    const char *start = file->rest.text;
    char closing = (char)(*start == '[' ? ']' : *start == '(' ? ')' : '\0');
    file->rest = span_after(file->rest, closing != '\0');
    if (!read_operations(file))
        return false;
    if (closing && !file->rest.length)
        return reading_fail(file->read, line_at(file, file->rest.text - 1),
                            "the closing %c is missing; is the file cut short?", closing);
    if (closing && file->rest.text[0] == closing)
        file->rest = span_after(file->rest, 1);
    edn_skip_space(&file->rest);
    return !file->rest.length || reading_fail(file->read, line_at(file, file->rest.text),
                                              "'%.*s' follows the history", SPAN_SHOWN(file->rest));
}

bool read_jepsen_edn(reading *read) {
    edn_file file = {
        .read = read, .rest = read->text, .counted_to = read->text.text, .line = read->line};
    edn_skip_space(&file.rest);
    return open_calls_close(&file.open, read, read_file(&file));
}
