#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

#include "base/large.h"
#include "history/reading.h"

/* A call, its share of a monitor's arrays, and room to spare. */
enum { BYTES_PER_CALL = 200, FEW_CALLS = 1 << 16 };

void reading_complain(const reading *read, size_t line, const char *format, ...) {
    failure cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);
    for (char *letter = cause.text; *letter; letter++)
        if ((unsigned char)*letter < ' ')
            *letter = ' ';
    failure_set(read->why, "%s:%zu: %s", read->name, line, cause.text);
}

void reading_assume(const reading *read, size_t line, const char *assumption) {
    read->file->assumption = assumption;
    read->file->assumption_line = line;
}

uint32_t reading_thread(reading *read, span name) {
    uint64_t number;
    if (span_to_number(name, &number) && number < MOST_NUMBERED_THREADS)
        return (uint32_t)number;
    if (!name.length || read->surveying)
        return NO_THREAD;
    return thread_named(&read->recorded->names, name);
}

static size_t most_calls(size_t wanted) {
    size_t most = wanted < HISTORY_MAX_CALLS ? wanted : HISTORY_MAX_CALLS;
    if (most > FEW_CALLS && most > memory_ceiling() / BYTES_PER_CALL)
        most = memory_ceiling() / BYTES_PER_CALL;
    return most;
}

bool reading_add(reading *read, const written_call *written) {
    read->calls_seen++;
    read->file->has_mishaps |= written->end == CALL_PENDING;
    if (read->surveying && read->options->unstated_type) {
        read->recorded->type = read->options->unstated_type;
        read->settled = true;
        return false;
    }
    read->file->has_returns |=
        written->line && !written->had_no_effect && written->end != CALL_PENDING;
    if (read->surveying)
        return survey_call(read, written);
    history *recorded = read->recorded;
    call made = {.start = written->start,
                 .end = written->end,
                 .thread = written->thread,
                 .line = written->line,
                 .return_line = written->return_line};
    if (!reading_method(read, written, &made.method))
        return false;
    if (written->had_no_effect)
        return true;
    if (!reading_values(read, written, &made))
        return false;
    if (recorded->count >= FEW_CALLS && most_calls(recorded->count + 1) <= recorded->count)
        return reading_fail(read, made.line, "more than %zu calls, the limit%s", recorded->count,
                            recorded->count < HISTORY_MAX_CALLS ? " for the memory here" : "");
    history_add(recorded, made);
    return true;
}

static size_t count_lines(span text) {
    size_t lines = 1;
    for (const char *at = text.text, *end = at + text.length;
         (at = memchr(at, '\n', (size_t)(end - at))); at++)
        lines++;
    return lines;
}

static bool find_type(reading *read, format_reader *reader) {
    if (read->recorded->type)
        return true;
    read->surveying = true;
    read->candidates = read->likeliest = UINT64_MAX;
    bool readable = reader(read) || read->settled;
    read->surveying = false;
    if (readable && !read->calls_seen && !read->recorded->type)
        return reading_fail(read, read->line, "there are no calls");
    read->calls_seen = read->remembered_count = 0;
    return readable && (read->recorded->type || survey_conclude(read));
}

static void fill_in_config(history *recorded) {
    recorded->config = (gb_config){.threads = 1, .capacity = recorded->count, .key_range = 1};
    gb_config *config = &recorded->config;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        if (made->thread < FIRST_NAMED_THREAD && made->thread >= config->threads)
            config->threads = made->thread + 1;
        const argument_kind *kinds = recorded->type->methods[made->method].arguments;
        for (unsigned i = 0; i < MAX_ARGUMENTS && kinds[i]; i++)
            if (kinds[i] == ARGUMENT_KEY && made->arguments[i] > config->key_range)
                config->key_range = made->arguments[i];
    }
}

/* A plug-in's plain version may size its arrays by these, so the calls must keep within them. */
static bool use_stated_config(reading *read) {
    gb_config *config = &read->recorded->config, stated = read->stated;
    if ((stated.threads && stated.threads < config->threads) ||
        (stated.key_range && stated.key_range < config->key_range))
        return reading_fail(read, read->line,
                            "the calls need threads=%u key_range=%" PRIu64
                            ", but the file says less",
                            config->threads, config->key_range);
    config->threads = stated.threads ? stated.threads : config->threads;
    config->capacity = stated.capacity ? stated.capacity : config->capacity;
    config->key_range = stated.key_range ? stated.key_range : config->key_range;
    return true;
}

static bool read_calls(reading *read) {
    span initial = {0};
    format_reader *reader = detect_format(read, &initial);
    history *recorded = read->recorded;
    read->is_jepsen =
        reader == read_jepsen_edn || reader == read_jepsen_json || reader == read_jepsen_log;
    if (read->is_jepsen && recorded->type)
        recorded->type = type_in_jepsen(recorded->type);
    if (!reader || !find_type(read, reader))
        return false;
    recorded->reference = recorded->type->reference;
    size_t lines = count_lines(read->text);
    recorded->capacity = most_calls(lines);
    recorded->calls = allocate_large(recorded->capacity, sizeof(call));
    reading_prepare_values(read);
    if (!reader(read))
        return false;
    if (!read->calls_seen)
        return reading_fail(read, read->line, "there are no calls");
    bool values_end_lines = reader == read_call_log || reader == read_jepsen_log;
    if (!reading_rank_numbers(read))
        return false;
    if (values_end_lines)
        reading_check_end_of_log(read, read->line - 1 + lines);
    if (read->options->initial)
        initial = span_of(read->options->initial);
    if (initial.text && !reading_add_initial(read, initial))
        return false;
    fill_in_config(recorded);
    return use_stated_config(read);
}

bool history_parse(const char *name, const text_file *text, const read_options *options,
                   history_file *out, failure *why) {
    *out = (history_file){.recorded.type = options->type};
    reading read = {.name = name,
                    .text = {text->bytes, text->length},
                    .options = options,
                    .file = out,
                    .recorded = &out->recorded,
                    .why = why};
    if (read_calls(&read))
        return true;
    history_free(&out->recorded);
    return false;
}

bool history_read(const char *path, const read_options *options, history_file *out, failure *why) {
    text_file text;
    size_t limit =
        memory_ceiling() / 4 < HISTORY_MAX_BYTES ? memory_ceiling() / 4 : HISTORY_MAX_BYTES;
    if (!text_file_read(path, limit, &text, why))
        return false;
    bool parsed = history_parse(path, &text, options, out, why);
    free(text.bytes);
    return parsed;
}
