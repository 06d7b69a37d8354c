/* What the readers share. A reader finds calls and hands them over as text. Unless the type is
 * known it runs twice, first as a survey that only notes methods and stops once they leave one
 * type. */
#pragma once

#include "history/file.h"
#include "history/names.h"

enum { REMEMBERED_METHODS = MAX_METHODS, MOST_NUMBERED_THREADS = 1 << 16 };

typedef struct {
    span method;
    span argument; /* both of two, unless `second` has text */
    span second;
    span result;
    span function; /* Jepsen's :f, where `method` may be a transaction that stands for it */
    uint64_t start, end;
    uint32_t thread, line, return_line;
    bool had_no_effect;      /* it tells the type, but is left out */
    bool argument_or_result; /* `argument` may end in the result */
} written_call;

typedef struct {
    const char *name;
    span text;   /* from the first line that is neither a title nor a comment */
    size_t line; /* that `text` starts on */
    const read_options *options;
    history_file *file;
    history *recorded;
    failure *why;

    bool surveying, settled;
    uint64_t candidates; /* a bit per registered type, in order */
    uint64_t likeliest;  /* among those */
    size_t calls_seen;   /* those left out included */
    size_t call_limit;
    bool is_jepsen; /* whose values are literal, but for nil */
    bool is_csv, minus_one_is_empty;
    bool empty_was_spelt, has_named_result, has_results_in_calls;
    gb_config stated; /* each field is 0 unless the file gives it */

    bool names_values, keeps_strings; /* follow from the type */
    struct {
        char spelling[16];
        size_t length;
        uint8_t index;
    } remembered[REMEMBERED_METHODS];
    size_t remembered_count;
} reading;

/* False on an error, and when a survey is settled. */
typedef bool format_reader(reading *read);
format_reader read_csv, read_call_log, read_interval_log, read_jepsen_edn, read_jepsen_json,
    read_jepsen_log;

/* May rearrange *written. */
bool reading_add(reading *read, written_call *written);
/* That many, or as many as the limits allow. */
size_t most_calls(size_t wanted);
uint32_t reading_thread(reading *read, span name);

__attribute__((format(printf, 3, 4))) void reading_complain(const reading *read, size_t line,
                                                            const char *format, ...);
#define reading_fail(...) (reading_complain(__VA_ARGS__), false)

/* Leaves a warning about how a line was read. */
void reading_assume(const reading *read, size_t line, const char *assumption);

/* Takes the next line that is neither blank nor a # comment, trimmed. *number is the line before
 * `rest`, and becomes the one taken. */
static inline bool take_line(span *rest, size_t *number, span *line) {
    while (rest->length) {
        const char *end = memchr(rest->text, '\n', rest->length);
        size_t length = end ? (size_t)(end - rest->text) : rest->length;
        *line = span_trimmed((span){rest->text, length});
        *rest = span_after(*rest, length + (end != NULL));
        ++*number;
        if (line->length && line->text[0] != '#')
            return true;
    }
    return false;
}

/* methods.c */
const object_type *type_spelt(span name);
/* The type that Jepsen means by the same name, such as its own counter. */
const object_type *type_in_jepsen(const object_type *given);
bool is_method_of_any_type(span name);
bool use_stated_type(reading *read, size_t line, span name);
bool survey_call(reading *read, const written_call *written);
bool survey_conclude(reading *read);
bool reading_method(reading *read, const written_call *written, uint8_t *index);

/* values.c */
bool read_whole_number(span text, uint64_t *number);
void reading_prepare_values(reading *read);
bool reading_means_empty(const reading *read, span text);
gb_value reading_value(reading *read, span text);
/* The call's arguments and, unless it is pending, its result. */
bool reading_values(reading *read, written_call *written, call *made);

/* arguments.c and results.c */
bool reading_arguments(reading *read, const written_call *written, call *made);
bool reading_result(reading *read, span text, call *made);

/* doubtful_results.c: deals with results such as 0 or ok that no call added. */
bool reading_settle_results(reading *read);

/* last_line.c: for a last line with no line end, once every call is read. */
void reading_doubt_line(const reading *read, size_t line, cut_kind kind, size_t index);
/* The same, but only if `text` ends in the start of a longer value. */
void reading_doubt_value(const reading *read, size_t line, span text, cut_kind kind, size_t index);
void reading_check_end_of_log(const reading *read, size_t line);

/* ranks.c: puts numbers in order where the type compares them. */
bool reading_rank_numbers(reading *read);

/* initial.c: adds the writes that come before every other call. */
bool reading_add_initial(reading *read, span values);

/* detect.c: sets `text` and `line`, and the type if a comment names it. NULL on an error. */
format_reader *detect_format(reading *read, span *stated_initial);
/* The readers' own tests. */
bool looks_like_json(span text);
bool looks_like_jepsen_log(span line);
