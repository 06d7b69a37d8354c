/* A last line with no line end may be whole, as editors and some spreadsheets leave it, or cut. It
 * is in doubt if the rest of the file gives a reason to think that it went on. This finds out what
 * it could then have said, and check/cut_line.c whether that matters. */
#include "base/memory.h"
#include "history/reading.h"

static bool is_proper_start(span head, const char *word) {
    return head.length < strlen(word) && !strncasecmp(head.text, word, head.length);
}

static bool starts_number(uint64_t head, uint64_t number) {
    do
        number /= 10;
    while (number > head);
    return number == head;
}

/* `number` is what the word reads as, or 0. */
static bool starts_value(const history *recorded, span word, uint64_t number, gb_value value) {
    const char *name = names_spelling(recorded->names, value);
    return name ? is_proper_start(word, name) : number && starts_number(number, value);
}

static void add_ending(cut_line *doubt, gb_value value) {
    for (size_t i = 0; i < doubt->ending_count; i++)
        if (doubt->endings[i] == value)
            return;
    if (doubt->ending_count < COUNT_OF(doubt->endings))
        doubt->endings[doubt->ending_count++] = value;
    else
        doubt->kind = CUT_ANY_RESULT;
}

static void list_endings(const reading *read, span word, cut_line *doubt) {
    static const char *const usual[] = {"empty", "nil", "null", "none", ":empty", ":timed-out"};
    const history *recorded = read->recorded;
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (is_proper_start(word, usual[i]) && !span_is(word, "no"))
            add_ending(doubt, GB_NONE);
    uint64_t number = 0;
    span_to_number(word, &number);
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        for (unsigned i = 0; i <= MAX_ARGUMENTS; i++) {
            gb_value value = i < MAX_ARGUMENTS ? made->arguments[i] : made->result;
            if (starts_value(recorded, word, number, value))
                add_ending(doubt, value);
        }
    }
}

static span last_word(span text) {
    const char *end = text.text + text.length, *first = end;
    while (first > text.text && !is_blank(first[-1]) && first[-1] != '\n')
        first--;
    return span_between(first, end);
}

/* Whether a result that is no value from the file could be right. */
static bool computes_result(const reading *read, const call *made) {
    const object_type *type = read->recorded->type;
    return type->methods[made->method].result != RESULT_VALUE || type->user_defined ||
           type->replicated || type->stepping != STEPS_REFERENCE;
}

void reading_doubt_line(const reading *read, size_t line, cut_kind kind, size_t index) {
    read->file->cut = (cut_line){.line = line, .kind = kind, .call = index};
}

void reading_doubt_value(const reading *read, size_t line, span text, cut_kind kind, size_t index) {
    const history *recorded = read->recorded;
    span word = last_word(text);
    cut_line doubt = {.line = line, .kind = kind, .call = index};
    list_endings(read, word, &doubt);
    uint64_t number;
    monitor_kind monitor = recorded->type->monitor;
    bool may_count_on =
        span_to_number(word, &number) && number &&
        (monitor == MONITOR_SUM || (monitor == MONITOR_COUNTER && number <= recorded->count / 10));
    if (kind == CUT_RESULT && computes_result(read, &recorded->calls[index]))
        doubt.kind = CUT_ANY_RESULT;
    else if (kind != CUT_RESULT)
        doubt.kind = kind;
    if (doubt.ending_count || may_count_on)
        read->file->cut = doubt;
}

/* Nothing comes after a log's last line, so a call that starts there can mend no violation. */
void reading_check_end_of_log(const reading *read, size_t line) {
    const history *recorded = read->recorded;
    span text = span_trimmed(read->text), word = last_word(text);
    if (text.text[text.length - 1] == '\n' || read->file->cut.line)
        return;
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        result_kind result = recorded->type->methods[made->method].result;
        if (made->line == line && word.text[word.length - 1] != ')')
            reading_doubt_line(read, line, CUT_HARMLESS, i);
        else if (made->return_line != line || call_is_pending(made))
            continue;
        else if (!span_is(word, "return"))
            reading_doubt_value(read, line, word,
                                result == RESULT_NOTHING ||
                                        (read->is_jepsen && result == RESULT_BOOL)
                                    ? CUT_HARMLESS
                                    : CUT_RESULT,
                                i);
        else if (result == RESULT_VALUE && !read->has_results_in_calls)
            reading_doubt_line(read, line, CUT_ANY_RESULT, i);
    }
}
