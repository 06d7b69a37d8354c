/* Source lines for addresses in the instrumented library. */
#pragma once

#include <elfutils/libdwfl.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *file; /* NULL if unknown */
    int line;
} source_place;

/* A function, inlined or not, and how far it has got. */
typedef struct {
    source_place place;
    Dwarf_Die function;
    Dwarf_Die *scopes; /* its blocks that are open there, and itself */
    size_t scope_count;
} source_frame;

typedef struct {
    source_frame *frames; /* innermost first */
    Dwarf_Die *scopes;    /* the blocks and functions around it, likewise */
    size_t frame_count, scope_count;
} code_site;

/* NULL if the library's symbols cannot be read. */
Dwfl_Module *symbols_module(void);

/* For a return address. The result is empty if nothing is known, and lasts for good. */
const code_site *symbols_site(const void *pc);

/* Whether the file belongs to the language's own library, or to grainbench. */
bool symbols_is_toolchain_file(const char *file);

/* Code inlined from such a file counts as its caller's. */
source_place symbols_place(const void *pc);

bool same_place(source_place left, source_place right);

/* "treiber.c:41", or "" if unknown. The caller frees these. */
char *place_text(source_place place);
char *symbols_place_text(const void *pc);
/* The same, but past a header's inlined wrapper around malloc. */
char *symbols_allocation_text(const void *pc);

/* The source from the start of that line to the end of the file, or NULL. It lasts for good. */
const char *symbols_source_from(source_place place);
/* The trimmed text of that line, or NULL. The caller frees it. */
char *symbols_source_text(source_place place);

/* The symbol of the global variable or function that holds `address`, or NULL. */
const char *symbols_variable(const void *address, size_t *offset);
