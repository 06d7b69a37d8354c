/* Only a link shows what the library imports, so it is linked again after substitutes are added,
 * and again with a stub for each function that will run unseen. */
#include "explore/instrument/plugin.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "catalogue/compile.h"
#include "explore/instrument/assembly.h"
#include "explore/instrument/imports.h"
#include "explore/instrument/unit.h"
#include "explore/instrument/unseen.h"
#include "explore/instrument/x86_calls.h"
#include "explore/runtime/image.h"
#include "explore/runtime/x86_mailbox.h"

typedef struct {
    const char *source;
    word_list compile_flags, link_flags;
    word_list assemblies, substitutes;
    assembly_survey survey;
    import_list imports; /* as of the latest link */
    char *library, *map;
} plugin_build;

static bool add_unit(plugin_build *build, const char *source, failure *why) {
    char *assembly = unit_compile(source, &build->compile_flags, &build->survey.caveats, why);
    bool added = assembly && assembly_examine(assembly, &build->survey, why);
    if (added)
        words_add(&build->assemblies, assembly);
    free(assembly);
    return added;
}

/* Its loads and stores, even atomic ones, would look like any other instruction. */
static bool is_compiled_input(const char *word) {
    return text_ends_with(word, ".a") || text_ends_with(word, ".o");
}

static bool is_foreign_source(const char *word) {
    static const char *const endings[] = {".s", ".S",  ".sx",  ".i",  ".ii",
                                          ".C", ".cp", ".c++", ".CPP"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (*word != '-' && text_ends_with(word, endings[i]))
            return true;
    return false;
}

static bool is_link_input(const char *word) {
    return text_starts_with(word, "-l") || text_ends_with(word, ".so") || strstr(word, ".so.");
}

static bool add_given_units(plugin_build *build, const char *cflags, failure *why) {
    word_list flags = {0}, sources = {0};
    words_add_split(&flags, cflags ? cflags : "");
    words_add(&sources, build->source);
    bool added = true;
    for (size_t i = 0; added && i < flags.count; i++) {
        const char *word = flags.items[i];
        bool is_included = i && text_equal(flags.items[i - 1], "-include");
        if (is_compiled_input(word))
            added = fail_with(
                why, "%s is already compiled, without instrumentation; give its source", word);
        else if (is_foreign_source(word) && !is_included)
            added = fail_with(why, "%s cannot be instrumented; only .c and .cpp files can", word);
        else if (is_source_path(word) && !is_included)
            words_add(&sources, word);
        else if (!text_starts_with(word, "-fsanitize"))
            words_add(&build->link_flags, word);
        if (is_included || (!is_source_path(word) && !is_link_input(word)))
            words_add(&build->compile_flags, word);
    }
    for (size_t i = 0; added && i < sources.count; i++)
        added = add_unit(build, sources.items[i], why);
    words_free(&flags);
    words_free(&sources);
    return added;
}

static void write_string(FILE *out, const char *text) {
    fputs("\t.asciz \"", out);
    for (; *text; text++)
        fprintf(out, *text == '"' || *text == '\\' ? "\\%c" : "%c", *text);
    fputs("\"\n", out);
}

/* A C++ function is named without its result type, template arguments and parameters. */
static char *describe_import(const char *name, import_kind kind) {
    char brief[200];
    size_t length = 0;
    for (int depth = 0; *name && (depth || *name != '(') && length < sizeof brief - 1; name++) {
        brief[length] = '\0';
        bool in_operator = strstr(brief, "operator");
        depth += *name == '<' && (!in_operator || name[-1] == ' ');
        if (!depth && *name == ' ' && !in_operator)
            length = 0;
        else if (!depth)
            brief[length++] = *name;
        depth -= depth && *name == '>';
    }
    return text_format(kind == IMPORT_REFUSED ? "it calls %.*s"
                                              : "it calls %.*s, which runs unseen",
                       (int)length, brief);
}

/* On x86-64 a stub speaks up only if the function is called. Elsewhere the import is enough. */
static bool account_for_import(plugin_build *build, size_t index, FILE *out, word_list *link,
                               failure *why) {
    import_kind kind = import_classify(build->imports.names.items[index]);
    if (kind == IMPORT_HARMLESS)
        return true;
    char *text = describe_import(build->imports.names.items[index], kind);
#ifdef __x86_64__
    (void)why;
    const char *symbol = build->imports.symbols.items[index];
    char *label = text_format(".Limport%zu", index);
    fprintf(out, "\t.section .rodata\n%s:\n", label);
    write_string(out, text);
    x86_write_import(&(x86_writer){.out = out}, symbol, label, kind == IMPORT_REFUSED);
    words_add_format(link, "-Wl,--wrap=%s", symbol);
    free(label);
    bool accounted = true;
#else
    (void)out, (void)link;
    words_add(&build->survey.caveats, text);
    bool accounted = kind != IMPORT_REFUSED || fail_with(why, "%s", text);
#endif
    free(text);
    return accounted;
}

/* What the runtime needs to know of the build goes into the library itself. */
static bool add_account(plugin_build *build, word_list *link, failure *why) {
    FILE *out = scratch_file_create("s", link, why);
    if (!out)
        return false;
#ifdef __x86_64__
    fputs("\t.att_syntax\n", out);
#endif
    bool accounted = true;
    for (size_t i = 0; accounted && i < build->imports.names.count; i++)
        accounted = account_for_import(build, i, out, link, why);
    fputs("\t.section .note.GNU-stack, \"\", %progbits\n\t.section .rodata\n", out);
    if (build->survey.needs_x86_order)
        fputs("\t.globl " X86_MODEL_MARK "\n" X86_MODEL_MARK ":\n", out);
    fputs("\t.globl " LIBRARY_CAVEATS "\n" LIBRARY_CAVEATS ":\n", out);
    for (size_t i = 0; i < build->survey.caveats.count; i++)
        write_string(out, build->survey.caveats.items[i]);
    write_string(out, "");
    return scratch_file_close(out, why) && accounted;
}

static bool add_assemblies(const plugin_build *build, word_list *link, failure *why) {
    for (size_t i = 0; i < build->assemblies.count; i++) {
        FILE *out = scratch_file_create("s", link, why);
        if (out)
            assembly_rewrite(build->assemblies.items[i], build->survey.needs_x86_order, out);
        if (!out || !scratch_file_close(out, why))
            return false;
    }
#ifdef __x86_64__
    add_shared_file(link, "", "x86_entry.s");
#endif
    return true;
}

/* Accounts for the imports that `build` lists, which are none before the first link. */
static bool link_library(plugin_build *build, failure *why) {
    word_list link = {0};
    compile_command(&link, build->source);
    add_shared_file(&link, "@", "link.flags");
    bool linked = add_assemblies(build, &link, why) && add_account(build, &link, why);
    for (size_t i = 0; i < build->link_flags.count; i++)
        words_add(&link, build->link_flags.items[i]);
    words_add_split(&link, "-g0 -w -latomic -lm -Xlinker -Map -Xlinker");
    words_add(&link, build->map);
    linked = linked && compile_run(&link, NULL, build->library, why);
    words_free(&link);
    return linked;
}

static bool link_and_read_imports(plugin_build *build, failure *why) {
    imports_free(&build->imports);
    return link_library(build, why) && imports_read(build->library, &build->imports, why);
}

static bool has_substitute(const plugin_build *build, const substitute *wanted) {
    for (size_t i = 0; i < build->substitutes.count; i++)
        if (text_ends_with(build->substitutes.items[i], wanted->file))
            return true;
    return false;
}

static bool add_substitutes(plugin_build *build, failure *why) {
    for (size_t i = 0; i < build->imports.names.count; i++) {
        const substitute *wanted = import_substitute(build->imports.names.items[i]);
        if (!wanted || has_substitute(build, wanted))
            continue;
        add_shared_file(&build->substitutes, "", wanted->file);
        if (wanted->caveat)
            words_add(&build->survey.caveats, wanted->caveat);
        if (!add_unit(build, build->substitutes.items[build->substitutes.count - 1], why))
            return false;
    }
    return !build->substitutes.count || link_and_read_imports(build, why);
}

static bool needs_account(const import_list *imports) {
    for (size_t i = 0; i < imports->names.count; i++)
        if (import_classify(imports->names.items[i]) != IMPORT_HARMLESS)
            return true;
    return false;
}

char *plugin_build_instrumented(const char *source, const char *cflags, failure *why) {
    plugin_build build = {.source = source, .library = compile_output_path("so", why)};
    if (!build.library)
        return NULL;
    build.map = text_format("%s.map", build.library);
    bool built = add_given_units(&build, cflags, why) && link_and_read_imports(&build, why) &&
                 add_substitutes(&build, why) &&
                 (!needs_account(&build.imports) || link_library(&build, why)) &&
                 check_machine_code(build.library, why) && check_link_map(build.map, why);
    word_list *lists[] = {&build.compile_flags, &build.link_flags, &build.assemblies,
                          &build.substitutes, &build.survey.caveats};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        words_free(lists[i]);
    imports_free(&build.imports);
    free(build.map);
    if (built)
        return build.library;
    free(build.library);
    return NULL;
}
