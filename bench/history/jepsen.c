#include "history/jepsen.h"

#include "base/text.h"
#include "history/edn.h"

/* A keyword without its colon, or a string without its quotes. */
static span bare(span form) {
    if (form.length && form.text[0] == ':')
        return span_after(form, 1);
    return form.length && form.text[0] == '"' ? edn_inside(form) : form;
}

/* Escapes stay as they are: strings are only joined and compared, which they survive. */
static span string_of(span form) {
    if (!form.length || span_is(form, "nil"))
        return span_of("");
    return form.text[0] == '"' ? edn_inside(form) : form;
}

static bool is_register_function(span function) {
    return span_is(function, "read") || span_is(function, "write") || span_is(function, "cas");
}

/* A register is named by :key, or by a value [KEY VALUE] as jepsen.independent writes it. Those are
 * the registers of a multi-register. */
static bool is_keyed_register_call(span function, const jepsen_entry *entry, span pair[2]) {
    span inner[2];
    if (!is_register_function(function))
        return false;
    pair[0] = entry->key;
    pair[1] = entry->value.text ? entry->value : span_of("nil");
    return entry->key.text || (edn_unpack(entry->value, pair, 2) &&
                               (!span_is(function, "cas") || edn_unpack(pair[1], inner, 2)));
}

/* Sets the method and the arguments. */
static void describe(open_calls *open, const jepsen_entry *entry, written_call *written) {
    span pair[2];
    written->method = written->function = bare(entry->function);
    written->argument = entry->value;
    written->second = (span){0};
    if (is_keyed_register_call(written->method, entry, pair)) {
        char *text =
            text_format("[[:%.*s %.*s %.*s]]", SPAN_SHOWN(written->method), (int)pair[0].length,
                        pair[0].text, (int)pair[1].length, pair[1].text);
        written->method = span_of("txn");
        written->argument = open_calls_keep(open, text);
    } else if (entry->key.text) {
        written->argument = string_of(entry->key);
        written->second = string_of(entry->value);
    } else if (span_is(written->method, "cas")) {
        bool is_pair = edn_unpack(entry->value, pair, 2);
        written->argument = is_pair ? pair[0] : span_of("");
        written->second = is_pair ? pair[1] : span_of("");
    }
}

static bool returns_a_value(span function) {
    return span_is(function, "read") || span_is(function, "txn") || span_is(function, "get") ||
           span_is(function, "dequeue") || span_is(function, "pop") || span_is(function, "drain");
}

/* [5 7] is the value 7 of key 5 only if the read asked for key 5. `invoked` is [[:read KEY VALUE]].
 */
static bool answers_for_its_key(span invoked, span answer) {
    span access, asked[3], given[2];
    return edn_unpack(invoked, &access, 1) && edn_unpack(access, asked, 3) &&
           edn_unpack(answer, given, 2) && !span_is(asked[1], "nil") &&
           span_equal(asked[1], given[0]) &&
           (span_is(asked[2], "nil") || span_equal(asked[2], given[1]));
}

static bool finish(reading *read, open_calls *open, const jepsen_entry *entry,
                   written_call *written) {
    span type = bare(entry->type);
    if (!span_equal(bare(entry->function), written->function))
        return reading_fail(read, entry->line,
                            "process %.*s completes %.*s, but on line %u it invoked %.*s",
                            SPAN_SHOWN(entry->process), SPAN_SHOWN(bare(entry->function)),
                            written->line, SPAN_SHOWN(written->function));
    if (span_is(type, "ok")) {
        if (!entry->value.text && returns_a_value(written->function))
            return reading_fail(read, entry->line, "the value that was read is missing");
        if (span_is(written->method, "txn") && span_is(written->function, "read") &&
            !entry->key.text && !answers_for_its_key(written->argument, entry->value))
            return reading_fail(
                read, entry->line,
                "%.*s may be [KEY VALUE] or the values of two keys. For one key, "
                "invoke with [KEY nil]; for several, use :txn with [[:r KEY VALUE] ...]",
                SPAN_SHOWN(entry->value));
        if (span_is(written->method, "txn") && entry->value.text)
            describe(open, entry, written);
        else if (span_is(written->method, "write") && span_is(written->argument, "nil"))
            written->argument = entry->value; /* the client chose it */
        written->result = written->second.text ? string_of(entry->value) : entry->value;
    }
    written->had_no_effect = span_is(type, "fail");
    return open_calls_finish(open, read, entry->process, span_is(type, "info") ? 0 : entry->line);
}

bool jepsen_add(reading *read, open_calls *open, const jepsen_entry *entry) {
    span type = bare(entry->type);
    if (span_is(bare(entry->process), "nemesis")) {
        read->calls_seen++; /* a test in which no client got to call is still a history */
        return true;
    }
    if (!entry->process.text || !entry->type.text || !entry->function.text)
        return reading_fail(read, entry->line, "an operation needs :process, :type and :f");
    if (span_is(type, "invoke")) {
        written_call written = {.thread = reading_thread(read, entry->process),
                                .line = (uint32_t)entry->line};
        describe(open, entry, &written);
        return open_calls_start(open, read, entry->process, written);
    }
    if (!span_is(type, "ok") && !span_is(type, "fail") && !span_is(type, "info"))
        return reading_fail(read, entry->line,
                            "the :type is %.*s, not :invoke, :ok, :fail or :info",
                            SPAN_SHOWN(entry->type));
    written_call *written = open_calls_find(open, entry->process);
    if (written)
        return finish(read, open, entry, written);
    return span_is(type, "info") ||
           reading_fail(read, entry->line,
                        "process %.*s completes an operation that it did not invoke",
                        SPAN_SHOWN(entry->process));
}
