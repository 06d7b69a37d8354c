/* Finds the atomic operations by reading the instrumented code for calls to their hooks, following
 * its calls and the function addresses that it takes. */
#include "explore/report/unreached.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "explore/report/code_references.h"
#include "explore/report/symbols.h"
#include "explore/runtime/notes.h"

enum { MOST_LINES_NAMED = 12 };

typedef struct {
    source_place place;
    bool ran;
} atomic_line;

typedef struct {
    const site_union *ran;
    struct function {
        const uint8_t *start;
        size_t size;
    } * functions;
    size_t function_count, function_capacity;
    atomic_line *lines;
    size_t line_count, line_capacity;
} reading;

/* Anything but the start of one of the library's functions is ignored. */
static void add_function(reading *read, uintptr_t address) {
    Dwarf_Addr low, high;
    GElf_Off offset;
    GElf_Sym symbol;
    dwfl_module_info(symbols_module(), NULL, &low, &high, NULL, NULL, NULL, NULL);
    if (address < low || address >= high)
        return;
    for (size_t i = 0; i < read->function_count; i++)
        if ((uintptr_t)read->functions[i].start == address)
            return;
    if (!dwfl_module_addrinfo(symbols_module(), address, &offset, &symbol, NULL, NULL, NULL) ||
        offset || GELF_ST_TYPE(symbol.st_info) != STT_FUNC)
        return;
    read->functions = reserve(read->functions, &read->function_capacity, read->function_count + 1,
                              sizeof *read->functions);
    read->functions[read->function_count++] =
        (struct function){(const uint8_t *)address, symbol.st_size};
}

static bool is_atomic_hook(uintptr_t address) {
    Dl_info found;
    if (!dladdr((void *)address, &found) || !found.dli_sname ||
        (uintptr_t)found.dli_saddr != address)
        return false;
    const char *name = found.dli_sname;
    return (text_starts_with(name, "__tsan_atomic") && !text_ends_with(name, "_fence")) ||
           text_equal(name, "gb_cas_word");
}

static void add_site(reading *read, const void *return_address) {
    source_place place = symbols_place(return_address);
    if (!place.file || symbols_is_toolchain_file(place.file))
        return;
    size_t i = 0;
    while (i < read->line_count && !same_place(read->lines[i].place, place))
        i++;
    if (i == read->line_count) {
        read->lines = reserve(read->lines, &read->line_capacity, i + 1, sizeof *read->lines);
        read->lines[read->line_count++] = (atomic_line){place, false};
    }
    read->lines[i].ran |= site_union_has(read->ran, return_address);
}

static void follow(code_reference found, void *context) {
    reading *read = context;
    if (found.return_address && found.is_import && is_atomic_hook(found.target))
        add_site(read, found.return_address);
    else
        add_function(read, found.target);
}

static int by_place(const void *left, const void *right) {
    const atomic_line *one = left, *other = right;
    if (one->ran != other->ran)
        return one->ran - other->ran;
    int order = strcmp(one->place.file, other->place.file);
    return order ? order : one->place.line - other->place.line;
}

static void note_lines(const atomic_line *lines, size_t count) {
    char named[400] = "";
    size_t shown = 0;
    for (; shown < count && shown < MOST_LINES_NAMED && strlen(named) < sizeof named / 2; shown++) {
        char *place = place_text(lines[shown].place);
        bool same_file = shown && text_equal(lines[shown].place.file, lines[shown - 1].place.file);
        snprintf(named + strlen(named), sizeof named - strlen(named), "%s%s", shown ? ", " : "",
                 same_file ? strrchr(place, ':') + 1 : place);
        free(place);
    }
    if (shown < count)
        notes_add_caveat("no schedule ran the atomic operations at %s and on %zu more lines", named,
                         count - shown);
    else if (count)
        notes_add_caveat("no schedule ran the atomic operation%s at %s", count > 1 ? "s" : "",
                         named);
}

void note_unreached_lines(const object *instrumented, const site_union *ran) {
    /* A reference's code holds every kind of lock and method that any type has. */
    if (instrumented->role == ROLE_REF || !symbols_module())
        return;
    reading read = {.ran = ran};
    add_function(&read, (uintptr_t)instrumented->create);
    add_function(&read, (uintptr_t)instrumented->options.thread_start);
    add_function(&read, (uintptr_t)instrumented->options.thread_stop);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        add_function(&read, (uintptr_t)instrumented->methods[i].function);
    for (size_t i = 0; i < read.function_count; i++)
        code_visit_references(read.functions[i].start, read.functions[i].size, follow, &read);
    if (read.lines) {
        qsort(read.lines, read.line_count, sizeof *read.lines, by_place);
        size_t unreached = 0;
        while (unreached < read.line_count && !read.lines[unreached].ran)
            unreached++;
        note_lines(read.lines, unreached);
    }
    free(read.functions);
    free(read.lines);
}
