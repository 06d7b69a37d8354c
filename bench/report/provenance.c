#include "report/provenance.h"

#include <stdlib.h>

#include "base/document.h"
#include "base/memory.h"
#include "base/output.h"
#include "base/text.h"

enum { MOST_SHARDS_NAMED = 200 };

size_t provenance_count(const json_t *meta) {
    const json_t *parts = json_object_get(meta, "parts");
    return parts ? json_array_size(parts) : meta != NULL;
}

json_t *provenance_part(json_t *meta, size_t index) {
    const json_t *parts = json_object_get(meta, "parts");
    return parts ? json_array_get(parts, index) : meta;
}

static void put_value(FILE *out, const json_t *value) {
    if (json_is_string(value))
        fputs(json_string_value(value), out);
    else if (value)
        json_dumpf(value, out, JSON_ENCODE_ANY | JSON_REAL_PRECISION(8));
    else
        fputs("none", out);
}

char *provenance_text(json_t *value) {
    text_stream line;
    FILE *out = stream_open(&line);
    const char *key, *separator = "";
    json_t *member;
    json_object_foreach(value, key, member) {
        fprintf(out, "%s%s: ", separator, key);
        put_value(out, member);
        separator = ", ";
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        fputs(i ? " " : "", out);
        put_value(out, json_array_get(value, i));
    }
    if (!json_is_object(value) && !json_is_array(value))
        put_value(out, value);
    return stream_close(&line);
}

/* These choose which rows there are and how long each takes, or show in the rows themselves. */
static bool only_selects(const char *setting) {
    static const char *const names[] = {
        "targets",  "objects",   "threads", "rounds",      "locks",     "peers", "workload",
        "think_ns", "workloads", "events",  "duration_ms", "warmup_ms", "rates"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (text_equal(setting, names[i]))
            return true;
    return false;
}

static void put_change(FILE *out, const char *name, const json_t *left, const json_t *right) {
    if (!left || !right || json_equal(left, right))
        return;
    fprintf(out, "%s%s%s", ftell(out) ? "; " : "", name, *name ? " " : "");
    put_value(out, left);
    fputs(" and ", out);
    put_value(out, right);
}

char *provenance_difference(json_t *left, json_t *right, const char *key) {
    json_t *first = json_object_get(left, key), *second = json_object_get(right, key), *member;
    text_stream changes;
    FILE *out = stream_open(&changes);
    const char *name;
    if (json_is_object(first) && json_is_object(second)) {
        json_object_foreach(first, name, member) {
            if (!text_equal(key, "settings") || !only_selects(name))
                put_change(out, name, member, json_object_get(second, name));
        }
    } else {
        put_change(out, "", first, second);
    }
    char *text = stream_close(&changes);
    if (*text)
        return text;
    free(text);
    return NULL;
}

static void name_missing_shards(const json_t *document, const char *whose, word_list *gaps) {
    const json_t *shards = json_object_get(document, "shards");
    const json_t *missing = json_object_get(shards, "missing");
    size_t count = json_array_size(missing);
    if (count == 0)
        return;
    text_stream line;
    FILE *out = stream_open(&line);
    fprintf(out, "%s is missing shard%s ", whose, count > 1 ? "s" : "");
    for (size_t i = 0; i < count && i < MOST_SHARDS_NAMED; i++) {
        fputs(i == 0 ? "" : i + 1 < count ? ", " : " and ", out);
        put_value(out, json_array_get(missing, i));
        fprintf(out, "/%u", document_count(shards, "count"));
    }
    if (count > MOST_SHARDS_NAMED)
        fprintf(out, " and %zu more", count - MOST_SHARDS_NAMED);
    words_add(gaps, stream_close(&line));
    free(line.text);
}

/* These settings, in their order, decide what each shard holds. */
static const char *split_differs_in(const json_t *left, const json_t *right) {
    static const char *const names[] = {"objects", "workloads", "threads"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const json_t *first = json_object_get(json_object_get(left, "settings"), names[i]);
        const json_t *second = json_object_get(json_object_get(right, "settings"), names[i]);
        if (first && second && !json_equal(first, second))
            return names[i];
    }
    return NULL;
}

static void name_misfit_shards(json_t *meta, word_list *gaps) {
    const json_t *first = NULL;
    for (size_t i = 0; i < provenance_count(meta); i++) {
        const json_t *part = provenance_part(meta, i);
        if (document_count(json_object_get(part, "shard"), "count") <= 1)
            continue;
        first = first ? first : part;
        const char *setting = split_differs_in(first, part);
        if (!setting)
            continue;
        words_add_format(gaps,
                         "shards %u and %u list different %s, so some rows may be in no shard",
                         document_count(json_object_get(first, "shard"), "index"),
                         document_count(json_object_get(part, "shard"), "index"), setting);
        return;
    }
}

void provenance_gaps(const result_set *results, word_list *gaps) {
    name_missing_shards(results->meta, "the sweep", gaps);
    name_misfit_shards(results->meta, gaps);
    name_missing_shards(results->refine, "the refinement", gaps);
    for (size_t i = 0; i < provenance_count(results->meta); i++) {
        const json_t *part = provenance_part(results->meta, i);
        const json_t *shard = json_object_get(part, "shard");
        char gap[96] = "a sweep was stopped before it finished";
        if (document_count(shard, "count") > 1)
            snprintf(gap, sizeof gap, "shard %u/%u was stopped before it finished",
                     document_count(shard, "index"), document_count(shard, "count"));
        if (json_is_false(json_object_get(part, "complete")))
            words_add(gaps, gap);
    }
}
