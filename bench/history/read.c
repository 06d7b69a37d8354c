#include "history/read.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/large.h"
#include "history/reading.h"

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
                    .call_limit = most_calls(SIZE_MAX),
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

const object_type *history_type_named(const char *name) {
    return type_spelt(span_of(name));
}
