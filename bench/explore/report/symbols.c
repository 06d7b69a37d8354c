#include "explore/report/symbols.h"

#include <dwarf.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"
#include "explore/library/library.h"

enum { SITE_BUCKETS = 256, LARGEST_SOURCE = 16 << 20 };

static int no_separate_debug_file(Dwfl_Module *module, void **data, const char *name,
                                  Dwarf_Addr base, const char *file, const char *link,
                                  GElf_Word checksum, char **found) {
    (void)module, (void)data, (void)name, (void)base, (void)file, (void)link, (void)checksum,
        (void)found;
    return -1;
}

Dwfl_Module *symbols_module(void) {
    static const Dwfl_Callbacks callbacks = {.find_debuginfo = no_separate_debug_file};
    static Dwfl *session;
    static Dwfl_Module *module;
    if (!session && (session = dwfl_begin(&callbacks))) {
        module = dwfl_report_elf(session, "plug-in", library.path, -1, library.base, true);
        dwfl_report_end(session, NULL, NULL);
    }
    return module;
}

bool symbols_is_toolchain_file(const char *file) {
    static const char *const parts[] = {
        "/include/c++/",          "/lib/gcc/",     "/lib/clang/", "/lib/llvm",
        "/include/boost/atomic/", "/grainbench.h", "/prelude.h"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (strstr(file, parts[i]))
            return true;
    return text_starts_with(file, "/usr/") && strstr(file, "/bits/");
}

static source_place call_site(Dwarf_Die *unit, Dwarf_Die *inlined) {
    Dwarf_Attribute attribute;
    Dwarf_Word file, line;
    Dwarf_Files *files;
    if (dwarf_formudata(dwarf_attr(inlined, DW_AT_call_file, &attribute), &file) ||
        dwarf_formudata(dwarf_attr(inlined, DW_AT_call_line, &attribute), &line) ||
        dwarf_getsrcfiles(unit, &files, NULL))
        return (source_place){0};
    return (source_place){dwarf_filesrc(files, file, NULL, NULL), (int)line};
}

/* Walks the units, since clang writes no index of their addresses. */
static Dwarf_Die *unit_at(const void *pc, Dwarf_Addr *address) {
    Dwfl_Module *module = pc ? symbols_module() : NULL;
    Dwarf_Addr bias;
    for (Dwarf_Die *unit = NULL; module && (unit = dwfl_module_nextcu(module, unit, &bias));) {
        *address = (uintptr_t)pc - 1 - bias;
        if (dwarf_haspc(unit, *address) > 0)
            return unit;
    }
    return NULL;
}

/* dwarf_getscopes overlooks functions in a namespace, and those of a class local to a function. */
static bool find_scopes(Dwarf_Die *parent, Dwarf_Addr address, code_site *site) {
    Dwarf_Die child;
    bool found = false;
    for (int done = dwarf_child(parent, &child); !done && !found;
         done = dwarf_siblingof(&child, &child))
        found = find_scopes(&child, address, site);
    if (dwarf_tag(parent) == DW_TAG_compile_unit || dwarf_haspc(parent, address) <= 0)
        return found;
    site->scopes = reallocate(site->scopes, site->scope_count + 1, sizeof *site->scopes);
    site->scopes[site->scope_count++] = *parent;
    return true;
}

/* The compiler may have run in another folder than we do. */
static source_place from_root(Dwarf_Die *unit, source_place place) {
    Dwarf_Attribute attribute;
    const char *folder = dwarf_formstring(dwarf_attr(unit, DW_AT_comp_dir, &attribute));
    if (folder && *place.file != '/')
        place.file =
            text_format("%s/%s", folder, place.file + (text_starts_with(place.file, "./") ? 2 : 0));
    return place;
}

static code_site read_site(const void *pc) {
    code_site site = {0};
    Dwarf_Addr address;
    Dwarf_Die *unit = unit_at(pc, &address);
    Dwarf_Line *line = unit ? dwarf_getsrc_die(unit, address) : NULL;
    if (!line)
        return site;
    source_place place = {dwarf_linesrc(line, NULL, NULL), 0};
    dwarf_lineno(line, &place.line);
    find_scopes(unit, address, &site);
    site.frames = allocate(site.scope_count + 1, sizeof *site.frames);
    for (size_t i = 0, first = 0; i < site.scope_count && place.file; i++) {
        Dwarf_Die *scope = &site.scopes[i];
        if (dwarf_tag(scope) != DW_TAG_inlined_subroutine && dwarf_tag(scope) != DW_TAG_subprogram)
            continue;
        site.frames[site.frame_count++] =
            (source_frame){from_root(unit, place), *scope, site.scopes + first, i + 1 - first};
        first = i + 1;
        place = call_site(unit, scope);
    }
    return site;
}

const code_site *symbols_site(const void *pc) {
    static struct known_site {
        const void *pc;
        code_site site;
        struct known_site *next;
    } * buckets[SITE_BUCKETS];
    struct known_site **at = &buckets[(uintptr_t)pc % SITE_BUCKETS];
    while (*at && (*at)->pc != pc)
        at = &(*at)->next;
    if (!*at) {
        *at = allocate(1, sizeof **at);
        **at = (struct known_site){pc, read_site(pc), NULL};
    }
    return &(*at)->site;
}

/* Climbs out of the toolchain's code, and then out of `helpers` more functions of headers. */
static source_place find_place(const void *pc, int helpers) {
    const code_site *site = symbols_site(pc);
    source_place found = site->frame_count ? site->frames[0].place : (source_place){0};
    for (size_t i = 0; i < site->frame_count; i++) {
        if (symbols_is_toolchain_file(site->frames[i].place.file))
            continue;
        found = site->frames[i].place;
        if (!text_ends_with(found.file, ".h") || helpers-- == 0)
            break;
    }
    return found;
}

bool same_place(source_place left, source_place right) {
    return left.line == right.line &&
           (left.file && right.file ? text_equal(left.file, right.file) : left.file == right.file);
}

char *place_text(source_place place) {
    return place.file ? text_format("%s:%d", basename(place.file), place.line)
                      : text_format("%s", "");
}

source_place symbols_place(const void *pc) {
    return find_place(pc, 0);
}

char *symbols_place_text(const void *pc) {
    return place_text(find_place(pc, 0));
}

char *symbols_allocation_text(const void *pc) {
    return place_text(find_place(pc, 1));
}

static const char *source_of(const char *path) {
    static struct known_source {
        const char *path;
        text_file text;
        struct known_source *next;
    } * sources;
    struct known_source **at = &sources;
    while (*at && !text_equal((*at)->path, path))
        at = &(*at)->next;
    if (!*at) {
        failure unused;
        *at = allocate(1, sizeof **at);
        (*at)->path = path;
        if (!text_file_read(path, LARGEST_SOURCE, &(*at)->text, &unused))
            (*at)->text.bytes = NULL;
    }
    return (*at)->text.bytes;
}

const char *symbols_source_from(source_place place) {
    const char *text = place.file && place.line > 0 ? source_of(place.file) : NULL;
    for (int line = 1; text && line < place.line; line++)
        if ((text = strchr(text, '\n')))
            text++;
    return text && *text ? text : NULL;
}

char *symbols_source_text(source_place place) {
    const char *text = symbols_source_from(place);
    if (!text)
        return NULL;
    text += strspn(text, " \t");
    return text_format("%.*s", (int)strcspn(text, "\n"), text);
}

const char *symbols_variable(const void *address, size_t *offset) {
    GElf_Off distance;
    GElf_Sym symbol;
    const char *name = symbols_module() ? dwfl_module_addrinfo(symbols_module(), (uintptr_t)address,
                                                               &distance, &symbol, NULL, NULL, NULL)
                                        : NULL;
    if (!name || distance >= symbol.st_size)
        return NULL;
    *offset = distance;
    return name;
}
