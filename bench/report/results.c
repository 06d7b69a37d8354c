#include "report/results.h"

#include <stdlib.h>

#include "base/document.h"
#include "base/memory.h"
#include "base/text.h"
#include "report/columns.h"

const char *results_keep(result_set *results, const char *text) {
    text = text ? text : "";
    if (!results->texts)
        results->texts = json_object();
    if (!json_object_get(results->texts, text))
        json_object_set_new_nocheck(results->texts, text, json_string_nocheck(text));
    return document_text(results->texts, text);
}

run_row *results_add(result_set *results, const run_row *row) {
    results->rows = reserve(results->rows, &results->capacity, results->count + 1, sizeof *row);
    run_row *added = &results->rows[results->count++];
    *added = *row;
    for (size_t i = 0; i < run_column_count; i++) {
        if (run_columns[i].kind == CELL_TEXT) {
            const char **text = (void *)((char *)added + run_columns[i].field);
            *text = results_keep(results, *text);
        }
    }
    return added;
}

void results_free(result_set *results) {
    free(results->folder);
    free(results->rows);
    words_free(&results->events);
    words_free(&results->warnings);
    json_decref(results->meta);
    json_decref(results->refine);
    json_decref(results->texts);
    *results = (result_set){0};
}

static bool failure_covers(const json_t *entry, const run_row *row) {
    if (!text_equal(document_text(entry, "impl"), row->impl))
        return false;
    bool declined = text_equal(document_text(entry, "kind"), "create");
    return (!text_equal(row->role, "ref") && !declined) ||
           (text_equal(document_text(entry, "lock"), row->lock) &&
            text_equal(document_text(entry, "workload"), row->workload) &&
            document_count(entry, "threads") == row->threads);
}

bool row_has_failed(const json_t *meta, const run_row *row) {
    const json_t *failures = json_object_get(meta, "failures");
    for (size_t i = 0; i < json_array_size(failures); i++)
        if (failure_covers(json_array_get(failures, i), row))
            return true;
    return false;
}
