/* The JSON files of a results folder. Each carries a format version, and a newer one is refused. */
#pragma once

#include <jansson.h>

#include "base/failure.h"

#define META_FILE "meta.json"
#define REFINE_FILE "refine.json"

enum { RESULTS_FORMAT_VERSION = 1 };

/* As json_string, for any bytes: see well_formed. */
json_t *json_text(const char *text);

/* Adds format_version, and replaces the file in one step. */
bool document_write(const char *folder, const char *name, json_t *document, failure *why);

/* A file that does not exist is no error: *document becomes NULL. The caller releases it. */
bool document_read(const char *folder, const char *name, json_t **document, failure *why);

/* "" if `parent` has no such text. */
const char *document_text(const json_t *parent, const char *key);
/* 0 if `parent` has no such whole number. */
unsigned document_count(const json_t *parent, const char *key);
