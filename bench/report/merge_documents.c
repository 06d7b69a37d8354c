#include "report/merge_documents.h"

#include <stdlib.h>

#include "base/document.h"
#include "base/memory.h"
#include "base/text.h"
#include "report/provenance.h"

enum { MOST_SHARDS = 100000 };

/* Of the parts of one merged document. */
typedef struct {
    const char *file;
    unsigned count;
    const char *counted_in; /* the folder that `count` came from */
    const json_t **parts;   /* by index, from 1 */
} shard_tally;

static bool same_machine(const json_t *left, const json_t *right) {
    return text_equal(document_text(json_object_get(left, "machine"), "name"),
                      document_text(json_object_get(right, "machine"), "name"));
}

static bool tally_shard(shard_tally *tally, const json_t *part, const char *folder, failure *why) {
    const json_t *shard = json_object_get(part, "shard");
    unsigned index = document_count(shard, "index"), count = document_count(shard, "count");
    if (count <= 1)
        return true;
    if (index < 1 || index > count || count > MOST_SHARDS)
        return fail_with(why, "%s/%s: there is no shard %u/%u", folder, tally->file, index, count);
    if (!tally->parts) {
        tally->parts = allocate(count + 1, sizeof *tally->parts);
        tally->count = count;
        tally->counted_in = folder;
    }
    if (count != tally->count)
        return fail_with(why,
                         "%s is one of %u shards but %s is one of %u; merge one split at a time",
                         tally->counted_in, tally->count, folder, count);
    if (tally->parts[index] && same_machine(tally->parts[index], part))
        return fail_with(why, "%s/%s: shard %u/%u is given twice", folder, tally->file, index,
                         count);
    tally->parts[index] = part;
    return true;
}

static void record_shards(const shard_tally *tally, json_t *merged) {
    if (!tally->parts)
        return;
    json_t *missing = json_array();
    for (unsigned index = 1; index <= tally->count; index++)
        if (!tally->parts[index])
            json_array_append_new(missing, json_integer(index));
    json_object_set_new(merged, "shards",
                        json_pack("{sIso}", "count", (json_int_t)tally->count, "missing", missing));
}

/* Each entry of `list` moves up into the merged document; the rest of a part stays under `parts`.
 */
static bool join(json_t **merged, json_t *document, const char *list, const char *folder,
                 shard_tally *tally, failure *why) {
    if (!document)
        return true;
    if (!*merged)
        *merged = json_pack("{s[]s[]}", list, "parts");
    json_array_extend(json_object_get(*merged, list), json_object_get(document, list));
    for (size_t i = 0; i < provenance_count(document); i++) {
        json_t *part = provenance_part(document, i), *kept = json_copy(part);
        json_object_del(kept, list);
        json_array_append_new(json_object_get(*merged, "parts"), kept);
        if (!tally_shard(tally, part, folder, why))
            return false;
    }
    return true;
}

/* Readers of meta.json find the same members as in a single sweep's, wherever the parts agree. */
static void lift_common_facts(json_t *merged) {
    const char *key;
    json_t *value;
    json_object_foreach(provenance_part(merged, 0), key, value) {
        bool common = !text_equal(key, "shard") && !json_object_get(merged, key);
        for (size_t i = 1; common && i < provenance_count(merged); i++)
            common = json_equal(value, json_object_get(provenance_part(merged, i), key));
        if (common)
            json_object_set(merged, key, value);
    }
}

bool merge_documents(const result_set *inputs, size_t count, result_set *out, failure *why) {
    shard_tally sweeps = {.file = META_FILE}, refines = {.file = REFINE_FILE};
    bool joined = true;
    for (const result_set *input = inputs; joined && input < inputs + count; input++)
        joined = join(&out->meta, input->meta, "failures", input->folder, &sweeps, why) &&
                 join(&out->refine, input->refine, "results", input->folder, &refines, why);
    if (joined) {
        record_shards(&sweeps, out->meta);
        record_shards(&refines, out->refine);
        lift_common_facts(out->meta);
        lift_common_facts(out->refine);
    }
    free(sweeps.parts);
    free(refines.parts);
    return joined;
}
