#include "sweep/folder.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/document.h"
#include "base/memory.h"
#include "base/text.h"
#include "report/columns.h"
#include "report/provenance.h"
#include "report/results.h"
#include "report/results_reader.h"
#include "sweep/meta.h"

static const char *const failure_kinds[] = {[TRIAL_CRASHED] = "crash",
                                            [TRIAL_BROKEN] = "conservation",
                                            [TRIAL_HUNG] = "hang",
                                            [TRIAL_OUTGREW_MEMORY] = "memory",
                                            [TRIAL_NOT_CREATED] = "create"};

char *sweep_folder_fresh_name(unsigned shard_index, unsigned shard_count) {
    char moment[32], shard[32] = "";
    strftime(moment, sizeof moment, "%Y-%m-%d-%H%M%S",
             localtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    if (shard_count > 1)
        snprintf(shard, sizeof shard, "-shard-%u", shard_index);
    char *name = text_format("results/%s%s", moment, shard);
    for (unsigned copy = 2; access(name, F_OK) == 0; copy++) {
        free(name);
        name = text_format("results/%s%s-%u", moment, shard, copy);
    }
    return name;
}

static bool folder_has(const sweep_folder *folder, const char *name) {
    char *path = text_format("%s/%s", folder->path, name);
    bool found = access(path, F_OK) == 0;
    free(path);
    return found;
}

static char *key_of(const run_row *row) {
    return text_format("%s\n%s\n%s\n%s\n%u\n%u\n%g", row->impl, row->lock, row->reference,
                       row->workload, row->threads, row->round, fmax(row->offered_per_sec, 0));
}

/* Compared as they would be printed, so that a number survives its trip through the file. */
static bool check_same(const char *name, json_t *earlier, json_t *now, failure *why) {
    char *was = provenance_text(earlier), *is = provenance_text(now);
    bool same =
        text_equal(was, is) || fail_with(why, "it has %s '%.400s', not '%.400s'", name, was, is);
    free(was);
    free(is);
    return same;
}

/* The host's name may change, as it does when a container is started again. */
static bool check_same_sweep(json_t *earlier, json_t *now, failure *why) {
    static const char *const facts[] = {"version",   "seed",   "shard",  "compiler",
                                        "allocator", "cflags", "plugins"};
    static const char *const machine_facts[] = {"cpu", "cpus"};
    const char *name;
    json_t *setting;
    json_object_foreach(json_object_get(now, "settings"), name, setting) {
        if (!check_same(name, json_object_get(json_object_get(earlier, "settings"), name), setting,
                        why))
            return false;
    }
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        if (!check_same(facts[i], json_object_get(earlier, facts[i]),
                        json_object_get(now, facts[i]), why))
            return false;
    for (size_t i = 0; i < COUNT_OF(machine_facts); i++)
        if (!check_same(machine_facts[i],
                        json_object_get(json_object_get(earlier, "machine"), machine_facts[i]),
                        json_object_get(json_object_get(now, "machine"), machine_facts[i]), why))
            return false;
    return json_is_array(json_object_get(earlier, "failures")) ||
           fail_with(why, "its " META_FILE " has no list of failures");
}

static bool adopt_earlier_meta(sweep_folder *folder, bool *found, failure *why) {
    json_t *earlier;
    if (!document_read(folder->path, META_FILE, &earlier, why))
        return false;
    *found = earlier != NULL;
    if (!earlier)
        return true;
    bool same = check_same_sweep(earlier, folder->meta, why);
    json_decref(folder->meta);
    folder->meta = earlier;
    return same || fail_with(why, "cannot resume %s as another sweep: %s", folder->path, why->text);
}

static bool note_earlier_rows(sweep_folder *folder, failure *why) {
    result_set earlier;
    bool read = results_read(folder->path, &earlier, why);
    for (size_t i = 0; read && i < earlier.count; i++) {
        char *key = key_of(&earlier.rows[i]);
        json_object_set_new(folder->earlier_rows, key, json_true());
        free(key);
    }
    results_free(&earlier);
    return read;
}

static bool reopen(sweep_folder *folder, failure *why) {
    bool described = false;
    if (!adopt_earlier_meta(folder, &described, why) ||
        !runs_reopen(folder->path, folder->events->items, folder->events->count, &folder->writer,
                     why) ||
        !note_earlier_rows(folder, why))
        return false;
    return described || !json_object_size(folder->earlier_rows) ||
           fail_with(why, "cannot resume %s: it has rows but no " META_FILE, folder->path);
}

bool sweep_folder_open(const char *path, json_t *meta, const word_list *events, bool resume,
                       sweep_folder *out, failure *why) {
    *out = (sweep_folder){.path = text_format("%s", path),
                          .events = events,
                          .meta = meta,
                          .earlier_rows = json_object()};
    if (!*path)
        return fail_with(why, "--out wants the name of a folder");
    if (!folder_has(out, RUNS_FILE) && !folder_has(out, META_FILE))
        return runs_create(path, events->items, events->count, &out->writer, why);
    if (!resume)
        return fail_with(why,
                         "%s already holds results; choose another folder, or add --resume to "
                         "finish that sweep",
                         path);
    return reopen(out, why);
}

bool sweep_folder_has_row(const sweep_folder *folder, const run_row *row) {
    char *key = key_of(row);
    bool found = json_object_get(folder->earlier_rows, key) != NULL;
    free(key);
    return found;
}

static json_t *failures_of(const sweep_folder *folder) {
    return json_object_get(folder->meta, "failures");
}

bool sweep_folder_has_violation(const sweep_folder *folder) {
    for (size_t i = 0; i < json_array_size(failures_of(folder)); i++) {
        const char *kind = document_text(json_array_get(failures_of(folder), i), "kind");
        if (text_equal(kind, failure_kinds[TRIAL_CRASHED]) ||
            text_equal(kind, failure_kinds[TRIAL_BROKEN]))
            return true;
    }
    return false;
}

bool sweep_folder_save_meta(const sweep_folder *folder, failure *why) {
    return document_write(folder->path, META_FILE, folder->meta, why);
}

bool sweep_folder_record(sweep_folder *folder, const trial_result *result, failure *why) {
    run_row row = result->figures;
    row.machine = document_text(json_object_get(folder->meta, "machine"), "name");
    if (result->end == TRIAL_MEASURED)
        return runs_append(&folder->writer, &row, why);
    json_array_append_new(failures_of(folder),
                          json_pack("{ss ss ss si ss ss so}", "impl", row.impl, "lock", row.lock,
                                    "workload", row.workload, "threads", row.threads, "machine",
                                    row.machine, "kind", failure_kinds[result->end], "cause",
                                    json_text(result->cause.text)));
    return sweep_folder_save_meta(folder, why);
}

static bool write_sound_rows(const sweep_folder *folder, const result_set *all, const char *staging,
                             failure *why) {
    runs_writer writer;
    if (!runs_create(staging, folder->events->items, folder->events->count, &writer, why))
        return false;
    bool written = true;
    for (size_t i = 0; written && i < all->count; i++)
        written =
            row_has_failed(folder->meta, &all->rows[i]) || runs_append(&writer, &all->rows[i], why);
    return runs_close(&writer, written ? why : &(failure){""}) && written;
}

/* Written aside and renamed, so that a kill or a full disk costs no row. */
static bool drop_failed_rows(const sweep_folder *folder, failure *why) {
    char *staging = text_format("%s/.rewriting", folder->path);
    char *staged = text_format("%s/" RUNS_FILE, staging);
    unlink(staged);
    result_set all;
    bool dropped = results_read(folder->path, &all, why) &&
                   write_sound_rows(folder, &all, staging, why) &&
                   (rename(staged, folder->writer.path) == 0 ||
                    fail_with(why, "cannot replace %s: %s", folder->writer.path, strerror(errno)));
    results_free(&all);
    unlink(staged);
    rmdir(staging);
    free(staged);
    free(staging);
    return dropped;
}

bool sweep_folder_close(sweep_folder *folder, failure *why) {
    return (!json_array_size(failures_of(folder)) || drop_failed_rows(folder, why)) &&
           runs_close(&folder->writer, why);
}

void sweep_folder_free(sweep_folder *folder) {
    if (folder->writer.path)
        runs_close(&folder->writer, &(failure){""});
    json_decref(folder->earlier_rows);
    json_decref(folder->meta);
    free(folder->path);
}
