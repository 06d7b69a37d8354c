/* What the instrumented build calls outside itself. Each function is modelled by the runtime, known
 * to be harmless, named in a caveat, or refused. */
#pragma once

#include "base/failure.h"
#include "base/words.h"

typedef struct {
    word_list symbols, names; /* as the linker spells them, and as a person would */
} import_list;

/* The functions that the library imports, other than those of the runtime. */
bool imports_read(const char *library_path, import_list *out, failure *why);
void imports_free(import_list *imports);

typedef enum {
    IMPORT_HARMLESS,
    IMPORT_UNSEEN,  /* it may touch memory that it is given, or keep state of its own */
    IMPORT_REFUSED, /* it may synchronise or wait */
} import_kind;

import_kind import_classify(const char *name);

/* Instrumented source, under share/explore/, that takes the place of some compiled functions. */
typedef struct {
    const char *file;
    const char *functions; /* patterns for their names, parted by spaces */
    const char *caveat;    /* NULL if it can do all that they can */
} substitute;

/* NULL if there is none. */
const substitute *import_substitute(const char *name);
