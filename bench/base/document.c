#include "base/document.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/escape.h"
#include "base/output.h"
#include "base/text.h"
#include "base/text_file.h"

enum { LARGEST_DOCUMENT = 64 << 20 };

json_t *json_text(const char *text) {
    char *clean = well_formed(text);
    json_t *value = json_string(clean);
    free(clean);
    return value;
}

bool document_write(const char *folder, const char *name, json_t *document, failure *why) {
    json_t *versioned = json_pack("{si}", "format_version", RESULTS_FORMAT_VERSION);
    json_object_update_missing(versioned, document);
    text_stream stream;
    json_dumpf(versioned, stream_open(&stream), JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    fputc('\n', stream.file);
    char *text = stream_close(&stream);
    bool written = replace_file(folder, name, text, stream.length, why);
    free(text);
    json_decref(versioned);
    return written;
}

static bool check_version(const char *path, const json_t *document, failure *why) {
    unsigned version = document_count(document, "format_version");
    if (version == 0)
        return fail_with(why, "%s has no format_version, so grainbench did not write it", path);
    return version <= RESULTS_FORMAT_VERSION ||
           fail_with(why, "%s has format version %u, and this grainbench reads up to %d; upgrade",
                     path, version, RESULTS_FORMAT_VERSION);
}

static json_t *load(const char *path, failure *why) {
    text_file file;
    if (!text_file_read(path, LARGEST_DOCUMENT, &file, why))
        return NULL;
    json_error_t error;
    json_t *document = json_loadb(file.bytes, file.length, 0, &error);
    free(file.bytes);
    if (!document)
        failure_set(why, "%s:%d: not valid JSON: %s", path, error.line, error.text);
    else if (check_version(path, document, why))
        return document;
    json_decref(document);
    return NULL;
}

bool document_read(const char *folder, const char *name, json_t **document, failure *why) {
    char *path = text_format("%s/%s", folder, name);
    bool absent = access(path, F_OK) != 0 && errno == ENOENT;
    *document = absent ? NULL : load(path, why);
    free(path);
    return absent || *document;
}

const char *document_text(const json_t *parent, const char *key) {
    const char *text = json_string_value(json_object_get(parent, key));
    return text ? text : "";
}

unsigned document_count(const json_t *parent, const char *key) {
    json_int_t count = json_integer_value(json_object_get(parent, key));
    return count < 0 ? 0 : count > UINT_MAX ? UINT_MAX : (unsigned)count;
}
