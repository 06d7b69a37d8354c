/* Reads a history in any format that docs/reference/histories.md describes, told by its content. */
#pragma once

#include "base/text_file.h"
#include "history/file.h"

/* Errors start with "name:line: ". Free out->recorded after a success. */
bool history_parse(const char *name, const text_file *text, const read_options *options,
                   history_file *out, failure *why);

/* "-" is standard input. */
bool history_read(const char *path, const read_options *options, history_file *out, failure *why);

/* By its name or a usual other one, such as "mutex", in any letter case; NULL if there is none. */
const object_type *history_type_named(const char *name);
