#include "report/results_reader.h"

#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/document.h"
#include "base/text.h"
#include "catalogue/registry.h"
#include "report/columns.h"
#include "report/row_order.h"
#include "report/runs_reader.h"

static const char *catalogue_reference(const run_row *row) {
    const object_type *type = type_named(row->type);
    const object *builtin = object_list_find(registry_builtins(), row->impl);
    const sequential *usual = type ? type->reference : NULL;
    const sequential *own = builtin && builtin->type == type ? builtin->reference : usual;
    if (usual && own == type->baseline)
        own = usual;
    return own ? own->name : "";
}

/* A file with only the contract's columns does not say whose reference is whose. The catalogue's
 * answer holds if the file has such rows; otherwise the type's references count as one. */
static void infer_references(result_set *results) {
    json_t *measured = json_object(), *first_of_type = json_object();
    run_row *end = results->rows + results->count;
    for (const run_row *row = results->rows; row < end; row++) {
        if (text_equal(row->role, "ref") && !json_object_get(measured, row->impl)) {
            json_object_set_new(measured, row->impl, json_true());
            if (!json_object_get(first_of_type, row->type))
                json_object_set_new(first_of_type, row->type, json_string(row->impl));
        }
    }
    for (run_row *row = results->rows; row < end; row++) {
        if (*row->reference)
            continue;
        const char *name = catalogue_reference(row);
        if (!json_object_get(measured, name))
            name = document_text(first_of_type, row->type);
        row->reference = results_keep(results, name);
        const object *builtin = object_list_find(registry_builtins(), row->impl);
        if (builtin && !*row->condition)
            row->condition = builtin->options.condition;
    }
    json_decref(measured);
    json_decref(first_of_type);
}

static bool check_rounds_are_distinct(const result_set *results, const char *path, failure *why) {
    const run_row **sorted = rows_sorted(results->rows, results->count), *twice = NULL;
    for (size_t i = 1; i < results->count && !twice; i++)
        twice = row_order(sorted[i - 1], sorted[i]) == 0 ? sorted[i] : NULL;
    free(sorted);
    return !twice || fail_with(why,
                               "%s: round %u of %s%s%s (%s, %u threads) appears twice; join sweeps "
                               "with `grainbench merge`",
                               path, twice->round, twice->impl, *twice->lock ? " " : "",
                               twice->lock, twice->workload, twice->threads);
}

bool results_read(const char *place, result_set *out, failure *why) {
    *out = (result_set){0};
    struct stat status;
    if (stat(place, &status) != 0)
        return fail_with(why, "%s: no such folder of results", place);
    bool is_folder = S_ISDIR(status.st_mode);
    char *path = text_format("%s%s", place, is_folder ? "/" RUNS_FILE : "");
    char *copy = text_format("%s", path);
    out->folder = text_format("%s", dirname(copy));
    bool read = document_read(out->folder, META_FILE, &out->meta, why) &&
                document_read(out->folder, REFINE_FILE, &out->refine, why);
    out->has_runs = !out->refine || access(path, F_OK) == 0;
    read = read && (!out->has_runs || runs_read(path, out, why));
    if (read && out->count) {
        infer_references(out);
        read = check_rounds_are_distinct(out, path, why);
    }
    free(copy);
    free(path);
    return read;
}
