#include "explore/report/variables.h"

#include <dlfcn.h>
#include <dwarf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "explore/library/library.h"
#include "explore/report/symbols.h"

enum { LONGEST_PLAIN_NAME = 512, LONGEST_QUALIFIED_NAME = 32 };

typedef struct {
    Dwarf_Die entry;
    uint64_t start; /* in the library, or among its thread-local variables */
    bool is_thread_local;
} variable;

static variable *variables;
static size_t variable_count, variable_capacity;

static void add_if_static(Dwarf_Die *entry) {
    Dwarf_Attribute location, indexed;
    Dwarf_Op *steps;
    size_t count;
    if (!dwarf_attr(entry, DW_AT_location, &location) ||
        dwarf_getlocation(&location, &steps, &count) || !count)
        return;
    Dwarf_Addr start = steps[0].number;
    bool is_thread_local = count == 2 && (steps[1].atom == DW_OP_form_tls_address ||
                                          steps[1].atom == DW_OP_GNU_push_tls_address);
    bool is_indexed = steps[0].atom == DW_OP_addrx &&
                      !dwarf_getlocation_attr(&location, steps, &indexed) &&
                      !dwarf_formaddr(&indexed, &start);
    if (!is_thread_local && (count != 1 || (steps[0].atom != DW_OP_addr && !is_indexed)))
        return;
    variables = reserve(variables, &variable_capacity, variable_count + 1, sizeof *variables);
    variables[variable_count++] = (variable){*entry, start, is_thread_local};
}

static void collect_variables(Dwarf_Die *parent) {
    Dwarf_Die child;
    for (int done = dwarf_child(parent, &child); !done; done = dwarf_siblingof(&child, &child)) {
        if (dwarf_tag(&child) == DW_TAG_variable)
            add_if_static(&child);
        collect_variables(&child);
    }
}

static Dwarf_Die *entry_of(uint64_t start, bool is_thread_local) {
    static bool collected;
    Dwarf_Addr bias;
    for (Dwarf_Die *unit = NULL;
         !collected && (unit = dwfl_module_nextcu(symbols_module(), unit, &bias));)
        collect_variables(unit);
    collected = true;
    for (size_t i = 0; i < variable_count; i++)
        if (variables[i].start == start && variables[i].is_thread_local == is_thread_local)
            return &variables[i].entry;
    return NULL;
}

/* The C++ library does this, and is there wherever C++ was compiled. NULL if it cannot. */
static char *demangled(const char *symbol) {
    static char *(*demangle)(const char *symbol, char *buffer, size_t *length, int *status);
    if (!text_starts_with(symbol, "_Z"))
        return NULL;
    if (!demangle)
        *(void **)&demangle = dlsym(library.handle, "__cxa_demangle");
    void *loaded = demangle ? NULL : dlopen("libstdc++.so.6", RTLD_LAZY | RTLD_LOCAL);
    if (loaded)
        *(void **)&demangle = dlsym(loaded, "__cxa_demangle");
    int status;
    return demangle ? demangle(symbol, NULL, NULL, &status) : NULL;
}

/* Leaves out parameters, template arguments and anonymous namespaces. */
static void copy_plainly(const char *name, char *out, size_t capacity) {
    size_t length = 0;
    for (unsigned depth = 0; *name && length + 1 < capacity; name++) {
        depth += strchr("(<[{", *name) != NULL;
        bool is_empty_scope =
            *name == ':' && (!length || (length >= 2 && !memcmp(out + length - 2, "::", 2)));
        if (!depth && !is_empty_scope)
            out[length++] = *name;
        depth -= depth && strchr(")>]}", *name);
    }
    out[length] = '\0';
}

static void describe(const char *symbol, Dwarf_Die *entry, size_t offset, variable_part *out) {
    *out = (variable_part){.offset = offset};
    char *qualified = demangled(symbol);
    const char *declared = entry ? dwarf_diename(entry) : NULL;
    char plain[LONGEST_PLAIN_NAME], *name = plain;
    copy_plainly(qualified ? qualified : declared ? declared : symbol, plain, sizeof plain);
    while (strlen(name) > LONGEST_QUALIFIED_NAME && strstr(name, "::"))
        name = strstr(name, "::") + strlen("::");
    snprintf(out->name, sizeof out->name, "%.*s", (int)sizeof out->name - 1, name);
    free(qualified);
    if (entry)
        out->type = block_type_of_variable(entry);
}

bool variable_at(const void *address, variable_part *out) {
    size_t offset;
    const char *symbol = symbols_variable(address, &offset);
    if (symbol)
        describe(symbol, entry_of((uintptr_t)address - offset - library.base, false), offset, out);
    return symbol;
}

bool thread_local_at(size_t offset, variable_part *out) {
    int count = symbols_module() ? dwfl_module_getsymtab(symbols_module()) : 0;
    for (int i = 0; i < count; i++) {
        GElf_Sym symbol;
        GElf_Addr address;
        const char *name =
            dwfl_module_getsym_info(symbols_module(), i, &symbol, &address, NULL, NULL, NULL);
        if (name && GELF_ST_TYPE(symbol.st_info) == STT_TLS &&
            offset - symbol.st_value < symbol.st_size) {
            describe(name, entry_of(symbol.st_value, true), offset - symbol.st_value, out);
            return true;
        }
    }
    return false;
}
